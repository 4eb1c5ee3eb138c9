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

function pairAt(at: i32, stride: i32): v128 {
  return v128.load64_lane(at + stride, v128.load64_zero(at), 1);
}

/** Half of an element: as it lies, or else from two samples that are `stride` apart, times the window. */
function halfAt(at: i32, from: i32, stride: i32, window: i32, picks: bool): v128 {
  return picks ? mul(inline.always(pairAt(from, stride)), v128.load(window + at)) : v128.load(at);
}

/**
 * Radix 4. The three roots that it turns by lie in a row at `root`. If it `picks`, it takes its input from the samples
 * at `from` and every `span` bytes after, and `window` is how far the window lies from the work area.
 */
function butterfly(
  a: i32,
  quarter: i32,
  root: i32,
  turned: bool,
  picks: bool = false,
  from: i32 = 0,
  stride: i32 = 0,
  span: i32 = 0,
  window: i32 = 0,
): void {
  const b = a + quarter;
  const c = b + quarter;
  const d = c + quarter;
  const late = from + 2 * stride;
  const aRe = inline.always(halfAt(a, from, stride, window, picks));
  const cRe = inline.always(halfAt(c, from + 2 * span, stride, window, picks));
  const aIm = picks ? inline.always(halfAt(a + 16, late, stride, window, true)) : v128.load(a, 16);
  const cIm = picks ? inline.always(halfAt(c + 16, late + 2 * span, stride, window, true)) : v128.load(c, 16);
  const bRe = inline.always(halfAt(b, from + span, stride, window, picks));
  const dRe = inline.always(halfAt(d, from + 3 * span, stride, window, picks));
  const bIm = picks ? inline.always(halfAt(b + 16, late + span, stride, window, true)) : v128.load(b, 16);
  const dIm = picks ? inline.always(halfAt(d + 16, late + 3 * span, stride, window, true)) : v128.load(d, 16);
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

/** The passes of radix 4 over blocks of `length` bytes and less. Says whether one of radix 2 is left to do. */
function quarters(start: i32, bytes: i32, length: i32, firstRoot: i32): bool {
  const end = start + bytes;
  for (let step = 48 * (bytes / length); length > 128; length >>= 2, step <<= 2) {
    const quarter = length >> 2;
    for (let block = start; block < end; block += length) {
      inline.always(butterfly(block, quarter, 0, false));
      for (let at = block + 32, root = firstRoot + step; at < block + quarter; at += 32, root += step)
        inline.always(butterfly(at, quarter, root, true));
    }
  }
  if (length !== 128) return true;
  for (let at = start; at < end; at += 128) inline.always(butterfly(at, 32, 0, false));
  return false;
}

function transform(start: i32, bytes: i32, length: i32, firstRoot: i32): void {
  if (!quarters(start, bytes, length, firstRoot)) return;
  for (let at = start; at < start + bytes; at += 64) {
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

/**
 * Each turn of the loop makes four bins: k and its mirror in the lower half, and the mirrors of those in the upper.
 * It stops once k has passed `top`.
 */
function untangle(spectrum: i32, points: i32, places: i32, turn: i32, half: v128, top: i32): void {
  const last = min(4 * top, points >> 1);
  const end = 2 * spectrum + 8 * points;
  for (let low = 0, high = points; low <= last; low += 4, high -= 4, turn += 48) {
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
function tangle(spectrum: i32, gains: i32, points: i32, start: i32, turn: i32, top: i32): void {
  const last = min(4 * top, points >> 1);
  if (last < points >> 1) memory.fill(start + 8 * last + 32, 0, 8 * (points - 2 * last) - 32);
  const end = 2 * spectrum + 8 * points;
  const lastGain = gains + 4 * points;
  for (let low = 0, high = points; low <= last; low += 4, high -= 4, turn += 48) {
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
  transform(work, 8 * size, 8 * size, roots);
  untangle(spectrum, size, order, turns, f64x2.splat(0.5), size);
}

function startInverse(spectrum: i32, gains: i32, top: i32): void {
  store<f64>(spectrum, 0, 8);
  store<f64>(spectrum + 8 * size, 0, 8);
  tangle(spectrum, gains, size, work, turns, top);
}

export function inverse(spectrum: i32, gains: i32, to: i32): void {
  startInverse(spectrum, gains, size);
  transform(work, 8 * size, 8 * size, roots);
  for (let place = order, end = order + size; place < end; place += 4, to += 32) {
    const element = load<i32>(place);
    v128.store(to, v128.load(element, 16));
    v128.store(to, v128.load(element), 16);
  }
}

/** The first pass picks the samples, unless it is also the last. */
export function analyse(from: i32, stride: i32, window: i32, spectrum: i32, top: i32): void {
  const quarter = 2 * size;
  if (quarter <= 32) {
    for (let at = 0; at < 8 * size; at += 16, from += 2 * stride)
      v128.store(work + at, mul(pairAt(from, stride), v128.load(window + at)));
    forward(spectrum);
    return;
  }
  const span = (size >> 2) * stride;
  window -= work;
  for (let at = work, end = at + quarter, root = roots; at < end; at += 32, root += 48, from += 4 * stride)
    inline.always(butterfly(at, quarter, root, true, true, from, stride, span, window));
  transform(work, 8 * size, quarter, roots);
  untangle(spectrum, size, order, turns, f64x2.splat(0.5), top);
}

function addTo(sum: i32, samples: v128, weights: v128): void {
  v128.store(sum, add(v128.load(sum), mul(samples, weights)));
}

/** Neighbouring elements lie half a window apart, so they are taken together, and if `paired` given their last pass. */
function overlap(window: i32, sums: i32, start: i32, paired: bool): void {
  const half = 4 * size;
  const mask = 2 * half - 1;
  for (let place = order, end = order + (size >> 1); place < end; place += 4, window += 32, start += 32) {
    const element = load<i32>(place);
    const aLate = v128.load(element);
    const aEarly = v128.load(element, 16);
    const bLate = v128.load(element, 32);
    const bEarly = v128.load(element, 48);
    const early = start & mask;
    const late = (start + 16) & mask;
    inline.always(addTo(sums + early, paired ? add(aEarly, bEarly) : aEarly, v128.load(window)));
    inline.always(addTo(sums + late, paired ? add(aLate, bLate) : aLate, v128.load(window, 16)));
    inline.always(addTo(sums + (early ^ half), paired ? sub(aEarly, bEarly) : bEarly, v128.load(window + half)));
    inline.always(addTo(sums + (late ^ half), paired ? sub(aLate, bLate) : bLate, v128.load(window + half, 16)));
  }
}

export function synthesize(spectrum: i32, gains: i32, window: i32, sums: i32, start: i32, top: i32): void {
  startInverse(spectrum, gains, top);
  if (quarters(work, 8 * size, 8 * size, roots)) inline.always(overlap(window, sums, start, true));
  else inline.always(overlap(window, sums, start, false));
}

export function take(sums: i32, frames: i32, out: i32, stride: i32): void {
  for (let at = sums, end = sums + 8 * frames; at < end; at += 16, out += 2 * stride) {
    store<f64>(out, load<f64>(at));
    store<f64>(out + stride, load<f64>(at, 8));
    v128.store(at, f64x2.splat(0));
  }
}
