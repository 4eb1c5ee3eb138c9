// AssemblyScript. The inner loop of the polyphase resampler. src/dsp/resample/stage.ts is the caller and the plain twin.

function total(a: v128, b: v128, c: v128, d: v128): f64 {
  a = f32x4.add(f32x4.add(a, b), f32x4.add(c, d));
  a = f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return <f64>f32x4.extract_lane(a, 0) + <f64>f32x4.extract_lane(a, 1);
}

/** `bytes` is a multiple of 64. Four sums are kept apart, so that no addition waits for the one before. */
function dot(samples: i32, row: i32, bytes: i32): f64 {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (const end = row + bytes; row < end; row += 64, samples += 64) {
    a = f32x4.add(a, f32x4.mul(v128.load(samples, 0), v128.load(row, 0)));
    b = f32x4.add(b, f32x4.mul(v128.load(samples, 16), v128.load(row, 16)));
    c = f32x4.add(c, f32x4.mul(v128.load(samples, 32), v128.load(row, 32)));
    d = f32x4.add(d, f32x4.mul(v128.load(samples, 48), v128.load(row, 48)));
  }
  return inline.always(total(a, b, c, d));
}

/** Writes one channel of `frames` frames. For each, `plan` holds its first input sample and its phase, as f64. */
export function convolve(input: i32, table: i32, taps: i32, plan: i32, frames: i32, out: i32, channels: i32): void {
  const rowBytes = 4 * taps;
  for (let frame = 0; frame < frames; frame++, plan += 16, out += 8 * channels) {
    const samples = input + 4 * <i32>load<f64>(plan, 0);
    const phase = load<f64>(plan, 8);
    const row = table + <i32>phase * rowBytes;
    const between = phase - Math.floor(phase);
    let value = inline.always(dot(samples, row, rowBytes));
    if (between > 0) value += between * (dot(samples, row + rowBytes, rowBytes) - value);
    store<f64>(out, value);
  }
}

/** The same for two channels, where every phase has a row of its own. The table is the most to read, and is read once. */
export function convolvePair(
  input: i32,
  other: i32,
  table: i32,
  taps: i32,
  frames: i32,
  out: i32,
  channels: i32,
): void {
  const rowBytes = 4 * taps;
  for (let plan = 0; plan < 16 * frames; plan += 16, out += 8 * channels) {
    const first = 4 * <i32>load<f64>(plan, 0);
    const row = table + <i32>load<f64>(plan, 8) * rowBytes;
    let left = f32x4.splat(0);
    let right = left;
    // Two sums of each channel at a time, since V8 runs out of registers for four.
    for (let half = 0; half < 64; half += 32) {
      let a = f32x4.splat(0);
      let b = a;
      let c = a;
      let d = a;
      for (
        let at = row + half, end = row + rowBytes, one = input + first + half, two = other + first + half;
        at < end;
        at += 64, one += 64, two += 64
      ) {
        const early = v128.load(at);
        const late = v128.load(at, 16);
        a = f32x4.add(a, f32x4.mul(v128.load(one), early));
        b = f32x4.add(b, f32x4.mul(v128.load(one, 16), late));
        c = f32x4.add(c, f32x4.mul(v128.load(two), early));
        d = f32x4.add(d, f32x4.mul(v128.load(two, 16), late));
      }
      left = f32x4.add(left, f32x4.add(a, b));
      right = f32x4.add(right, f32x4.add(c, d));
    }
    const halves = f32x4.add(f32x4.shuffle(left, right, 0, 4, 1, 5), f32x4.shuffle(left, right, 2, 6, 3, 7));
    const upper = i64x2.shuffle(halves, halves, 1, 1);
    v128.store(out, f64x2.add(f64x2.promote_low_f32x4(halves), f64x2.promote_low_f32x4(upper)));
  }
}
