// The polyphase filter bank, which turns each slot of 32 subband samples into 32 frames of audio.
//
// The lanes of a vector are time: four slots of one channel, or two slots of two. `Frame` is f32 for one channel and f64
// for two, as only its size counts. The DCT of each slot goes into a column of 32 rows:
//
//     | 16 earlier slots | 18 slots of this granule | room to fill a vector |
//
// Frames j and 32 - j of a slot are both sums over row 16 + j, an even number of slots ago, and row 16 - j, an odd number.

import { dct32, prepareDct32 } from './dct32';
import { CHANNEL_BYTES, ROW_BYTES, SAMPLES, SLOTS } from './imdct';
import { windowAt } from './synthesis-window';
import { add, mul, storeSplat, transpose } from './vectors';

const TAPS = 16;
const STRIDE = 8 * (TAPS + SLOTS);
/** Row 32 is all zeros. */
const HISTORY = memory.data(33 * STRIDE, 16);
/** For each j up to 16, and each tap from the oldest on, its weights in the two frames. */
const WEIGHTS = memory.data(17 * TAPS * 32, 16);
const LANES = memory.data(32 * 16, 16);

function weight(frame: i32, slotsAgo: i32): f64 {
  const value = windowAt(32 * slotsAgo + frame);
  return slotsAgo & 1 || frame > 16 ? -value : value;
}

export function prepareSynthesis(): void {
  prepareDct32();
  for (let index = 0; index < 17 * TAPS; index++) {
    const j = index / TAPS;
    const slotsAgo = TAPS - 1 - (index % TAPS);
    storeSplat(WEIGHTS + 32 * index, weight(j, slotsAgo));
    storeSplat(WEIGHTS + 32 * index + 16, weight((32 - j) % 32, slotsAgo));
  }
}

export function clearHistory(): void {
  memory.fill(HISTORY, 0, 32 * STRIDE);
}

/** Transforms the slots of one vector, from row `row` of the samples on. */
function addColumn<Frame>(row: usize, to: usize): void {
  const isMono = sizeof<Frame>() === 4;
  for (let at = 0; at < ROW_BYTES; at += 16) {
    const first = v128.load(row + at);
    const second = v128.load(row + at + (isMono ? ROW_BYTES : CHANNEL_BYTES));
    const third = v128.load(row + at + (isMono ? 2 * ROW_BYTES : ROW_BYTES));
    const fourth = v128.load(row + at + (isMono ? 3 * ROW_BYTES : CHANNEL_BYTES + ROW_BYTES));
    inline.always(transpose(first, second, third, fourth, LANES + 4 * at));
  }
  inline.always(dct32(LANES, to, STRIDE));
}

/** Stores the same frame of each slot in a vector. */
function scatter<Frame>(to: usize, frames: v128): void {
  if (sizeof<Frame>() === 4) {
    v128.store32_lane(to, frames, 0);
    v128.store32_lane(to, frames, 1, 128);
    v128.store32_lane(to, frames, 2, 256);
    v128.store32_lane(to, frames, 3, 384);
  } else {
    v128.store64_lane(to, frames, 0);
    v128.store64_lane(to, frames, 1, 256);
  }
}

/** Makes frames j and 32 - j of the slots in a vector. `column` is that of the slot which lies 15 before its first. */
function filter<Frame>(column: usize, j: i32, out: usize): void {
  let odd = column + STRIDE * (16 - j);
  let even = column + STRIDE * (16 + j);
  let rising = f32x4.splat(0);
  let falling = rising;
  for (let at = WEIGHTS + TAPS * 32 * j, end = at + TAPS * 32; at < end; at += 128) {
    const a = v128.load(odd);
    const b = v128.load(even, sizeof<Frame>());
    const c = v128.load(odd, 2 * sizeof<Frame>());
    const d = v128.load(even, 3 * sizeof<Frame>());
    rising = add(
      rising,
      add(
        add(mul(a, v128.load(at)), mul(b, v128.load(at, 32))),
        add(mul(c, v128.load(at, 64)), mul(d, v128.load(at, 96))),
      ),
    );
    falling = add(
      falling,
      add(
        add(mul(a, v128.load(at, 16)), mul(b, v128.load(at, 48))),
        add(mul(c, v128.load(at, 80)), mul(d, v128.load(at, 112))),
      ),
    );
    odd += 4 * sizeof<Frame>();
    even += 4 * sizeof<Frame>();
  }
  inline.always(scatter<Frame>(out + sizeof<Frame>() * j, rising));
  inline.always(scatter<Frame>(out + sizeof<Frame>() * ((32 - j) & 31), falling));
}

/** Writes the 576 frames of a granule. With one channel, 64 more are spoilt. */
export function synthesize<Frame>(out: usize): void {
  const size = sizeof<Frame>() as i32;
  for (let slot = 0; slot < SLOTS; slot += 16 / size)
    addColumn<Frame>(SAMPLES + ROW_BYTES * slot, HISTORY + size * (TAPS + slot));
  for (let j = 0; j <= 16; j++) {
    for (let slot = 0; slot < SLOTS; slot += 16 / size)
      inline.always(filter<Frame>(HISTORY + size * (slot + 1), j, out + 32 * size * slot));
  }
  for (let row = HISTORY; row < HISTORY + 32 * STRIDE; row += STRIDE) {
    for (let at = row; at < row + TAPS * size; at += 16) v128.store(at, v128.load(at, SLOTS * sizeof<Frame>()));
  }
}
