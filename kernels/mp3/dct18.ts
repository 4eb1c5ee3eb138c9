// The DCT-IV of 18 points, in each of four lanes.
//
// With z[k] = x[2k] + i x[17 - 2k], the sum over k of z[k] exp(-i pi (4k + 1)(4m + 1) / 72) is y[2m] - i y[17 - 2m].
// That is a Fourier transform of nine points between two rotations, and is done as two passes of three times three.

import { add, mul, storeSplat, sub } from './vectors';

/** A complex number is two vectors, and so are the cosine and the sine of a rotation. */
const COMPLEX = 32;
const BEFORE = memory.data(9 * COMPLEX, 16);
const BETWEEN = memory.data(9 * COMPLEX, 16);
const HALFWAY = memory.data(9 * COMPLEX, 16);

function storeRotation(at: usize, steps: i32): void {
  storeSplat(at, Math.cos((Math.PI / 72) * steps));
  storeSplat(at + 16, Math.sin((Math.PI / 72) * steps));
}

export function prepareDct18(): void {
  for (let index = 0; index < 9; index++) {
    storeRotation(BEFORE + COMPLEX * index, 4 * index + 1);
    storeRotation(BETWEEN + COMPLEX * index, 4 * (index / 3) * (4 * (index % 3) + 1));
  }
}

/** The two parts of a number that is turned clockwise by the rotation at `by`. */
function turnedReal(real: v128, imaginary: v128, by: usize): v128 {
  return add(mul(real, v128.load(by)), mul(imaginary, v128.load(by, 16)));
}

function turnedImaginary(real: v128, imaginary: v128, by: usize): v128 {
  return sub(mul(imaginary, v128.load(by)), mul(real, v128.load(by, 16)));
}

/** Transforms z[k], z[k + 3] and z[k + 6]. */
function firstPass(from: usize, k: i32, half: v128, root: v128): void {
  const even = from + 32 * k;
  const odd = from + 16 * 5 - 32 * k;
  const by = BEFORE + COMPLEX * k;
  const aReal = turnedReal(v128.load(even), v128.load(odd, 192), by);
  const aImaginary = turnedImaginary(v128.load(even), v128.load(odd, 192), by);
  const bReal = turnedReal(v128.load(even, 96), v128.load(odd, 96), by + 3 * COMPLEX);
  const bImaginary = turnedImaginary(v128.load(even, 96), v128.load(odd, 96), by + 3 * COMPLEX);
  const cReal = turnedReal(v128.load(even, 192), v128.load(odd), by + 6 * COMPLEX);
  const cImaginary = turnedImaginary(v128.load(even, 192), v128.load(odd), by + 6 * COMPLEX);
  const sumReal = add(bReal, cReal);
  const sumImaginary = add(bImaginary, cImaginary);
  const midReal = sub(aReal, mul(half, sumReal));
  const midImaginary = sub(aImaginary, mul(half, sumImaginary));
  const offReal = mul(root, sub(bImaginary, cImaginary));
  const offImaginary = mul(root, sub(cReal, bReal));
  const to = HALFWAY + COMPLEX * k;
  v128.store(to, add(aReal, sumReal));
  v128.store(to, add(aImaginary, sumImaginary), 16);
  v128.store(to, add(midReal, offReal), 3 * COMPLEX);
  v128.store(to, add(midImaginary, offImaginary), 3 * COMPLEX + 16);
  v128.store(to, sub(midReal, offReal), 6 * COMPLEX);
  v128.store(to, sub(midImaginary, offImaginary), 6 * COMPLEX + 16);
}

/** Gives the results m, m + 3 and m + 6. They are still to be turned by 0, 30 and 60 degrees, which is done here too. */
function secondPass(to: usize, m: i32, half: v128, root: v128): void {
  const from = HALFWAY + 3 * COMPLEX * m;
  const by = BETWEEN + 3 * COMPLEX * m;
  const aReal = turnedReal(v128.load(from), v128.load(from, 16), by);
  const aImaginary = turnedImaginary(v128.load(from), v128.load(from, 16), by);
  const bReal = turnedReal(v128.load(from, 32), v128.load(from, 48), by + COMPLEX);
  const bImaginary = turnedImaginary(v128.load(from, 32), v128.load(from, 48), by + COMPLEX);
  const cReal = turnedReal(v128.load(from, 64), v128.load(from, 80), by + 2 * COMPLEX);
  const cImaginary = turnedImaginary(v128.load(from, 64), v128.load(from, 80), by + 2 * COMPLEX);
  // The three are turned by 30, 150 and 270 degrees for the second result, and by 60, 300 and 180 for the third.
  const sumReal = add(aReal, bReal);
  const sumImaginary = add(aImaginary, bImaginary);
  const apartReal = mul(root, sub(aReal, bReal));
  const apartImaginary = mul(root, sub(aImaginary, bImaginary));
  const midReal = sub(mul(half, sumReal), cReal);
  const midImaginary = sub(mul(half, sumImaginary), cImaginary);
  const even = to + 32 * m;
  const odd = to + 16 * 5 - 32 * m;
  v128.store(even, add(sumReal, cReal));
  v128.store(odd, f32x4.neg(add(sumImaginary, cImaginary)), 192);
  v128.store(even, add(apartReal, midImaginary), 96);
  v128.store(odd, sub(midReal, apartImaginary), 96);
  v128.store(even, add(midReal, apartImaginary), 192);
  v128.store(odd, sub(apartReal, midImaginary));
}

/** Transforms 18 vectors in place. */
export function dct18(at: usize): void {
  const half = f32x4.splat(0.5);
  const root = f32x4.splat(Mathf.sqrt(0.75));
  inline.always(firstPass(at, 0, half, root));
  inline.always(firstPass(at, 1, half, root));
  inline.always(firstPass(at, 2, half, root));
  inline.always(secondPass(at, 0, half, root));
  inline.always(secondPass(at, 1, half, root));
  inline.always(secondPass(at, 2, half, root));
}
