// AssemblyScript. Work on rows of f64 powers, with no branch that noise could make a matter of chance.
// Each takes two bins at a time, so up to one past `bins`. src/dsp/repair/bin-rows.ts is the caller and the plain twin.

export function lower(out: i32, a: i32, b: i32, bins: i32): void {
  for (let at = 0; at < 8 * bins; at += 16) v128.store(out + at, f64x2.pmin(v128.load(a + at), v128.load(b + at)));
}

export function raise(out: i32, a: i32, b: i32, bins: i32): void {
  for (let at = 0; at < 8 * bins; at += 16) v128.store(out + at, f64x2.pmax(v128.load(a + at), v128.load(b + at)));
}

export function add(out: i32, row: i32, bins: i32, weight: f64): void {
  const weights = f64x2.splat(weight);
  for (let at = 0; at < 8 * bins; at += 16)
    v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.mul(weights, v128.load(row + at))));
}

export function divide(out: i32, row: i32, bins: i32): void {
  for (let at = 0; at < 8 * bins; at += 16) v128.store(out + at, f64x2.div(v128.load(out + at), v128.load(row + at)));
}

function powersAt(spectrum: i32): v128 {
  const first = f64x2.mul(v128.load(spectrum), v128.load(spectrum));
  const second = f64x2.mul(v128.load(spectrum, 16), v128.load(spectrum, 16));
  return f64x2.add(i64x2.shuffle(first, second, 0, 2), i64x2.shuffle(first, second, 1, 3));
}

export function addPowers(out: i32, spectrum: i32, bins: i32, weight: f64): void {
  const weights = f64x2.splat(weight);
  for (const end = out + 8 * bins; out < end; out += 16, spectrum += 32)
    v128.store(out, f64x2.add(v128.load(out), f64x2.mul(weights, inline.always(powersAt(spectrum)))));
}

export function blur(out: i32, row: i32, sums: i32, bins: i32, share: f64): void {
  let sum: f64 = 0;
  store<f64>(sums + 8 * bins, 0);
  for (let at = 8 * bins - 8; at >= 0; at -= 8) {
    sum += load<f64>(row + at);
    store<f64>(sums + at, sum);
  }
  for (let bin = 0, place: f64 = 0, reach = 1, next: f64 = 1; bin < bins; bin++, place++) {
    for (; place * share >= next; next++) reach++;
    const from = max(0, bin - reach);
    const to = min(bins, bin + reach + 1);
    store<f64>(out + 8 * bin, (load<f64>(sums + 8 * from) - load<f64>(sums + 8 * to)) / <f64>(to - from));
  }
}

export function weigh(
  values: i32,
  weights: i32,
  power: i32,
  smooth: i32,
  floor: i32,
  bins: i32,
  limit: f64,
  hiddenWeight: f64,
  hiddenFactor: f64,
): void {
  const full = f64x2.splat(1);
  const little = f64x2.splat(hiddenWeight);
  const limits = f64x2.splat(limit);
  const factors = f64x2.splat(hiddenWeight * hiddenFactor);
  for (let at = 0; at < 8 * bins; at += 16) {
    const floors = v128.load(floor + at);
    const shows = f64x2.lt(v128.load(smooth + at), f64x2.mul(limits, floors));
    v128.store(values + at, v128.bitselect(v128.load(power + at), f64x2.mul(factors, floors), shows));
    v128.store(weights + at, v128.bitselect(full, little, shows));
  }
}

export function estimate(ratios: i32, clean: i32, spectrum: i32, noise: i32, bins: i32, memory: f64): void {
  const past = f64x2.splat(memory);
  const present = f64x2.splat(1 - memory);
  const zero = f64x2.splat(0 * memory);
  for (let at = 0; at < 8 * bins; at += 16, spectrum += 32) {
    const power = inline.always(powersAt(spectrum));
    const own = v128.load(noise + at);
    const excess = f64x2.pmax(f64x2.sub(power, own), zero);
    const wanted = f64x2.add(f64x2.mul(past, v128.load(clean + at)), f64x2.mul(present, excess));
    const whole = f64x2.add(wanted, own);
    const inverse = f64x2.div(wanted, f64x2.mul(whole, own));
    const share = f64x2.mul(inverse, own);
    const heard = f64x2.mul(share, power);
    v128.store(clean + at, f64x2.mul(share, heard));
    v128.store(ratios + at, f64x2.add(f64x2.mul(inverse, heard), share));
  }
}

export function suppress(spectrum: i32, ratios: i32, bins: i32, neighbour: f64, floor: f64): void {
  const sides = f64x2.splat(neighbour);
  const middle = f64x2.splat(1 - 2 * neighbour);
  const floors = f64x2.splat(floor);
  const one = f64x2.splat(1 + 0 * floor);
  for (let at = ratios - 8, end = at + 8 * bins; at < end; at += 16, spectrum += 32) {
    const beside = f64x2.add(v128.load(at), v128.load(at, 16));
    const ratio = f64x2.add(f64x2.mul(middle, v128.load(at, 8)), f64x2.mul(sides, beside));
    const gains = f64x2.pmax(f64x2.div(ratio, f64x2.add(ratio, one)), floors);
    v128.store(spectrum, f64x2.mul(v128.load(spectrum), i64x2.shuffle(gains, gains, 0, 0)));
    v128.store(spectrum, f64x2.mul(v128.load(spectrum, 16), i64x2.shuffle(gains, gains, 1, 1)), 16);
  }
}
