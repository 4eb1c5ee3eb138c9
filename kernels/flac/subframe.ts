// Reads one channel of a FLAC frame, as far as its residuals and how to predict from them.

import { at, end, rice, signed, unary, unsigned } from './bits';

@unmanaged
export class Subframe {
  /** An i64 for each sample. Those from `order` on are residuals until the prediction is added. */
  plane: i32;
  order: i32;
  shift: i32;
  /** How many low bits every sample lacks. */
  wasted: i32;

  /** 32 of i64. Those past `order` are 0. */
  get coefficients(): i32 {
    return changetype<i32>(this) + 16;
  }
}

/** Two of them follow the tables of the check. */
const SUBFRAMES = 8192;
const SUBFRAME_BYTES = 512;
export const SUBFRAMES_END = SUBFRAMES + 2 * SUBFRAME_BYTES;

export function subframeOf(index: i32): Subframe {
  return changetype<Subframe>(SUBFRAMES + SUBFRAME_BYTES * index);
}

function residual(out: i32, frames: i32, order: i32): bool {
  const method = unsigned(2);
  const partitions = 1 << unsigned(4);
  const each = frames / partitions;
  if (method > 1 || each * partitions !== frames || each < order) return false;
  for (let partition = 0; partition < partitions && at <= end; partition++) {
    const count = partition === 0 ? each - order : each;
    const parameter = unsigned(4 + method);
    if (parameter === (16 << method) - 1) {
      const bits = unsigned(5);
      for (let i = 0; i < count; i++) store<i64>(out + 8 * i, signed(bits));
    } else {
      rice(out, count, parameter);
    }
    out += 8 * count;
  }
  return true;
}

/** The fixed predictors are binomial coefficients with alternating signs. */
function setFixed(coefficients: i32, order: i32): void {
  for (let index = 0, value = order; index < order; index++) {
    store<i64>(coefficients + 8 * index, value);
    value = (-value * (order - index - 1)) / (index + 2);
  }
}

/** Says whether it can be right. */
export function readSubframe(subframe: Subframe, out: i32, frames: i32, width: i32): bool {
  const head = unsigned(8);
  const kind = head >> 1;
  const wasted = head & 1 ? unary() + 1 : 0;
  const bits = width - wasted;
  const order = kind >= 32 ? kind - 31 : kind >= 2 ? kind - 8 : 0;
  const coefficients = subframe.coefficients;
  if (bits <= 0 || kind > 63 || order < 0 || order > frames || (kind < 32 && order > 4)) return false;
  subframe.plane = out;
  subframe.order = order;
  subframe.shift = 0;
  subframe.wasted = wasted;
  memory.fill(coefficients, 0, 8 * 32);
  if (kind === 0) {
    const value = signed(bits);
    for (let i = 0; i < frames; i++) store<i64>(out + 8 * i, value);
    return true;
  }
  const plain = kind === 1 ? frames : order;
  for (let i = 0; i < plain; i++) store<i64>(out + 8 * i, signed(bits));
  if (kind === 1) return true;
  if (kind < 32) {
    setFixed(coefficients, order);
  } else {
    const precision = unsigned(4) + 1;
    subframe.shift = signed(5) as i32;
    if (precision === 16 || subframe.shift < 0) return false;
    for (let i = 0; i < order; i++) store<i64>(coefficients + 8 * i, signed(precision));
  }
  return residual(out + 8 * order, frames, order);
}
