// AssemblyScript. Runs one biquad section over interleaved f64 samples in place, two channels to a vector.
//
// The sum is ordered so that only one product and one subtraction wait for the previous output.
// src/dsp/filters/cascade.ts is the caller and the plain twin, and gives the very same bits.

// The type parameter says how much of a frame is filtered: v128 for two channels, f64 for an odd one.
function run<T>(start: i32, end: i32, stride: i32, coefficients: i32, state: i32): void {
  const b0 = v128.load64_splat(coefficients, 0);
  const b1 = v128.load64_splat(coefficients, 8);
  const b2 = v128.load64_splat(coefficients, 16);
  const a1 = v128.load64_splat(coefficients, 24);
  const a2 = v128.load64_splat(coefficients, 32);
  let x1 = v128.load(state, 0);
  let x2 = v128.load(state, 16);
  let y1 = v128.load(state, 32);
  let y2 = v128.load(state, 48);
  for (let at = start; at < end; at += stride) {
    const x = isFloat<T>() ? v128.load64_zero(at) : v128.load(at);
    const forward = f64x2.add(f64x2.add(f64x2.mul(b0, x), f64x2.mul(b1, x1)), f64x2.mul(b2, x2));
    const y = f64x2.sub(f64x2.sub(forward, f64x2.mul(a2, y2)), f64x2.mul(a1, y1));
    if (isFloat<T>()) v128.store64_lane(at, y, 0);
    else v128.store(at, y);
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = y;
  }
  v128.store(state, x1, 0);
  v128.store(state, x2, 16);
  v128.store(state, y1, 32);
  v128.store(state, y2, 48);
}

/** Filters every channel. `state` has x1, x2, y1 and y2 as vectors, for each pair of channels in turn. */
export function section(samples: i32, frames: i32, channels: i32, coefficients: i32, state: i32): void {
  const stride = 8 * channels;
  const end = samples + frames * stride;
  for (let channel = 0; channel < channels; channel += 2) {
    if (channel + 1 < channels) run<v128>(samples + 8 * channel, end, stride, coefficients, state + 32 * channel);
    else run<f64>(samples + 8 * channel, end, stride, coefficients, state + 32 * channel);
  }
}
