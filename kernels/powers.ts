// AssemblyScript. The power spectra of four windows at once, one in each lane of a vector of f32.
//
// Even and odd samples are taken as complex numbers, each a vector of real parts and one of imaginary parts. They are
// transformed in place, which leaves them in bit-reversed order, and untangled straight into powers.
// src/dsp/fourier/power-meter.ts is the caller and the twin. Positions are in bytes.

/** Copies one channel of interleaved f64 samples as f32. */
export function pick(from: i32, stride: i32, frames: i32, to: i32): void {
  for (let end = to + 4 * frames; to < end; to += 8, from += 2 * stride) {
    const pair = v128.load64_lane(from + stride, v128.load64_zero(from), 1);
    v128.store64_lane(to, f32x4.demote_f64x2_zero(pair), 0);
  }
}

/** The same for integers of so many bytes, four at a time, so up to three past `frames`. */
export function pickIntegers(from: i32, stride: i32, frames: i32, to: i32, bytes: i32): void {
  const scale = f32x4.splat(<f32>1 / <f32>((<i64>1) << (8 * bytes - 1)));
  const spareBits = 32 - 8 * bytes;
  const end = to + 4 * frames;
  if (stride === 2) {
    for (; to < end; to += 16, from += 8)
      v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(from)), scale));
    return;
  }
  for (; to < end; to += 16, from += 4 * stride) {
    const early = v128.load32_lane(from + stride, v128.load32_zero(from), 1);
    const four = v128.load32_lane(from + 3 * stride, v128.load32_lane(from + 2 * stride, early, 2), 3);
    v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(four, spareBits), spareBits)), scale));
  }
}

function gather(samples: i32, hop: i32, size: i32, window: i32, work: i32): void {
  for (let at = 0; at < 4 * size; at += 16, work += 64) {
    const weights = v128.load(window + at);
    const a = f32x4.mul(v128.load(samples + at), weights);
    const b = f32x4.mul(v128.load(samples + at + hop), weights);
    const c = f32x4.mul(v128.load(samples + at + 2 * hop), weights);
    const d = f32x4.mul(v128.load(samples + at + 3 * hop), weights);
    const lowAb = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const lowCd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const highAb = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const highCd = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    v128.store(work, i64x2.shuffle(lowAb, lowCd, 0, 2));
    v128.store(work, i64x2.shuffle(lowAb, lowCd, 1, 3), 16);
    v128.store(work, i64x2.shuffle(highAb, highCd, 0, 2), 32);
    v128.store(work, i64x2.shuffle(highAb, highCd, 1, 3), 48);
  }
}

function storeTurned(to: i32, real: v128, imaginary: v128, root: i32, turns: bool): void {
  if (turns) {
    const cosine = v128.load32_splat(root);
    const sine = v128.load32_splat(root, 4);
    v128.store(to, f32x4.sub(f32x4.mul(real, cosine), f32x4.mul(imaginary, sine)));
    v128.store(to, f32x4.add(f32x4.mul(real, sine), f32x4.mul(imaginary, cosine)), 16);
  } else {
    v128.store(to, real);
    v128.store(to, imaginary, 16);
  }
}

function butterfly(a: i32, quarter: i32, roots: i32, root: i32, turns: bool): void {
  const b = a + quarter;
  const c = b + quarter;
  const d = c + quarter;
  const aRe = v128.load(a);
  const cRe = v128.load(c);
  const aIm = v128.load(a, 16);
  const cIm = v128.load(c, 16);
  const bRe = v128.load(b);
  const dRe = v128.load(d);
  const bIm = v128.load(b, 16);
  const dIm = v128.load(d, 16);
  const evenRe = f32x4.add(aRe, cRe);
  const evenIm = f32x4.add(aIm, cIm);
  const restRe = f32x4.sub(aRe, cRe);
  const restIm = f32x4.sub(aIm, cIm);
  const oddRe = f32x4.add(bRe, dRe);
  const oddIm = f32x4.add(bIm, dIm);
  const crossRe = f32x4.sub(bIm, dIm);
  const crossIm = f32x4.sub(dRe, bRe);
  inline.always(storeTurned(a, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm), 0, false));
  inline.always(storeTurned(b, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), roots + 2 * root, turns));
  inline.always(storeTurned(c, f32x4.add(restRe, crossRe), f32x4.add(restIm, crossIm), roots + root, turns));
  inline.always(storeTurned(d, f32x4.sub(restRe, crossRe), f32x4.sub(restIm, crossIm), roots + 3 * root, turns));
}

/** `roots` are those of a transform of `size` points, which is twice the length of this one. */
function transform(work: i32, size: i32, roots: i32): void {
  const end = work + 16 * size;
  let length = 16 * size;
  for (let step = 16; length > 128; length >>= 2, step <<= 2) {
    const quarter = length >> 2;
    for (let block = work; block < end; block += length) {
      for (let at = block, root = 0; at < block + quarter; at += 32, root += step)
        inline.always(butterfly(at, quarter, roots, root, true));
    }
  }
  if (length === 128) {
    for (let at = work; at < end; at += 128) inline.always(butterfly(at, 32, 0, 0, false));
    return;
  }
  for (let at = work; at < end; at += 64) {
    const real = v128.load(at);
    const imaginary = v128.load(at, 16);
    v128.store(at, f32x4.add(real, v128.load(at, 32)));
    v128.store(at, f32x4.add(imaginary, v128.load(at, 48)), 16);
    v128.store(at, f32x4.sub(real, v128.load(at, 32)), 32);
    v128.store(at, f32x4.sub(imaginary, v128.load(at, 48)), 48);
  }
}

function keep(at: i32, real: v128, imaginary: v128): void {
  const power = f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary));
  v128.store(at, f32x4.add(v128.load(at), power));
  v128.store(at, f32x4.pmax(v128.load(at, 16), power), 16);
}

/** Adds four windows, `hop` bytes apart, to `lanes`: a vector of sums and one of maxima for each bin. */
export function addFour(
  samples: i32,
  hop: i32,
  size: i32,
  window: i32,
  roots: i32,
  order: i32,
  work: i32,
  lanes: i32,
): void {
  gather(samples, hop, size, window, work);
  transform(work, size, roots);
  for (let low = 0, high = size >> 1; low <= high; low++, high--) {
    const a = work + load<i32>(order + 4 * low);
    const b = work + load<i32>(order + 4 * high);
    const evenRe = f32x4.add(v128.load(a), v128.load(b));
    const evenIm = f32x4.sub(v128.load(a, 16), v128.load(b, 16));
    const restRe = f32x4.add(v128.load(a, 16), v128.load(b, 16));
    const restIm = f32x4.sub(v128.load(b), v128.load(a));
    const cosine = v128.load32_splat(roots + 8 * low);
    const sine = v128.load32_splat(roots + 8 * low, 4);
    const oddRe = f32x4.sub(f32x4.mul(restRe, cosine), f32x4.mul(restIm, sine));
    const oddIm = f32x4.add(f32x4.mul(restRe, sine), f32x4.mul(restIm, cosine));
    inline.always(keep(lanes + 32 * low, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm)));
    if (low < high) inline.always(keep(lanes + 32 * high, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm)));
  }
}

/** Adds the four lanes of each bin to one row of sums and one of maxima, and empties them. */
export function take(lanes: i32, bins: i32, sums: i32, maxima: i32): void {
  for (let at = 0; at < 4 * bins; at += 4, lanes += 32) {
    let sum = v128.load(lanes);
    let most = v128.load(lanes, 16);
    sum = f32x4.add(sum, i64x2.shuffle(sum, sum, 1, 0));
    most = f32x4.pmax(most, i64x2.shuffle(most, most, 1, 0));
    sum = f32x4.add(sum, v128.shuffle<f32>(sum, sum, 1, 0, 3, 2));
    most = f32x4.pmax(most, v128.shuffle<f32>(most, most, 1, 0, 3, 2));
    v128.store32_lane(sums + at, f32x4.add(sum, v128.load32_zero(sums + at)), 0);
    v128.store32_lane(maxima + at, f32x4.pmax(most, v128.load32_zero(maxima + at)), 0);
    v128.store(lanes, f32x4.splat(0));
    v128.store(lanes, f32x4.splat(0), 16);
  }
}
