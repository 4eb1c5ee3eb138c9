// AssemblyScript. Reduces interleaved samples to a summary per channel, four samples at a time.
//
// With C channels, the channels under a vector's four lanes repeat every lcm(C, 4) samples. Each vector position in
// that period is swept through the input with its totals in registers, and its lanes are then folded into their
// channels. So one loop serves every channel count. src/peaks/reduce.ts is the caller and the plain twin.

/** Bytes of one channel's totals: min, max, sum, sum of squares, clipped count and zero runs, as f64. */
const TOTALS_BYTES: i32 = 48;
const ZERO_RUN: i32 = 32;
/** Vectors in one sweep. It keeps f32 sums accurate, and the input in cache between sweeps. */
const SWEEP: i32 = 256;

let invalid: i32 = 0;

// The type parameter names the encoding, so that each gets a loop of its own: i16, u32 for packed 24-bit, i32, f32.

function isPacked<T>(): bool {
  return isInteger<T>() && !isSigned<T>();
}

function sampleBytes<T>(): i32 {
  return isPacked<T>() ? 3 : sizeof<T>();
}

/** Four samples, unscaled. A packed load reads four bytes past them. */
function loadRaw<T>(at: i32): v128 {
  if (isFloat<T>()) return v128.load(at);
  if (sizeof<T>() === 2) return f32x4.convert_i32x4_s(v128.load16x4_s(at));
  if (isSigned<T>()) return f32x4.convert_i32x4_s(v128.load(at));
  return f32x4.convert_i32x4_s(
    i8x16.swizzle(v128.load(at), i8x16(-1, 0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11)),
  );
}

function fullScale<T>(): f64 {
  return isFloat<T>() ? 1 : sizeof<T>() === 2 ? 32768 : 2147483648;
}

function lane(vector: v128, index: i32): f64 {
  if (index === 0) return f32x4.extract_lane(vector, 0);
  if (index === 1) return f32x4.extract_lane(vector, 1);
  return index === 2 ? f32x4.extract_lane(vector, 2) : f32x4.extract_lane(vector, 3);
}

function fold(totals: i32, low: f64, high: f64, sum: f64, squares: f64, clipped: f64): void {
  if (low < load<f64>(totals, 0)) store<f64>(totals, low, 0);
  if (high > load<f64>(totals, 8)) store<f64>(totals, high, 8);
  store<f64>(totals, load<f64>(totals, 16) + sum, 16);
  store<f64>(totals, load<f64>(totals, 24) + squares, 24);
  store<f64>(totals, load<f64>(totals, 32) + clipped, 32);
}

function foldSample<T>(at: i32, totals: i32, clipLevel: f64): void {
  let value = <f64>f32x4.extract_lane(loadRaw<T>(at), 0) / fullScale<T>();
  if (!Number.isFinite(value)) {
    value = 0;
    invalid++;
  }
  fold(totals, value, value, value, value * value, value >= clipLevel || value <= -1 ? 1 : 0);
}

/** Per lane, how many samples are at full scale. */
function countClipped<T>(start: i32, end: i32, stride: i32, top: v128, bottom: v128): v128 {
  let count = i32x4.splat(0);
  for (let at = start; at < end; at += stride) {
    const a = inline.always(loadRaw<T>(at));
    count = i32x4.sub(count, v128.or(f32x4.ge(a, top), f32x4.le(a, bottom)));
  }
  return f32x4.convert_i32x4_s(count);
}

function sweep<T>(start: i32, end: i32, stride: i32, channel: i32, channels: i32, out: i32, clipLevel: f64): void {
  let low = inline.always(loadRaw<T>(start));
  let high = low;
  let sum = f32x4.splat(0);
  let squares = sum;
  let at = start;
  for (; at + stride < end; at += 2 * stride) {
    const a = inline.always(loadRaw<T>(at));
    const b = inline.always(loadRaw<T>(at + stride));
    low = f32x4.pmin(low, f32x4.pmin(a, b));
    high = f32x4.pmax(high, f32x4.pmax(a, b));
    sum = f32x4.add(sum, f32x4.add(a, b));
    squares = f32x4.add(squares, f32x4.add(f32x4.mul(a, a), f32x4.mul(b, b)));
  }
  if (at < end) {
    const a = inline.always(loadRaw<T>(at));
    low = f32x4.pmin(low, a);
    high = f32x4.pmax(high, a);
    sum = f32x4.add(sum, a);
    squares = f32x4.add(squares, f32x4.mul(a, a));
  }

  // A NaN or an infinity anywhere shows in the squares. That is rare, so it is mended a sample at a time.
  if (isFloat<T>() && !i32x4.all_true(f32x4.lt(squares, f32x4.splat(f32.MAX_VALUE)))) {
    for (at = start; at < end; at += stride) {
      for (let i = 0; i < 4; i++) foldSample<T>(at + 4 * i, out + ((channel + i) % channels) * TOTALS_BYTES, clipLevel);
    }
    return;
  }

  const top = f32x4.splat(<f32>(clipLevel * fullScale<T>()));
  const bottom = f32x4.splat(<f32>-fullScale<T>());
  const clips = v128.any_true(v128.or(f32x4.ge(high, top), f32x4.le(low, bottom)));
  const clipped = clips ? countClipped<T>(start, end, stride, top, bottom) : f32x4.splat(0);
  const scale = 1 / fullScale<T>();
  for (let i = 0; i < 4; i++) {
    fold(
      out + channel * TOTALS_BYTES,
      lane(low, i) * scale,
      lane(high, i) * scale,
      lane(sum, i) * scale,
      lane(squares, i) * scale * scale,
      lane(clipped, i),
    );
    channel = channel + 1 === channels ? 0 : channel + 1;
  }
}

function isZero<T>(at: i32): bool {
  if (isFloat<T>()) return load<f32>(at) === 0 || !Number.isFinite(<f64>load<f32>(at));
  return isPacked<T>() ? load<u32>(at) << 8 === 0 : load<T>(at) === 0;
}

/** How many zeros there are in a row from `at` on, up to `most`. */
function zerosFrom<T>(at: i32, stride: i32, most: i32): i32 {
  let count = 0;
  while (count < most && inline.always(isZero<T>(at + count * stride))) count++;
  return count;
}

/** Whether one channel has a run of zeros, or half of one at either end. Any run covers one of the samples tried. */
function hasZeroRun<T>(start: i32, frames: i32, stride: i32): bool {
  const half = min(frames, ZERO_RUN / 2);
  if (zerosFrom<T>(start, stride, half) === half) return true;
  if (zerosFrom<T>(start + (frames - 1) * stride, -stride, half) === half) return true;
  for (let frame = ZERO_RUN - 1; frame < frames; frame += ZERO_RUN) {
    const at = start + frame * stride;
    if (!inline.always(isZero<T>(at))) continue;
    const after = zerosFrom<T>(at + stride, stride, min(ZERO_RUN, frames - frame - 1));
    if (zerosFrom<T>(at, -stride, ZERO_RUN) + after >= ZERO_RUN) return true;
  }
  return false;
}

function summarize<T>(input: i32, frames: i32, channels: i32, out: i32, clipLevel: f64): i32 {
  invalid = 0;
  const period = channels % 4 === 0 ? channels : channels % 2 === 0 ? 2 * channels : 4 * channels;
  const periods = (frames * channels) / period;
  const stride = period * sampleBytes<T>();
  for (let first = 0; first < periods; first += SWEEP) {
    const end = input + min(periods, first + SWEEP) * stride;
    for (let sample = 0; sample < period; sample += 4) {
      sweep<T>(
        input + first * stride + sample * sampleBytes<T>(),
        end,
        stride,
        sample % channels,
        channels,
        out,
        clipLevel,
      );
    }
  }
  for (let sample = periods * period; sample < frames * channels; sample++) {
    foldSample<T>(input + sample * sampleBytes<T>(), out + (sample % channels) * TOTALS_BYTES, clipLevel);
  }
  for (let channel = 0; channel < channels; channel++, out += TOTALS_BYTES) {
    if (load<f64>(out, 40) > 0) continue;
    if (hasZeroRun<T>(input + channel * sampleBytes<T>(), frames, channels * sampleBytes<T>())) store<f64>(out, 1, 40);
  }
  return invalid;
}

// Each adds to the totals at `out`, and returns how many samples were NaN or infinite.

export function s16(input: i32, frames: i32, channels: i32, out: i32, clipLevel: f64): i32 {
  return summarize<i16>(input, frames, channels, out, clipLevel);
}

export function s24(input: i32, frames: i32, channels: i32, out: i32, clipLevel: f64): i32 {
  return summarize<u32>(input, frames, channels, out, clipLevel);
}

export function s32(input: i32, frames: i32, channels: i32, out: i32, clipLevel: f64): i32 {
  return summarize<i32>(input, frames, channels, out, clipLevel);
}

export function float32(input: i32, frames: i32, channels: i32, out: i32, clipLevel: f64): i32 {
  return summarize<f32>(input, frames, channels, out, clipLevel);
}
