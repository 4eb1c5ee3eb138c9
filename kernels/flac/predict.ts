// Turns the residuals of one channel into its samples, in integers, so for any width and on any machine.

import { Subframe } from './subframe';

/** Adds the prediction to each residual up to `frames`. */
export function predict(subframe: Subframe, frames: i32): void {
  const order = subframe.order;
  if (order === 0) return;
  const coefficients = subframe.coefficients;
  const shift = subframe.shift as i64;
  const out = subframe.plane + 8 * order;
  const stop = subframe.plane + 8 * frames;
  const c0 = load<i64>(coefficients);
  const c1 = load<i64>(coefficients, 8 * 1);
  const c2 = load<i64>(coefficients, 8 * 2);
  const c3 = load<i64>(coefficients, 8 * 3);
  const c4 = load<i64>(coefficients, 8 * 4);
  const c5 = load<i64>(coefficients, 8 * 5);
  const c6 = load<i64>(coefficients, 8 * 6);
  const c7 = load<i64>(coefficients, 8 * 7);
  let last = load<i64>(out - 8);
  if (order <= 4) {
    for (let past = out - 32; past < stop - 32; past += 8) {
      const older = c3 * load<i64>(past) + c2 * load<i64>(past, 8) + c1 * load<i64>(past, 16);
      last = load<i64>(past, 32) + ((older + c0 * last) >> shift);
      store<i64>(past, last, 32);
    }
    return;
  }
  for (let past = out - 64; past < stop - 64; past += 8) {
    let older = c7 * load<i64>(past) + c6 * load<i64>(past, 8) + c5 * load<i64>(past, 16) + c4 * load<i64>(past, 24);
    for (let index = 8, far = past - 32; index < order; index += 4, far -= 32) {
      const own = coefficients + 8 * index;
      older +=
        load<i64>(own) * load<i64>(far, 24) +
        load<i64>(own, 8) * load<i64>(far, 16) +
        load<i64>(own, 16) * load<i64>(far, 8) +
        load<i64>(own, 24) * load<i64>(far);
    }
    older += c3 * load<i64>(past, 32) + c2 * load<i64>(past, 40) + c1 * load<i64>(past, 48);
    last = load<i64>(past, 64) + ((older + c0 * last) >> shift);
    store<i64>(past, last, 64);
  }
}

/** Makes the plane hold the samples. */
export function restore(subframe: Subframe, frames: i32): void {
  predict(subframe, frames);
  const wasted = subframe.wasted;
  const stop = subframe.plane + 8 * frames;
  if (wasted > 0) for (let to = subframe.plane; to < stop; to += 8) store<i64>(to, load<i64>(to) << wasted);
}
