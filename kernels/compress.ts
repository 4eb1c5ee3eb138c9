// AssemblyScript. The compressor's gain, with its logarithms and powers two frames at a time, so up to one past `frames`.
// src/dsp/effects/compressor.ts is the caller and the plain twin, and agrees with it to the last few bits.

const DB_PER_NEPER: f64 = 20 / Math.LN10;
/** Added to a number, it leaves the nearest integer in the low bits. */
const ROUNDER: f64 = 6755399441055744;
const GROUP_BYTES = 256;

function splat(value: f64): v128 {
  return f64x2.splat(value);
}

// V8 builds a constant vector anew at each use, which costs more than the arithmetic. So they lie at the start of memory:
//
//     | 8 terms of the logarithm | 11 terms of the exponential | the others, up to 32 in all |
const EXPONENTIAL_AT = 8;
const ROOT_OF_HALF = 19;
const ONE = 20;
const ROUNDING = 21;
const LN2 = 22;
const LOG2E = 23;
const DECIBELS = 24;
const NEPERS = 25;
const DEEPEST = 26;

export function setUp(): void {
  for (let n = 0; n < 8; n++) store<f64>(8 * n, 2.0 / (2 * n + 1));
  for (let n = 0, factorial = 1; n <= 10; factorial *= ++n) store<f64>(8 * (EXPONENTIAL_AT + n), 1.0 / factorial);
  store<f64>(8 * ROOT_OF_HALF, Math.SQRT1_2);
  store<f64>(8 * ONE, 1);
  store<f64>(8 * ROUNDING, ROUNDER);
  store<f64>(8 * LN2, Math.LN2);
  store<f64>(8 * LOG2E, Math.LOG2E);
  store<f64>(8 * DECIBELS, DB_PER_NEPER);
  store<f64>(8 * NEPERS, -1 / DB_PER_NEPER);
  store<f64>(8 * DEEPEST, -700);
}

function constant(index: i32): v128 {
  return v128.load64_splat(8 * index);
}

/** Two terms of a series, from `index` on. */
function pair(index: i32, x: v128): v128 {
  return f64x2.add(inline.always(constant(index)), f64x2.mul(inline.always(constant(index + 1)), x));
}

/** Four terms, in a tree, so that few products wait for each other. */
function four(index: i32, x: v128, square: v128): v128 {
  return f64x2.add(inline.always(pair(index, x)), f64x2.mul(inline.always(pair(index + 2, x)), square));
}

/** For x of at least 1, by the series of the inverse hyperbolic tangent. */
function logarithm(x: v128): v128 {
  const power = i64x2.shr_u(i64x2.sub(x, constant(ROOT_OF_HALF)), 52);
  const near = i64x2.sub(x, i64x2.shl(power, 52));
  const s = f64x2.div(f64x2.sub(near, constant(ONE)), f64x2.add(near, constant(ONE)));
  const s2 = f64x2.mul(s, s);
  const s4 = f64x2.mul(s2, s2);
  const sum = f64x2.add(inline.always(four(0, s2, s4)), f64x2.mul(inline.always(four(4, s2, s4)), f64x2.mul(s4, s4)));
  const octaves = f64x2.sub(i64x2.add(power, constant(ROUNDING)), constant(ROUNDING));
  return f64x2.add(f64x2.mul(sum, s), f64x2.mul(octaves, constant(LN2)));
}

/** For x from -700 to 0. */
function exponential(x: v128): v128 {
  const rounded = f64x2.add(f64x2.mul(x, constant(LOG2E)), constant(ROUNDING));
  const r = f64x2.sub(x, f64x2.mul(f64x2.sub(rounded, constant(ROUNDING)), constant(LN2)));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  let sum = f64x2.add(inline.always(pair(EXPONENTIAL_AT + 8, r)), f64x2.mul(constant(EXPONENTIAL_AT + 10), r2));
  sum = f64x2.add(inline.always(four(EXPONENTIAL_AT + 4, r, r2)), f64x2.mul(sum, r4));
  sum = f64x2.add(inline.always(four(EXPONENTIAL_AT, r, r2)), f64x2.mul(sum, r4));
  return i64x2.add(sum, i64x2.shl(rounded, 52));
}

/** Puts in `out` the reduction that each frame's loudest heard channel asks for. */
export function want(
  samples: i32,
  frames: i32,
  channels: i32,
  firstHeard: i32,
  out: i32,
  kneeStart: f64,
  kneeDb: f64,
  slope: f64,
): void {
  const stride = 8 * channels;
  const bend = splat(kneeDb > 0 ? 0.5 / kneeDb : 0);
  const least = splat(kneeStart);
  const knee = splat(kneeDb);
  const halfKnee = splat(kneeDb / 2);
  const slopes = splat(slope);
  // A group that stays under the knee, as most do, needs no logarithms.
  for (const last = out + 8 * frames; out < last; out += GROUP_BYTES) {
    const end = min(last, out + GROUP_BYTES);
    let most = least;
    for (let to = out; to < end; to += 16, samples += 2 * stride) {
      let peak = least;
      for (let at = samples + 8 * firstHeard; at < samples + stride; at += 8) {
        peak = f64x2.pmax(peak, f64x2.abs(v128.load64_lane(at + stride, v128.load64_zero(at), 1)));
      }
      v128.store(to, peak);
      most = f64x2.pmax(most, peak);
    }
    if (!v128.any_true(f64x2.gt(most, least))) {
      for (let to = out; to < end; to += 16) v128.store(to, splat(0));
      continue;
    }
    for (let to = out; to < end; to += 16) {
      const over = f64x2.mul(inline.always(logarithm(f64x2.div(v128.load(to), least))), constant(DECIBELS));
      const bent = f64x2.mul(f64x2.mul(over, over), bend);
      v128.store(to, f64x2.mul(slopes, v128.bitselect(bent, f64x2.sub(over, halfKnee), f64x2.lt(over, knee))));
    }
  }
}

/** Smooths reductions in place. `state` holds the one that is held, and the one that is applied. */
export function smooth(at: i32, frames: i32, state: i32, attack: f64, release: f64, ended: f64): void {
  let held = load<f64>(state);
  let reduction = load<f64>(state, 8);
  for (const end = at + 8 * frames; at < end; at += 8) {
    const wanted = load<f64>(at);
    const released = release * held + (1 - release) * wanted;
    held = f64x2.extract_lane(f64x2.pmax(splat(released), splat(wanted)), 0);
    reduction = attack * reduction + (1 - attack) * held;
    if (held + reduction < ended) held = reduction = 0;
    store<f64>(at, reduction);
  }
  store<f64>(state, held);
  store<f64>(state, reduction, 8);
}

export function apply(samples: i32, frames: i32, channels: i32, reductions: i32, makeup: f64): void {
  const stride = 8 * channels;
  const end = reductions + 8 * frames;
  const makeups = splat(makeup);
  for (let at = reductions; at < end; at += 16) {
    const nepers = f64x2.pmax(f64x2.mul(v128.load(at), constant(NEPERS)), constant(DEEPEST));
    v128.store(at, f64x2.mul(makeups, inline.always(exponential(nepers))));
  }
  let first = samples;
  for (; first + 16 <= samples + stride; first += 16) {
    for (let at = reductions, to = first; at < end; at += 8, to += stride)
      v128.store(to, f64x2.mul(v128.load(to), v128.load64_splat(at)));
  }
  if (first === samples + stride) return;
  for (let at = reductions; at < end; at += 8, first += stride) store<f64>(first, load<f64>(first) * load<f64>(at));
}
