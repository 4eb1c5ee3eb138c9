// AssemblyScript. The Fourier transform of real f64 samples, with one complex number to a vector.
//
// The samples are taken in pairs as complex numbers, transformed by Stockham's method, which goes to and fro between
// two buffers and needs no reordering, and then untangled. src/dsp/fourier/real-fft.ts is the caller and the twin.

function swapped(z: v128): v128 {
  return i64x2.shuffle(z, z, 1, 0);
}

function conjugate(z: v128): v128 {
  return v128.xor(z, f64x2(0, -0.0));
}

/** The imaginary part of the number at `at`, as `times` takes it. */
function imaginaryOf(at: i32): v128 {
  return v128.xor(v128.load64_splat(at, 8), f64x2(-0.0, 0));
}

function times(z: v128, real: v128, imaginary: v128): v128 {
  return f64x2.add(f64x2.mul(z, real), f64x2.mul(swapped(z), imaginary));
}

/** One pass of radix 4 over `bytes` of numbers. Neighbours in one of the transforms still to do are `step` apart. */
function pass(from: i32, to: i32, bytes: i32, step: i32, roots: i32): void {
  const quarter = bytes >> 2;
  for (let group = 0; group < quarter; group += step) {
    const real1 = v128.load64_splat(roots + group);
    const real2 = v128.load64_splat(roots + 2 * group);
    const real3 = v128.load64_splat(roots + 3 * group);
    const imaginary1 = imaginaryOf(roots + group);
    const imaginary2 = imaginaryOf(roots + 2 * group);
    const imaginary3 = imaginaryOf(roots + 3 * group);
    for (let at = from + group, out = to + 4 * group, end = at + step; at < end; at += 16, out += 16) {
      const a = v128.load(at);
      const b = v128.load(at + quarter);
      const c = v128.load(at + 2 * quarter);
      const d = v128.load(at + 3 * quarter);
      const evenSum = f64x2.add(a, c);
      const evenRest = f64x2.sub(a, c);
      const oddSum = f64x2.add(b, d);
      const oddRest = conjugate(swapped(f64x2.sub(b, d)));
      v128.store(out, f64x2.add(evenSum, oddSum));
      v128.store(out + step, inline.always(times(f64x2.add(evenRest, oddRest), real1, imaginary1)));
      v128.store(out + 2 * step, inline.always(times(f64x2.sub(evenSum, oddSum), real2, imaginary2)));
      v128.store(out + 3 * step, inline.always(times(f64x2.sub(evenRest, oddRest), real3, imaginary3)));
    }
  }
}

/** The complex transform of `bytes` of numbers at `from`. Returns which of the two buffers has the result. */
export function transform(from: i32, spare: i32, bytes: i32, roots: i32): i32 {
  let step = 16;
  for (; 4 * step <= bytes; step *= 4) {
    pass(from, spare, bytes, step, roots);
    const done = spare;
    spare = from;
    from = done;
  }
  for (let at = from; step < bytes && at < from + step; at += 16) {
    const a = v128.load(at);
    const b = v128.load(at + step);
    v128.store(at, f64x2.add(a, b));
    v128.store(at + step, f64x2.sub(a, b));
  }
  return from;
}

/** See `untangle` in the twin. */
export function untangle(start: i32, bytes: i32, turns: i32, backwards: bool, scale: f64): void {
  const factor = f64x2.splat(scale);
  for (let low = start + 16, high = start + bytes - 16; low <= high; low += 16, high -= 16) {
    const first = v128.load(backwards ? high : low);
    const second = conjugate(v128.load(backwards ? low : high));
    const even = f64x2.add(first, second);
    const turn = turns + low - start;
    const odd = inline.always(times(f64x2.sub(first, second), v128.load64_splat(turn), imaginaryOf(turn)));
    v128.store(low, f64x2.mul(f64x2.add(even, odd), factor));
    v128.store(high, f64x2.mul(conjugate(f64x2.sub(even, odd)), factor));
  }
}
