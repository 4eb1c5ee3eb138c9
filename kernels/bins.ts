// AssemblyScript. Choices between rows of f64 powers, which noise would make a matter of chance if they were branches.
// Each takes two bins at a time, so up to one past `bins`. src/dsp/repair/bin-rows.ts is the caller and the plain twin.

export function lower(out: i32, row: i32, bins: i32): void {
  for (const end = out + 8 * bins; out < end; out += 16, row += 16)
    v128.store(out, f64x2.pmin(v128.load(out), v128.load(row)));
}

export function raise(out: i32, row: i32, bins: i32): void {
  for (const end = out + 8 * bins; out < end; out += 16, row += 16)
    v128.store(out, f64x2.pmax(v128.load(out), v128.load(row)));
}

export function weigh(
  sums: i32,
  weights: i32,
  power: i32,
  smooth: i32,
  floor: i32,
  bins: i32,
  weight: f64,
  limit: f64,
  hiddenWeight: f64,
  hiddenFactor: f64,
): void {
  const full = f64x2.splat(weight);
  const little = f64x2.splat(hiddenWeight * weight);
  const limits = f64x2.splat(limit);
  const factors = f64x2.splat(hiddenWeight * hiddenFactor);
  for (let at = 0; at < 8 * bins; at += 16) {
    const floors = v128.load(floor + at);
    const shows = f64x2.lt(v128.load(smooth + at), f64x2.mul(limits, floors));
    const value = v128.bitselect(v128.load(power + at), f64x2.mul(factors, floors), shows);
    v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(full, value)));
    v128.store(weights + at, f64x2.add(v128.load(weights + at), v128.bitselect(full, little, shows)));
  }
}
