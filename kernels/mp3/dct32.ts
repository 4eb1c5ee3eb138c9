// The DCT-II of 32 points, in each of four lanes, by Lee's method.
//
// A transform is two of half the size. That of the sums x[n] + x[N - 1 - n] gives the even results. That of the
// differences, each over 2 cos((2n + 1) pi / 2N), gives the odd ones as sums of neighbours.

import { add, mul, storeSplat, sub } from './vectors';

/** The factor of difference n in a transform of N points is at N / 2 + n. */
const FACTORS = memory.data(32 * 16, 16);
/** Four transforms of eight points, each followed by a zero: the sums of sums, their differences, and so on. */
const EIGHTHS = memory.data(4 * 9 * 16, 16);
const PART = 9 * 16;

export function prepareDct32(): void {
  for (let half = 1; half < 32; half *= 2) {
    for (let n = 0; n < half; n++)
      storeSplat(FACTORS + 16 * (half + n), 0.5 / Math.cos((Math.PI * (2 * n + 1)) / (4 * half)));
  }
}

function difference(a: v128, b: v128, factor: i32): v128 {
  return mul(sub(a, b), v128.load(16 * factor, FACTORS));
}

/** Halves the transform twice, for the four points that meet in place `n` of each part. */
function quarter(from: usize, n: i32): void {
  const first = v128.load(from + 16 * n);
  const second = v128.load(from + 16 * (15 - n));
  const third = v128.load(from + 16 * (16 + n));
  const fourth = v128.load(from + 16 * (31 - n));
  const outerSum = add(first, fourth);
  const innerSum = add(second, third);
  const outer = difference(first, fourth, 16 + n);
  const inner = difference(second, third, 31 - n);
  v128.store(16 * n, add(outerSum, innerSum), EIGHTHS);
  v128.store(16 * n, difference(outerSum, innerSum, 8 + n), EIGHTHS + PART);
  v128.store(16 * n, add(outer, inner), EIGHTHS + 2 * PART);
  v128.store(16 * n, difference(outer, inner, 8 + n), EIGHTHS + 3 * PART);
}

function dct8(at: usize): void {
  const s0 = add(v128.load(at), v128.load(at, 112));
  const s1 = add(v128.load(at, 16), v128.load(at, 96));
  const s2 = add(v128.load(at, 32), v128.load(at, 80));
  const s3 = add(v128.load(at, 48), v128.load(at, 64));
  const d0 = difference(v128.load(at), v128.load(at, 112), 4);
  const d1 = difference(v128.load(at, 16), v128.load(at, 96), 5);
  const d2 = difference(v128.load(at, 32), v128.load(at, 80), 6);
  const d3 = difference(v128.load(at, 48), v128.load(at, 64), 7);

  const ss0 = add(s0, s3);
  const ss1 = add(s1, s2);
  const sd0 = difference(s0, s3, 2);
  const sd1 = difference(s1, s2, 3);
  const even3 = difference(sd0, sd1, 1);
  v128.store(at, add(ss0, ss1));
  v128.store(at, add(add(sd0, sd1), even3), 32);
  v128.store(at, difference(ss0, ss1, 1), 64);
  v128.store(at, even3, 96);

  const ds0 = add(d0, d3);
  const ds1 = add(d1, d2);
  const dd0 = difference(d0, d3, 2);
  const dd1 = difference(d1, d2, 3);
  const odd3 = difference(dd0, dd1, 1);
  const odd2 = difference(ds0, ds1, 1);
  const odd1 = add(add(dd0, dd1), odd3);
  v128.store(at, add(add(ds0, ds1), odd1), 16);
  v128.store(at, add(odd1, odd2), 48);
  v128.store(at, add(odd2, odd3), 80);
  v128.store(at, odd3, 112);
}

/** Gives the results from 4k to 4k + 3. */
function join(to: usize, stride: i32, k: i32): void {
  const at = EIGHTHS + 16 * k;
  const between = add(v128.load(at, 3 * PART), v128.load(at, 3 * PART + 16));
  v128.store(to + stride * 4 * k, v128.load(at));
  v128.store(to + stride * (4 * k + 1), add(v128.load(at, 2 * PART), between));
  v128.store(to + stride * (4 * k + 2), add(v128.load(at, PART), v128.load(at, PART + 16)));
  v128.store(to + stride * (4 * k + 3), add(between, v128.load(at, 2 * PART + 16)));
}

/** Transforms 32 vectors, and stores the results `stride` bytes apart. */
export function dct32(from: usize, to: usize, stride: i32): void {
  for (let n = 0; n < 8; n++) inline.always(quarter(from, n));
  for (let at = EIGHTHS; at < EIGHTHS + 4 * PART; at += PART) inline.always(dct8(at));
  for (let k = 0; k < 8; k++) inline.always(join(to, stride, k));
}
