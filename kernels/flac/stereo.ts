// The usual frame with SIMD: both channels are predicted at once, in the two lanes of a vector of doubles. That is exact,
// since a sum of twelve samples of 25 bits, each times a coefficient of 15, and of a residual, has fewer than 53.

import { LEFT_SIDE, MID_SIDE, SIDE_RIGHT } from './output';
import { predict } from './predict';
import { SUBFRAMES_END, Subframe } from './subframe';

const MOST_TAPS = 12;
const WEIGHTS = SUBFRAMES_END;

export function fitsLanes(first: Subframe, second: Subframe, frames: i32, bits: i32): bool {
  const order = max(first.order, second.order);
  return bits > 8 && bits <= 24 && order <= MOST_TAPS && frames >= MOST_TAPS && first.wasted + second.wasted === 0;
}

/** One value of each of two planes. */
function pairAt(first: i32, second: i32): v128 {
  return f64x2.convert_low_i32x4_s(v128.load32_lane(second, v128.load32_zero(first), 1));
}

/** Lays out each pair of coefficients, already shifted, for the oldest sample first. */
function storeWeights(first: Subframe, second: Subframe): void {
  const scales = f64x2((1 << first.shift) as f64, (1 << second.shift) as f64);
  for (let index = 0; index < MOST_TAPS; index++) {
    const both = pairAt(first.coefficients + 8 * index, second.coefficients + 8 * index);
    v128.store(WEIGHTS + 16 * (MOST_TAPS - 1 - index), f64x2.div(both, scales));
  }
}

function term(sum: v128, weight: v128, sample: v128): v128 {
  return f64x2.add(sum, f64x2.mul(weight, sample));
}

/** Fills `pairs` from MOST_TAPS on. `taps` is a constant, so that its tests are compiled away. */
function predictPairs(first: Subframe, second: Subframe, pairs: i32, frames: i32, taps: i32): void {
  const w0 = v128.load(WEIGHTS, 176);
  const w1 = v128.load(WEIGHTS, 160);
  const w2 = v128.load(WEIGHTS, 144);
  const w3 = v128.load(WEIGHTS, 128);
  const w4 = v128.load(WEIGHTS, 112);
  const w5 = v128.load(WEIGHTS, 96);
  const w6 = v128.load(WEIGHTS, 80);
  const w7 = v128.load(WEIGHTS, 64);
  const w8 = v128.load(WEIGHTS, 48);
  const w9 = v128.load(WEIGHTS, 32);
  const w10 = v128.load(WEIGHTS, 16);
  const w11 = v128.load(WEIGHTS);
  const apart = second.plane - first.plane;
  let residual = first.plane + 8 * MOST_TAPS;
  // Each sample waits for the last, so that stays in a register and is added last.
  let last = v128.load(pairs, 16 * 11);
  for (const stop = pairs + 16 * (frames - MOST_TAPS); pairs < stop; pairs += 16, residual += 8) {
    let sum = inline.always(pairAt(residual, residual + apart));
    if (taps > 8) {
      sum = term(term(sum, w11, v128.load(pairs)), w10, v128.load(pairs, 16));
      sum = term(term(sum, w9, v128.load(pairs, 32)), w8, v128.load(pairs, 48));
    }
    if (taps > 4) {
      sum = term(term(sum, w7, v128.load(pairs, 64)), w6, v128.load(pairs, 80));
      sum = term(term(sum, w5, v128.load(pairs, 96)), w4, v128.load(pairs, 112));
    }
    sum = term(term(sum, w3, v128.load(pairs, 128)), w2, v128.load(pairs, 144));
    last = f64x2.floor(term(term(sum, w1, v128.load(pairs, 160)), w0, last));
    v128.store(pairs, last, 16 * MOST_TAPS);
  }
}

/** Two pairs as the integers of the first channel and then those of the second. */
function integersAt(pairs: i32, offset: v128): v128 {
  return v128.shuffle<i32>(f64x2.add(v128.load(pairs), offset), f64x2.add(v128.load(pairs, 16), offset), 0, 4, 2, 6);
}

/** Writes four frames at a time, and so up to three too many. */
function putPairs(pairs: i32, frames: i32, layout: i32, bits: i32, out: i32): void {
  // A whole number that is added to this lies in the low bits of the sum.
  const offset = f64x2.splat(((3 as i64) << 51) as f64);
  const shift = 32 - bits;
  for (const stop = pairs + 16 * frames; pairs < stop; pairs += 64) {
    const early = inline.always(integersAt(pairs, offset));
    const late = inline.always(integersAt(pairs + 32, offset));
    let left = v128.shuffle<i64>(early, late, 0, 2);
    let right = v128.shuffle<i64>(early, late, 1, 3);
    if (layout === MID_SIDE) left = i32x4.add(left, i32x4.sub(right, i32x4.shr_s(right, 1)));
    if (layout === SIDE_RIGHT) left = i32x4.add(left, right);
    else if (layout >= LEFT_SIDE) right = i32x4.sub(left, right);
    left = i32x4.shl(left, shift);
    right = i32x4.shl(right, shift);
    if (bits <= 16) {
      v128.store(out, v128.or(i32x4.shr_u(left, 16), right));
      out += 16;
    } else {
      v128.store(out, i8x16.shuffle(left, right, 1, 2, 3, 17, 18, 19, 5, 6, 7, 21, 22, 23, 9, 10, 11, 25));
      const rest = i8x16.shuffle(left, right, 26, 27, 13, 14, 15, 29, 30, 31, 0, 0, 0, 0, 0, 0, 0, 0);
      v128.store64_lane(out, rest, 0, 16);
      out += 24;
    }
  }
}

/** Writes a frame that `fitsLanes`. `pairs` has room for two doubles for each of its frames. */
export function writeStereo(
  first: Subframe,
  second: Subframe,
  pairs: i32,
  frames: i32,
  layout: i32,
  bits: i32,
  out: i32,
): void {
  storeWeights(first, second);
  predict(first, MOST_TAPS);
  predict(second, MOST_TAPS);
  for (let i = 0; i < MOST_TAPS; i++) v128.store(pairs + 16 * i, pairAt(first.plane + 8 * i, second.plane + 8 * i));
  const order = max(first.order, second.order);
  if (order <= 4) inline.always(predictPairs(first, second, pairs, frames, 4));
  else if (order <= 8) inline.always(predictPairs(first, second, pairs, frames, 8));
  else inline.always(predictPairs(first, second, pairs, frames, MOST_TAPS));
  putPairs(pairs, frames, layout, bits, out);
}
