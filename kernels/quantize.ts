// AssemblyScript. Turns float samples into 16- or 24-bit integers, with dither where bits are lost, sixteen at a time.
//
// A first pass turns the samples into fixed point, in place, and marks with a byte each those that fall between two
// steps. The second dithers those, and any that has a marked neighbour of its own channel close on both sides: it fits
// by chance, in audio that does not. src/project/export/quantizer.ts is the caller and the plain twin.

/** How many frames away a marked neighbour may be. The marks have zeros for this far on either side. */
const REACH: i32 = 4;
/** Full scale in fixed point is 2 to this power, which leaves room to add noise. */
const SCALE_BITS: i32 = 30;

let clipped: i32 = 0;
let first: i32 = 0;
let invalid: i32 = 0;
let inexact: bool = false;
let random: v128 = i32x4(0x2545f491, 0x1b873593, 0x6a09e667, 0x3c6ef372);
let otherRandom: v128 = i32x4(0x510e527f, 0x1f83d9ab, 0x5be0cd19, 0x428a2f98);
/** Vector constants are made from this, since V8 builds those that it can see anew at every use. */
let unit: i32 = 1;

// The type parameter is that of the input: f32 or f64.

function splat<T>(value: f64): v128 {
  return v128.splat<T>(<T>(value * unit));
}

/** Brings sixteen samples within what the integers hold. Few need it, so it is done one at a time. */
function mend<T>(start: i32, largest: f64): void {
  for (let at = start; at < start + 16 * sizeof<T>(); at += sizeof<T>()) {
    const sample = <f64>load<T>(at);
    if (!Number.isFinite(sample)) {
      store<T>(at, <T>0);
      invalid++;
    } else if (abs(sample) >= 1) {
      store<T>(at, <T>(sample > 0 ? largest : -1));
      if (abs(sample) > 1 && clipped++ === 0) first = at;
    }
  }
}

/** Whether the samples in 64 bytes are all inside full scale, which NaN is not. */
function areInside<T>(at: i32, one: v128): bool {
  let inside = v128.lt<T>(v128.abs<T>(v128.load(at)), one);
  inside = v128.and(inside, v128.lt<T>(v128.abs<T>(v128.load(at, 16)), one));
  inside = v128.and(inside, v128.lt<T>(v128.abs<T>(v128.load(at, 32)), one));
  inside = v128.and(inside, v128.lt<T>(v128.abs<T>(v128.load(at, 48)), one));
  return i32x4.bitmask(inside) === 15;
}

/** Four samples in fixed point, rounded down. The lowest bit is set if that lost anything, however little. */
function fixedAt<T>(at: i32, scale: v128, magic: v128): v128 {
  const low = v128.mul<T>(v128.load(at), scale);
  const lowFloor = v128.floor<T>(low);
  const lowLost = i32x4.shr_u(v128.ne<T>(low, lowFloor), 31);
  if (sizeof<T>() === 4) return v128.or(i32x4.trunc_sat_f32x4_s(lowFloor), lowLost);
  // Adding 1.5 × 2^52 to a whole number leaves it in the low word of the sum.
  const high = f64x2.mul(v128.load(at, 16), scale);
  const highFloor = f64x2.floor(high);
  return i32x4.shuffle(
    v128.or(f64x2.add(lowFloor, magic), lowLost),
    v128.or(f64x2.add(highFloor, magic), i32x4.shr_u(f64x2.ne(high, highFloor), 31)),
    0,
    2,
    4,
    6,
  );
}

function fix<T>(input: i32, count: i32, marks: i32, spareBits: i32): void {
  const size = 4 * <i32>sizeof<T>();
  const one = splat<T>(1);
  const scale = splat<T>(<i32>(1 << SCALE_BITS));
  const magic = splat<f64>(6755399441055744);
  const spare = i32x4.splat((1 << spareBits) - 1);
  const zero = i32x4.splat(unit - 1);
  let any = zero;
  for (let i = 0, at = input; i < count; i += 16, at += 4 * size) {
    if (!inline.always(areInside<T>(at, one)) || (size === 32 && !inline.always(areInside<T>(at + 64, one)))) {
      mend<T>(at, 1 - 1.0 / <i32>(1 << (SCALE_BITS - spareBits)));
    }
    const a = inline.always(fixedAt<T>(at, scale, magic));
    const b = inline.always(fixedAt<T>(at + size, scale, magic));
    const c = inline.always(fixedAt<T>(at + 2 * size, scale, magic));
    const d = inline.always(fixedAt<T>(at + 3 * size, scale, magic));
    v128.store(input + 4 * i, a);
    v128.store(input + 4 * i, b, 16);
    v128.store(input + 4 * i, c, 32);
    v128.store(input + 4 * i, d, 48);
    const low = i16x8.narrow_i32x4_s(v128.and(a, spare), v128.and(b, spare));
    const high = i16x8.narrow_i32x4_s(v128.and(c, spare), v128.and(d, spare));
    const marked = i8x16.gt_s(i8x16.narrow_i16x8_s(low, high), zero);
    v128.store(marks + i, marked);
    any = v128.or(any, marked);
  }
  inexact = v128.any_true(any);
}

/** The marks of sixteen samples, with those added that lie between marked neighbours. */
function widened(at: i32, channels: i32): v128 {
  let before = v128.load(at);
  let after = before;
  for (let away = channels; away <= REACH * channels; away += channels) {
    before = v128.or(before, v128.load(at - away));
    after = v128.or(after, v128.load(at + away));
  }
  return v128.and(before, after);
}

function nextRandom(state: v128): v128 {
  const a = v128.xor(state, i32x4.shl(state, 13));
  const b = v128.xor(a, i32x4.shr_u(a, 17));
  return v128.xor(b, i32x4.shl(b, 5));
}

/** The type parameter is that of the output here: i16, or i32 for 24 bits. */
function spareBitsOf<Out>(): i32 {
  return SCALE_BITS - (sizeof<Out>() === 2 ? 15 : 23);
}

/** Rounds four samples, after adding to those under `wanted` the sum of two uniform values: the halves of `bits`. */
function rounded<Out>(fixed: v128, half: v128, bits: v128, wanted: v128): v128 {
  const noise = i32x4.shr_s(v128.and(wanted, i32x4.extadd_pairwise_i16x8_s(bits)), 16 - spareBitsOf<Out>());
  return i32x4.shr_s(i32x4.add(i32x4.add(fixed, half), noise), spareBitsOf<Out>());
}

/** Stores four samples as twelve bytes, and four more that the next store replaces. */
function store24(at: i32, samples: v128, least: v128, most: v128): void {
  const held = i32x4.max_s(i32x4.min_s(samples, most), least);
  v128.store(at, i8x16.swizzle(held, i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1)));
}

function round<Out>(input: i32, count: i32, channels: i32, marks: i32, out: i32, dither: bool): void {
  const half = i32x4.splat(unit << (spareBitsOf<Out>() - 1));
  const least = i32x4.splat(-unit << 23);
  const most = v128.not(least);
  let bits = random;
  let otherBits = otherRandom;
  for (let i = 0, at = input; i < count; i += 16) {
    let wanted = dither ? inline.always(widened(marks + i, channels)) : i32x4.splat(0);
    for (const end = at + 64; at < end; at += 32, out += sizeof<Out>() === 2 ? 16 : 24) {
      const eight = i16x8.extend_low_i8x16_s(wanted);
      bits = inline.always(nextRandom(bits));
      otherBits = inline.always(nextRandom(otherBits));
      const low = inline.always(rounded<Out>(v128.load(at), half, bits, i32x4.extend_low_i16x8_s(eight)));
      const high = inline.always(rounded<Out>(v128.load(at, 16), half, otherBits, i32x4.extend_high_i16x8_s(eight)));
      if (sizeof<Out>() === 2) {
        v128.store(out, i16x8.narrow_i32x4_s(low, high));
      } else {
        inline.always(store24(out, low, least, most));
        inline.always(store24(out + 12, high, least, most));
      }
      wanted = i64x2.shuffle(wanted, wanted, 1, 1);
    }
  }
  random = bits;
  otherRandom = otherBits;
}

function quantize<T>(input: i32, count: i32, channels: i32, marks: i32, out: i32, bytes: i32, dither: bool): void {
  unit = min(1, bytes);
  clipped = 0;
  invalid = 0;
  memory.fill(input + count * sizeof<T>(), 0, 16 * sizeof<T>());
  memory.fill(marks + count, 0, REACH * channels + 32);
  fix<T>(input, count, marks, bytes === 2 ? spareBitsOf<i16>() : spareBitsOf<i32>());
  if (bytes === 2) round<i16>(input, count, channels, marks, out, dither && inexact);
  else round<i32>(input, count, channels, marks, out, dither && inexact);
}

// Each reads and writes up to sixteen samples past the end, and uses up the input.

export function from32(input: i32, count: i32, channels: i32, marks: i32, out: i32, bytes: i32, dither: bool): void {
  quantize<f32>(input, count, channels, marks, out, bytes, dither);
}

export function from64(input: i32, count: i32, channels: i32, marks: i32, out: i32, bytes: i32, dither: bool): void {
  quantize<f64>(input, count, channels, marks, out, bytes, dither);
}

// What the last call found.

export function clippedCount(): i32 {
  return clipped;
}

export function invalidCount(): i32 {
  return invalid;
}

export function wasInexact(): bool {
  return inexact;
}

/** The address of the first sample that was clipped, if any was. */
export function firstClipped(): i32 {
  return first;
}

/** Silences NaN and infinity among f32 samples, and returns how many there were. */
export function silenceInvalid(input: i32, count: i32): i32 {
  let found = 0;
  for (let at = input; at < input + 4 * count; at += 16) {
    if (i32x4.all_true(f32x4.le(f32x4.abs(v128.load(at)), f32x4.splat(f32.MAX_VALUE)))) continue;
    for (let one = at; one < min(at + 16, input + 4 * count); one += 4) {
      if (Number.isFinite(<f64>load<f32>(one))) continue;
      store<f32>(one, 0);
      found++;
    }
  }
  return found;
}

/** Starts the noise anew. Each of the eight words at `words` must differ from 0. */
export function seed(words: i32): void {
  random = v128.load(words);
  otherRandom = v128.load(words, 16);
}
