// Short names for arithmetic on four floats, and the transposition that turns rows of memory into lanes.

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function reversed(a: v128): v128 {
  return v128.shuffle<f32>(a, a, 3, 2, 1, 0);
}

/** Stores one value in all four lanes. */
export function storeSplat(at: usize, value: f64): void {
  v128.store(at, f32x4.splat(value as f32));
}

/** Stores four vectors at `to`: the first lanes of those given, then their second lanes, and so on. */
export function transpose(a: v128, b: v128, c: v128, d: v128, to: usize): void {
  const lowAb = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const lowCd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highAb = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const highCd = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(to, v128.shuffle<f64>(lowAb, lowCd, 0, 2));
  v128.store(to, v128.shuffle<f64>(lowAb, lowCd, 1, 3), 16);
  v128.store(to, v128.shuffle<f64>(highAb, highCd, 0, 2), 32);
  v128.store(to, v128.shuffle<f64>(highAb, highCd, 1, 3), 48);
}
