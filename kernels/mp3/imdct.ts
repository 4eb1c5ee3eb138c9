// Turns the 18 lines of each subband into 18 samples in time, four subbands at once. A block is twice as long as that,
// and its second half is added to the first half of the next.
//
// A channel's samples are rows of 32 subbands, one for each slot of time:
//
//     | 18 rows of this granule | 2 rows of zeros, to fill a vector | 18 rows that overlap the next |

import { dct18, prepareDct18 } from './dct18';
import { Granule, SHORT_BLOCK } from './granule';
import { SUBBAND_BYTES } from './subbands';
import { add, mul, storeSplat, transpose } from './vectors';

export const SLOTS = 18;
export const ROW_BYTES = 4 * 32;
const HALF_BYTES = SLOTS * ROW_BYTES;
const OVERLAP_AT = HALF_BYTES + 2 * ROW_BYTES;
export const CHANNEL_BYTES = OVERLAP_AT + HALF_BYTES;
export const SAMPLES = memory.data(2 * CHANNEL_BYTES, 16);

const WINDOW_BYTES = 36 * 16;
/** For each block type, and again for the lowest four subbands of a mixed block. A lane with short windows has zeros. */
const WINDOWS = memory.data(8 * WINDOW_BYTES, 16);
/** What each of a short window's 6 lines gives to each of its 12 samples. */
const SHORT_BASIS = memory.data(12 * 6 * 16, 16);
/** The lines of four subbands, with one in each lane. */
const LANES = memory.data(20 * 16, 16);

function longWindow(blockType: i32, slot: i32): f64 {
  if (blockType === SHORT_BLOCK) return 0;
  if (blockType === 3) return longWindow(1, 35 - slot);
  if (blockType === 0 || slot < 18) return Math.sin((Math.PI / 36) * (slot + 0.5));
  return slot < 24 ? 1 : slot < 30 ? Math.sin((Math.PI / 12) * (slot - 17.5)) : 0;
}

/** The odd subbands are mirrored in frequency, which a change of sign in their odd slots undoes. */
function mirrorOdd(at: usize, slot: i32): void {
  if (slot & 1) v128.store(at, mul(v128.load(at), f32x4(1, -1, 1, -1)));
}

export function prepareImdct(): void {
  prepareDct18();
  for (let index = 0; index < 8 * 36; index++) {
    const slot = index % 36;
    const at = WINDOWS + 16 * index;
    // The block is the transform unfolded, and all but its first quarter with the other sign.
    const sign: f64 = slot < 9 ? 1 : -1;
    storeSplat(at, sign * longWindow((index / 36) % 4, slot));
    if (index >= 4 * 36) v128.store64_lane(at, f32x4.splat((sign * longWindow(0, slot)) as f32), 0);
    mirrorOdd(at, slot);
  }
  for (let index = 0; index < 12 * 6; index++) {
    const slot = index / 6;
    const wave = Math.cos((Math.PI / 24) * (2 * slot + 7) * (2 * (index % 6) + 1));
    storeSplat(SHORT_BASIS + 16 * index, wave * Math.sin((Math.PI / 12) * (slot + 0.5)));
    mirrorOdd(SHORT_BASIS + 16 * index, slot);
  }
}

function gather(from: usize): void {
  for (let to = LANES; to < LANES + 20 * 16; to += 64, from += 16) {
    const first = v128.load(from);
    const second = v128.load(from, SUBBAND_BYTES);
    inline.always(transpose(first, second, v128.load(from, 2 * SUBBAND_BYTES), v128.load(from, 3 * SUBBAND_BYTES), to));
  }
}

function overlapSlot(row: usize, window: usize, early: v128, late: v128): void {
  v128.store(row, add(v128.load(row, OVERLAP_AT), mul(early, v128.load(window))));
  v128.store(row, mul(late, v128.load(window, 16 * SLOTS)), OVERLAP_AT);
}

function longBlock(column: usize, window: usize): void {
  dct18(LANES);
  for (let slot = 0; slot < 9; slot++) {
    const early = v128.load(16 * slot, LANES + 16 * 9);
    const late = v128.load(16 * (8 - slot), LANES);
    inline.always(overlapSlot(column + ROW_BYTES * slot, window + 16 * slot, early, late));
    inline.always(overlapSlot(column + ROW_BYTES * (17 - slot), window + 16 * (17 - slot), early, late));
  }
}

function silentBlock(column: usize): void {
  for (let row = column; row < column + HALF_BYTES; row += ROW_BYTES) {
    v128.store(row, v128.load(row, OVERLAP_AT));
    v128.store(row, f32x4.splat(0), OVERLAP_AT);
  }
}

function shortTerm(lines: usize, basis: usize, line: i32): v128 {
  return mul(v128.load(lines + 48 * line), v128.load(basis + 16 * line));
}

/** Adds three short windows to a block, in the lanes of a mask. */
function addShortWindows(column: usize, mask: v128): void {
  for (let window = 0; window < 3; window++) {
    const lines = LANES + 16 * window;
    for (let slot = 6 + 6 * window, basis = SHORT_BASIS; basis < SHORT_BASIS + 12 * 96; slot++, basis += 96) {
      const low = add(add(shortTerm(lines, basis, 0), shortTerm(lines, basis, 1)), shortTerm(lines, basis, 2));
      const high = add(add(shortTerm(lines, basis, 3), shortTerm(lines, basis, 4)), shortTerm(lines, basis, 5));
      const row = column + (slot < SLOTS ? ROW_BYTES * slot : OVERLAP_AT + ROW_BYTES * (slot - SLOTS));
      v128.store(row, add(v128.load(row), v128.and(mask, add(low, high))));
    }
  }
}

/** Makes the samples of a channel from a granule whose first `subbands` may hold anything. */
export function transform(granule: Granule, subbands: i32, channel: i32): void {
  for (let first = 0; first < 32; first += 4) {
    const column = SAMPLES + channel * CHANNEL_BYTES + 4 * first;
    const lines = granule.spectrum + first * SUBBAND_BYTES;
    const isShort = granule.blockType === SHORT_BLOCK;
    const isMixed = granule.isMixed && first === 0;
    if (first >= subbands || (isShort && !isMixed)) silentBlock(column);
    else {
      gather(lines);
      longBlock(column, WINDOWS + WINDOW_BYTES * (granule.blockType + (isMixed ? 4 : 0)));
    }
    if (first < subbands && isShort) {
      gather(lines);
      addShortWindows(column, isMixed ? i32x4(0, 0, -1, -1) : i32x4.splat(-1));
    }
  }
}

/** Lets the second channel go on from the first, in a stream that has had only one. */
export function forkChannel(): void {
  memory.copy(SAMPLES + CHANNEL_BYTES, SAMPLES, CHANNEL_BYTES);
}

/** Makes the first channel the mean of both. */
export function mergeChannels(): void {
  for (let at = SAMPLES; at < SAMPLES + CHANNEL_BYTES; at += 16)
    v128.store(at, mul(f32x4.splat(0.5), add(v128.load(at), v128.load(at, CHANNEL_BYTES))));
}

export function clearOverlap(): void {
  memory.fill(SAMPLES, 0, 2 * CHANNEL_BYTES);
}
