// AssemblyScript. The Fourier transform of real f64 samples, and the loops that a short-time transform runs around it.
//
// The even samples go through one lane of each vector and the odd ones through the other, taken in pairs as complex
// numbers. So an element is four samples just as they lie: a vector of real parts, and one of imaginary parts. The
// elements are transformed in place, which leaves them in bit-reversed order, and are then untangled into bins.
// src/dsp/fourier/steps.ts lays out the memory and has the twin. Positions are in bytes.

let size: i32 = 0;
let work: i32 = 0;
let roots: i32 = 0;
let order: i32 = 0;
let turns: i32 = 0;

export function setUp(points: i32, workAt: i32, rootsAt: i32, orderAt: i32, turnsAt: i32): void {
  size = points;
  work = workAt;
  roots = rootsAt;
  order = orderAt;
  turns = turnsAt;
}

function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

function firsts(a: v128, b: v128): v128 {
  return i64x2.shuffle(a, b, 0, 2);
}

function seconds(a: v128, b: v128): v128 {
  return i64x2.shuffle(a, b, 1, 3);
}

function storeTurned(to: i32, real: v128, imaginary: v128, root: i32, turned: bool): void {
  if (turned) {
    const cosine = v128.load64_splat(root);
    const sine = v128.load64_splat(root, 8);
    v128.store(to, sub(mul(real, cosine), mul(imaginary, sine)));
    v128.store(to, add(mul(real, sine), mul(imaginary, cosine)), 16);
  } else {
    v128.store(to, real);
    v128.store(to, imaginary, 16);
  }
}

/** Radix 4. The three roots that it turns by lie in a row at `root`. */
function butterfly(a: i32, quarter: i32, root: i32, turned: bool): void {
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
  const evenRe = add(aRe, cRe);
  const evenIm = add(aIm, cIm);
  const restRe = sub(aRe, cRe);
  const restIm = sub(aIm, cIm);
  const oddRe = add(bRe, dRe);
  const oddIm = add(bIm, dIm);
  const crossRe = sub(bIm, dIm);
  const crossIm = sub(dRe, bRe);
  inline.always(storeTurned(a, add(evenRe, oddRe), add(evenIm, oddIm), 0, false));
  inline.always(storeTurned(b, sub(evenRe, oddRe), sub(evenIm, oddIm), root + 16, turned));
  inline.always(storeTurned(c, add(restRe, crossRe), add(restIm, crossIm), root, turned));
  inline.always(storeTurned(d, sub(restRe, crossRe), sub(restIm, crossIm), root + 32, turned));
}

function transform(start: i32, bytes: i32, firstRoot: i32): void {
  const end = start + bytes;
  let length = bytes;
  for (let step = 48; length > 128; length >>= 2, step <<= 2) {
    const quarter = length >> 2;
    for (let block = start; block < end; block += length) {
      inline.always(butterfly(block, quarter, 0, false));
      for (let at = block + 32, root = firstRoot + step; at < block + quarter; at += 32, root += step)
        inline.always(butterfly(at, quarter, root, true));
    }
  }
  if (length === 128) {
    for (let at = start; at < end; at += 128) inline.always(butterfly(at, 32, 0, false));
    return;
  }
  for (let at = start; at < end; at += 64) {
    const aRe = v128.load(at);
    const aIm = v128.load(at, 16);
    const bRe = v128.load(at, 32);
    const bIm = v128.load(at, 48);
    v128.store(at, add(aRe, bRe));
    v128.store(at, add(aIm, bIm), 16);
    v128.store(at, sub(aRe, bRe), 32);
    v128.store(at, sub(aIm, bIm), 48);
  }
}

/** Each turn of the loop makes four bins: k and its mirror in the lower half, and the mirrors of those in the upper. */
function untangle(spectrum: i32, points: i32, places: i32, turn: i32, half: v128): void {
  const end = 2 * spectrum + 8 * points;
  for (let low = 0, high = points; low <= high; low += 4, high -= 4, turn += 48) {
    const a = load<i32>(places + low);
    const b = load<i32>(places + high);
    const aRe = mul(v128.load(a), half);
    const aIm = mul(v128.load(a, 16), half);
    const bRe = mul(v128.load(b), half);
    const bIm = mul(v128.load(b, 16), half);
    const cosine = v128.load64_splat(turn);
    const sine = v128.load64_splat(turn, 8);
    const turnedRe = sub(mul(add(aIm, bIm), cosine), mul(sub(bRe, aRe), sine));
    const turnedIm = add(mul(add(aIm, bIm), sine), mul(sub(bRe, aRe), cosine));
    // Here the lanes are the spectra of the even and of the odd samples.
    const lowRe = add(add(aRe, bRe), turnedRe);
    const lowIm = add(sub(aIm, bIm), turnedIm);
    const highRe = sub(add(aRe, bRe), turnedRe);
    const highIm = sub(turnedIm, sub(aIm, bIm));
    // From here they are the low bin and the high one.
    const cosines = v128.load(turn, 16);
    const sines = v128.load(turn, 32);
    const oddRe = sub(mul(seconds(lowRe, highRe), cosines), mul(seconds(lowIm, highIm), sines));
    const oddIm = add(mul(seconds(lowRe, highRe), sines), mul(seconds(lowIm, highIm), cosines));
    const underRe = add(firsts(lowRe, highRe), oddRe);
    const underIm = add(firsts(lowIm, highIm), oddIm);
    const overRe = sub(firsts(lowRe, highRe), oddRe);
    const overIm = sub(oddIm, firsts(lowIm, highIm));
    const lowBin = spectrum + 4 * low;
    const highBin = spectrum + 4 * high;
    v128.store(lowBin, firsts(underRe, underIm));
    v128.store(highBin, seconds(underRe, underIm));
    v128.store(end - lowBin, firsts(overRe, overIm));
    v128.store(end - highBin, seconds(overRe, overIm));
  }
}

/** Undoes `untangle`, in plain order. Real and imaginary parts change places, which makes `transform` its own inverse. */
function tangle(spectrum: i32, gains: i32, points: i32, start: i32, turn: i32): void {
  const end = 2 * spectrum + 8 * points;
  const lastGain = gains + 4 * points;
  for (let low = 0, high = points; low <= high; low += 4, high -= 4, turn += 48) {
    const lowBin = spectrum + 4 * low;
    const highBin = spectrum + 4 * high;
    const lowUnder = mul(v128.load(lowBin), v128.load64_splat(gains + 2 * low));
    const highUnder = mul(v128.load(highBin), v128.load64_splat(gains + 2 * high));
    const lowOver = mul(v128.load(end - lowBin), v128.load64_splat(lastGain - 2 * low));
    const highOver = mul(v128.load(end - highBin), v128.load64_splat(lastGain - 2 * high));
    const evenRe = add(firsts(lowUnder, highUnder), firsts(lowOver, highOver));
    const evenIm = sub(seconds(lowUnder, highUnder), seconds(lowOver, highOver));
    const restRe = sub(firsts(lowUnder, highUnder), firsts(lowOver, highOver));
    const restIm = add(seconds(lowUnder, highUnder), seconds(lowOver, highOver));
    const cosines = v128.load(turn, 16);
    const sines = v128.load(turn, 32);
    const oddRe = add(mul(restRe, cosines), mul(restIm, sines));
    const oddIm = sub(mul(restIm, cosines), mul(restRe, sines));
    const sumRe = add(firsts(evenRe, oddRe), seconds(evenRe, oddRe));
    const sumIm = sub(firsts(evenIm, oddIm), seconds(evenIm, oddIm));
    const leftRe = sub(firsts(evenRe, oddRe), seconds(evenRe, oddRe));
    const leftIm = add(firsts(evenIm, oddIm), seconds(evenIm, oddIm));
    const cosine = v128.load64_splat(turn);
    const sine = v128.load64_splat(turn, 8);
    const turnedRe = add(mul(leftRe, cosine), mul(leftIm, sine));
    const turnedIm = sub(mul(leftIm, cosine), mul(leftRe, sine));
    v128.store(start + 8 * high, sub(turnedRe, sumIm));
    v128.store(start + 8 * high, add(sumRe, turnedIm), 16);
    v128.store(start + 8 * low, add(sumIm, turnedRe));
    v128.store(start + 8 * low, sub(sumRe, turnedIm), 16);
  }
}

export function forward(spectrum: i32): void {
  transform(work, 8 * size, roots);
  untangle(spectrum, size, order, turns, f64x2.splat(0.5));
}

export function inverse(spectrum: i32, gains: i32): void {
  store<f64>(spectrum, 0, 8);
  store<f64>(spectrum + 8 * size, 0, 8);
  tangle(spectrum, gains, size, work, turns);
  transform(work, 8 * size, roots);
}

export function put(to: i32): void {
  for (let place = order, end = order + size; place < end; place += 4, to += 32) {
    const element = load<i32>(place);
    v128.store(to, v128.load(element, 16));
    v128.store(to, v128.load(element), 16);
  }
}

function pairAt(at: i32, stride: i32): v128 {
  return v128.load64_lane(at + stride, v128.load64_zero(at), 1);
}

export function pick(from: i32, stride: i32, window: i32): void {
  for (let to = work, end = work + 8 * size; to < end; to += 64, window += 64, from += 8 * stride) {
    v128.store(to, mul(pairAt(from, stride), v128.load(window)));
    v128.store(to, mul(pairAt(from + 2 * stride, stride), v128.load(window, 16)), 16);
    v128.store(to, mul(pairAt(from + 4 * stride, stride), v128.load(window, 32)), 32);
    v128.store(to, mul(pairAt(from + 6 * stride, stride), v128.load(window, 48)), 48);
  }
}

export function bypass(from: i32, stride: i32, window: i32): void {
  const scale = f64x2.splat(size);
  for (let place = order, end = order + size; place < end; place += 4, window += 32, from += 4 * stride) {
    const element = load<i32>(place);
    v128.store(element, mul(mul(pairAt(from, stride), v128.load(window)), scale), 16);
    v128.store(element, mul(mul(pairAt(from + 2 * stride, stride), v128.load(window, 16)), scale));
  }
}

export function overlap(window: i32, sums: i32, hop: i32, out: i32, stride: i32): void {
  for (let place = order, end = order + size, to = sums; place < end; place += 4, window += 32, to += 32) {
    const element = load<i32>(place);
    const early = add(v128.load(to + hop), mul(v128.load(element, 16), v128.load(window)));
    const late = add(v128.load(to + hop, 16), mul(v128.load(element), v128.load(window, 16)));
    v128.store(to, early);
    v128.store(to, late, 16);
  }
  for (const end = sums + hop; sums < end; sums += 16, out += 2 * stride) {
    store<f64>(out, load<f64>(sums));
    store<f64>(out + stride, load<f64>(sums, 8));
  }
}
