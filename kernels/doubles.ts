// AssemblyScript. Turns stored integers into f64, four at a time, so up to three past `count`.
// src/formats/widener.ts is the caller, and decodeSamples the plain twin.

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
