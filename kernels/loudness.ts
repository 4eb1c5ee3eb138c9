// AssemblyScript. The two per-sample loops of the loudness meter, over interleaved f64 samples.
// src/dsp/measure/weighting.ts and true-peak.ts are the callers and the plain twins.

/**
 * Runs the K-weighting over two channels at a time, and adds up the squares of what comes out.
 * `filter` is the shelf's b0 b1 b2 a1 a2 and the high-pass's a1 a2. `states` has 80 bytes for each pair of channels:
 * the four delays and the sum, each as a pair.
 */
export function weigh(input: i32, frames: i32, channels: i32, filter: i32, states: i32): void {
  const b0 = v128.load64_splat(filter, 0);
  const b1 = v128.load64_splat(filter, 8);
  const b2 = v128.load64_splat(filter, 16);
  const a1 = v128.load64_splat(filter, 24);
  const a2 = v128.load64_splat(filter, 32);
  const c1 = v128.load64_splat(filter, 40);
  const c2 = v128.load64_splat(filter, 48);
  const stride = 8 * channels;
  for (let channel = 0; channel < channels; channel += 2, states += 80) {
    let s1 = v128.load(states, 0);
    let s2 = v128.load(states, 16);
    let t1 = v128.load(states, 32);
    let t2 = v128.load(states, 48);
    let sum = v128.load(states, 64);
    for (let at = input + 8 * channel, end = at + frames * stride; at < end; at += stride) {
      const x = v128.load(at);
      const y = f64x2.add(f64x2.mul(b0, x), s1);
      s1 = f64x2.sub(f64x2.add(f64x2.mul(b1, x), s2), f64x2.mul(a1, y));
      s2 = f64x2.sub(f64x2.mul(b2, x), f64x2.mul(a2, y));
      const z = f64x2.add(y, t1);
      t1 = f64x2.sub(f64x2.sub(t2, f64x2.add(y, y)), f64x2.mul(c1, z));
      t2 = f64x2.sub(y, f64x2.mul(c2, z));
      sum = f64x2.add(sum, f64x2.mul(z, z));
    }
    v128.store(states, s1, 0);
    v128.store(states, s2, 16);
    v128.store(states, t1, 32);
    v128.store(states, t2, 48);
    v128.store(states, sum, 64);
  }
}

function greatest(four: v128): f32 {
  const two = f32x4.pmax(four, v128.shuffle<f32>(four, four, 2, 3, 0, 1));
  return max(f32x4.extract_lane(two, 0), f32x4.extract_lane(two, 1));
}

/** Copies one channel to `row` as f32, and returns its greatest magnitude. */
export function extract(input: i32, frames: i32, channels: i32, row: i32): f32 {
  const stride = 8 * channels;
  let peak = f32x4.splat(0);
  let frame = 0;
  for (; frame + 4 <= frames; frame += 4, input += 4 * stride, row += 16) {
    const a = f32x4.demote_f64x2_zero(v128.load64_lane(input + stride, v128.load64_zero(input), 1));
    const b = f32x4.demote_f64x2_zero(v128.load64_lane(input + 3 * stride, v128.load64_zero(input + 2 * stride), 1));
    const four = v128.shuffle<f64>(a, b, 0, 2);
    v128.store(row, four);
    peak = f32x4.pmax(peak, f32x4.abs(four));
  }
  let result = greatest(peak);
  for (; frame < frames; frame++, input += stride, row += 4) {
    store<f32>(row, <f32>load<f64>(input));
    result = max(result, abs(load<f32>(row)));
  }
  return result;
}

/** The greatest magnitude that `taps` weights give at `count` places of `row`. Sixteen places are done at once. */
export function interpolate(row: i32, count: i32, weights: i32, taps: i32): f32 {
  let peak = f32x4.splat(0);
  let place = 0;
  for (; place + 16 <= count; place += 16) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at = row + 4 * place, weight = weights, end = weights + 4 * taps; weight < end; at += 4, weight += 4) {
      const w = v128.load32_splat(weight);
      a = f32x4.add(a, f32x4.mul(w, v128.load(at, 0)));
      b = f32x4.add(b, f32x4.mul(w, v128.load(at, 16)));
      c = f32x4.add(c, f32x4.mul(w, v128.load(at, 32)));
      d = f32x4.add(d, f32x4.mul(w, v128.load(at, 48)));
    }
    peak = f32x4.pmax(peak, f32x4.pmax(f32x4.abs(a), f32x4.abs(b)));
    peak = f32x4.pmax(peak, f32x4.pmax(f32x4.abs(c), f32x4.abs(d)));
  }
  let result = greatest(peak);
  for (; place < count; place++) {
    let sum: f32 = 0;
    for (let tap = 0; tap < taps; tap++) sum += load<f32>(weights + 4 * tap) * load<f32>(row + 4 * (place + tap));
    result = max(result, abs(sum));
  }
  return result;
}
