// AssemblyScript. Turns stored samples into f64 and f64 into f32, four at a time, so up to three past `count`.
// src/project/render/converter.ts is the caller. The plain twins are decodeSamples and encodeSamples in src/formats.

function storeIntegers(at: i32, integers: v128, scale: v128): void {
  v128.store(at, f64x2.mul(f64x2.convert_low_i32x4_s(integers), scale));
  v128.store(at, f64x2.mul(f64x2.convert_low_i32x4_s(i64x2.shuffle(integers, integers, 1, 1)), scale), 16);
}

export function s16(input: i32, count: i32, out: i32): void {
  const scale = f64x2.splat(1 / 32768.0);
  for (const end = out + 8 * count; out < end; input += 8, out += 32) {
    inline.always(storeIntegers(out, v128.load16x4_s(input), scale));
  }
}

export function s24(input: i32, count: i32, out: i32): void {
  const scale = f64x2.splat(1 / 2147483648.0);
  for (const end = out + 8 * count; out < end; input += 12, out += 32) {
    const spread = i8x16.swizzle(v128.load(input), i8x16(-1, 0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11));
    inline.always(storeIntegers(out, spread, scale));
  }
}

export function s32(input: i32, count: i32, out: i32): void {
  const scale = f64x2.splat(1 / 2147483648.0);
  for (const end = out + 8 * count; out < end; input += 16, out += 32) {
    inline.always(storeIntegers(out, v128.load(input), scale));
  }
}

/** NaN and infinity become silence. */
export function float32(input: i32, count: i32, out: i32): void {
  const largest = f32x4.splat(f32.MAX_VALUE);
  for (const end = out + 8 * count; out < end; input += 16, out += 32) {
    const stored = v128.load(input);
    const valid = v128.and(stored, f32x4.le(f32x4.abs(stored), largest));
    v128.store(out, f64x2.promote_low_f32x4(valid));
    v128.store(out, f64x2.promote_low_f32x4(i64x2.shuffle(valid, valid, 1, 1)), 16);
  }
}

/** What is too large for f32 becomes the largest that it holds. */
export function narrow(input: i32, count: i32, out: i32): void {
  const largest = f32x4.splat(f32.MAX_VALUE);
  const least = f32x4.neg(largest);
  for (const end = input + 8 * count; input < end; input += 32, out += 16) {
    const low = f32x4.demote_f64x2_zero(v128.load(input));
    const high = f32x4.demote_f64x2_zero(v128.load(input, 16));
    v128.store(out, f32x4.pmax(f32x4.pmin(i64x2.shuffle(low, high, 0, 2), largest), least));
  }
}
