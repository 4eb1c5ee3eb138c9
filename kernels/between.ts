// AssemblyScript. Finds the highest of eight points from each f32 sample to the next, by interpolation.
// src/dsp/effects/between-samples.ts is the caller and the plain twin.

const TAPS: i32 = 32;

function sizeAt(at: i32): v128 {
  return f32x4.abs(v128.load32_splat(at));
}

/**
 * Raises each of `frames` f32 peaks to that of one channel, whose first sample is at `start`.
 * Where the four nearest samples are all below `quiet`, it does not look.
 */
export function raise(start: i32, frames: i32, stride: i32, weights: i32, quiet: f32, peaks: i32): void {
  for (const end = peaks + 4 * frames; peaks < end; peaks += 4, start += stride) {
    const before = f32x4.pmax(sizeAt(start - stride), sizeAt(start));
    const after = f32x4.pmax(sizeAt(start + stride), sizeAt(start + 2 * stride));
    if (f32x4.extract_lane(f32x4.pmax(before, after), 0) < quiet) continue;
    // Four sums, so that no addition waits for the one before.
    let early = f32x4.splat(0);
    let late = early;
    let earlyOdd = early;
    let lateOdd = early;
    let at = start - (TAPS / 2 - 1) * stride;
    for (let weight = weights; weight < weights + 32 * TAPS; weight += 64, at += 2 * stride) {
      const sample = v128.load32_splat(at);
      const next = v128.load32_splat(at + stride);
      early = f32x4.add(early, f32x4.mul(sample, v128.load(weight)));
      late = f32x4.add(late, f32x4.mul(sample, v128.load(weight, 16)));
      earlyOdd = f32x4.add(earlyOdd, f32x4.mul(next, v128.load(weight, 32)));
      lateOdd = f32x4.add(lateOdd, f32x4.mul(next, v128.load(weight, 48)));
    }
    let most = f32x4.pmax(f32x4.abs(f32x4.add(early, earlyOdd)), f32x4.abs(f32x4.add(late, lateOdd)));
    most = f32x4.pmax(most, f32x4.shuffle(most, most, 2, 3, 0, 1));
    most = f32x4.pmax(most, f32x4.shuffle(most, most, 1, 0, 3, 2));
    v128.store32_lane(peaks, f32x4.pmax(most, v128.load32_splat(peaks)), 0);
  }
}
