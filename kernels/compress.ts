// AssemblyScript. The compressor's gain, with its logarithms and powers two frames at a time, so up to one past `frames`.
// src/dsp/effects/compressor.ts is the caller and the plain twin, and agrees with it to the last few bits.

const DB_PER_NEPER: f64 = 20 / Math.LN10;
/** Added to a number, it leaves the nearest integer in the low bits. */
const ROUNDER: f64 = 6755399441055744;

function splat(value: f64): v128 {
  return f64x2.splat(value);
}

function step(sum: v128, x: v128, constant: f64): v128 {
  return f64x2.add(f64x2.mul(sum, x), splat(constant));
}

/** For x of at least 1, by the series of the inverse hyperbolic tangent. */
function logarithm(x: v128): v128 {
  const power = i64x2.shr_u(i64x2.sub(x, splat(Math.SQRT1_2)), 52);
  const near = i64x2.sub(x, i64x2.shl(power, 52));
  const s = f64x2.div(f64x2.sub(near, splat(1)), f64x2.add(near, splat(1)));
  const square = f64x2.mul(s, s);
  let sum = step(step(step(splat(2.0 / 15), square, 2.0 / 13), square, 2.0 / 11), square, 2.0 / 9);
  sum = step(step(step(step(sum, square, 2.0 / 7), square, 2.0 / 5), square, 2.0 / 3), square, 2);
  const octaves = f64x2.sub(i64x2.add(power, splat(ROUNDER)), splat(ROUNDER));
  return f64x2.add(f64x2.mul(sum, s), f64x2.mul(octaves, splat(Math.LN2)));
}

/** For x from -700 to 0. */
function exponential(x: v128): v128 {
  const rounded = step(x, splat(Math.LOG2E), ROUNDER);
  const r = f64x2.sub(x, f64x2.mul(f64x2.sub(rounded, splat(ROUNDER)), splat(Math.LN2)));
  let sum = step(step(step(splat(1.0 / 3628800), r, 1.0 / 362880), r, 1.0 / 40320), r, 1.0 / 5040);
  sum = step(step(step(step(sum, r, 1.0 / 720), r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
  return i64x2.add(step(step(step(sum, r, 0.5), r, 1), r, 1), i64x2.shl(rounded, 52));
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
  for (const end = out + 8 * frames; out < end; out += 16, samples += 2 * stride) {
    let peak = splat(kneeStart);
    for (let at = samples + 8 * firstHeard; at < samples + stride; at += 8) {
      peak = f64x2.pmax(peak, f64x2.abs(v128.load64_lane(at + stride, v128.load64_zero(at), 1)));
    }
    const over = f64x2.mul(inline.always(logarithm(f64x2.div(peak, splat(kneeStart)))), splat(DB_PER_NEPER));
    const bent = f64x2.mul(f64x2.mul(over, over), bend);
    const straight = f64x2.sub(over, splat(kneeDb / 2));
    v128.store(out, f64x2.mul(splat(slope), v128.bitselect(bent, straight, f64x2.lt(over, splat(kneeDb)))));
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

export function apply(samples: i32, frames: i32, channels: i32, at: i32, makeup: f64): void {
  const stride = 8 * channels;
  for (const end = at + 8 * frames; at < end; at += 16, samples += 2 * stride) {
    const nepers = f64x2.pmax(f64x2.mul(v128.load(at), splat(-1 / DB_PER_NEPER)), splat(-700));
    const gains = f64x2.mul(splat(makeup), inline.always(exponential(nepers)));
    for (let to = samples; to < samples + stride; to += 8) {
      const pair = f64x2.mul(gains, v128.load64_lane(to + stride, v128.load64_zero(to), 1));
      v128.store64_lane(to, pair, 0);
      v128.store64_lane(to + stride, pair, 1);
    }
  }
}
