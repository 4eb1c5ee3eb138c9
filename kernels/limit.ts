// AssemblyScript. The limiter's cuts in gain, without a branch that the audio could make a matter of chance.
// `raise` and `apply` take two frames at a time, so up to one past `frames`.
// src/dsp/effects/limiter-steps.ts is the caller and the plain twin, and gives the very same bits.

const UNITS: f64 = 68719476736;

function pairAt(at: i32, stride: i32): v128 {
  return v128.load64_lane(at + stride, v128.load64_zero(at), 1);
}

export function raise(cuts: i32, frames: i32, samples: i32, stride: i32, gain: f64, ceiling: f64): void {
  const gains = f64x2.splat(gain);
  const ceilings = f64x2.splat(ceiling);
  const one = f64x2.splat(1);
  const units = f64x2.splat(UNITS);
  const end = cuts + 8 * frames;
  // Up to the first peak over the ceiling, which most batches lack, nothing need be divided.
  for (; cuts < end; cuts += 16, samples += 2 * stride)
    if (v128.any_true(f64x2.gt(f64x2.mul(gains, f64x2.abs(pairAt(samples, stride))), ceilings))) break;
  for (; cuts < end; cuts += 16, samples += 2 * stride) {
    const peaks = f64x2.mul(gains, f64x2.abs(pairAt(samples, stride)));
    const wanted = f64x2.ceil(f64x2.mul(units, f64x2.sub(one, f64x2.div(ceilings, peaks))));
    v128.store(cuts, f64x2.pmax(v128.load(cuts), wanted));
  }
}

export function smooth(cuts: i32, frames: i32, state: i32, round: i32, length: i32, release: f64): bool {
  const end = cuts + 8 * frames;
  let sum = load<f64>(state, 32);
  let first = cuts;
  while (sum === 0 && first < end && load<i64>(first) === 0) first += 8;
  if (first === end) return false;

  const window = state + 40;
  const recent = window + 8 * (round + 1);
  const releases = f64x2.splat(release);
  let place = window + 8 * <i32>load<f64>(state);
  let slot = recent + 8 * <i32>load<f64>(state, 8);
  let rising = v128.load64_zero(state, 16);
  let held = v128.load64_zero(state, 24);
  for (let at = first; at < end; at += 8) {
    const cut = v128.load64_zero(at);
    v128.store64_lane(place, cut, 0);
    place += 8;
    rising = f64x2.pmax(rising, cut);
    held = f64x2.pmax(f64x2.pmax(rising, v128.load64_zero(place)), f64x2.floor(f64x2.mul(held, releases)));
    sum += f64x2.extract_lane(held, 0) - load<f64>(slot);
    v128.store64_lane(slot, held, 0);
    slot = slot + 8 === recent + 8 * length ? recent : slot + 8;
    store<f64>(at, sum / length);
    if (place < recent - 8) continue;
    for (rising = f64x2.splat(0); place > window; v128.store64_lane(place, rising, 0)) {
      place -= 8;
      rising = f64x2.pmax(rising, v128.load64_zero(place));
    }
    rising = f64x2.splat(0);
  }
  store<f64>(state, (place - window) >> 3);
  store<f64>(state, (slot - recent) >> 3, 8);
  v128.store64_lane(state + 16, rising, 0);
  v128.store64_lane(state + 24, held, 0);
  store<f64>(state, sum, 32);
  return true;
}

export function apply(cuts: i32, frames: i32, samples: i32, stride: i32, gain: f64): void {
  const gains = f64x2.splat(gain);
  const one = f64x2.splat(1);
  const unit = f64x2.splat(1 / UNITS);
  for (const end = cuts + 8 * frames; cuts < end; cuts += 16, samples += 2 * stride) {
    const pair = f64x2.mul(pairAt(samples, stride), f64x2.mul(gains, f64x2.sub(one, f64x2.mul(v128.load(cuts), unit))));
    v128.store64_lane(samples, pair, 0);
    v128.store64_lane(samples + stride, pair, 1);
  }
}
