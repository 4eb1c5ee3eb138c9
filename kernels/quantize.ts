// AssemblyScript. Turns float samples into 16- or 24-bit integers, with dither where bits are lost, sixteen at a time.
//
// A first pass marks, with a byte each, the samples that fall between two steps. The second dithers those, and any
// that has a marked neighbour of its own channel close on both sides: it fits by chance, in audio that does not.
// src/project/export/quantizer.ts is the caller and the plain twin.

/** How many frames away a marked neighbour may be. The marks have zeros for this far on either side. */
const REACH: i32 = 4;

let clipped: i32 = 0;
let first: i32 = 0;
let invalid: i32 = 0;
let inexact: bool = false;
let random: v128 = i32x4(0x2545f491, 0x1b873593, 0x6a09e667, 0x3c6ef372);

// The type parameter is that of the input: f32 or f64.

function isOver<T>(at: i32): bool {
  if (sizeof<T>() === 4) return !i32x4.all_true(f32x4.le(f32x4.abs(v128.load(at)), f32x4.splat(1)));
  const one = f64x2.splat(1);
  return !i32x4.all_true(
    v128.and(f64x2.le(f64x2.abs(v128.load(at)), one), f64x2.le(f64x2.abs(v128.load(at, 16)), one)),
  );
}

/** Brings four samples within full scale. Few need it, so it is done one at a time. */
function mend<T>(start: i32): void {
  for (let at = start; at < start + 4 * sizeof<T>(); at += sizeof<T>()) {
    const sample = <f64>load<T>(at);
    if (!Number.isFinite(sample)) {
      store<T>(at, <T>0);
      invalid++;
    } else if (abs(sample) > 1) {
      store<T>(at, <T>(sample > 0 ? 1 : -1));
      if (clipped++ === 0) first = at;
    }
  }
}

function narrowed(low: v128, high: v128): v128 {
  return i32x4.shuffle(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 1, 4, 5);
}

/** The step at or below each of four samples, as f32. */
function stepsAt<T>(at: i32, scale: f32): v128 {
  if (sizeof<T>() === 4) return f32x4.floor(f32x4.mul(v128.load(at), f32x4.splat(scale)));
  const wide = f64x2.splat(scale);
  return narrowed(f64x2.floor(f64x2.mul(v128.load(at), wide)), f64x2.floor(f64x2.mul(v128.load(at, 16), wide)));
}

/** How far each of four samples lies above its step, from 0 to 1, as f32. */
function restsAt<T>(at: i32, scale: f32): v128 {
  if (sizeof<T>() === 4) {
    const scaled = f32x4.mul(v128.load(at), f32x4.splat(scale));
    return f32x4.sub(scaled, f32x4.floor(scaled));
  }
  const low = f64x2.mul(v128.load(at), f64x2.splat(scale));
  const high = f64x2.mul(v128.load(at, 16), f64x2.splat(scale));
  return narrowed(f64x2.sub(low, f64x2.floor(low)), f64x2.sub(high, f64x2.floor(high)));
}

function marksAt<T>(at: i32, scale: f32): v128 {
  if (inline.always(isOver<T>(at))) mend<T>(at);
  return f32x4.ne(inline.always(restsAt<T>(at, scale)), f32x4.splat(0));
}

function mark<T>(input: i32, count: i32, marks: i32, scale: f32): void {
  const size = 4 * <i32>sizeof<T>();
  let any = i32x4.splat(0);
  for (let i = 0, at = input; i < count; i += 16, at += 4 * size) {
    const low = i16x8.narrow_i32x4_s(inline.always(marksAt<T>(at, scale)), inline.always(marksAt<T>(at + size, scale)));
    const high = i16x8.narrow_i32x4_s(
      inline.always(marksAt<T>(at + 2 * size, scale)),
      inline.always(marksAt<T>(at + 3 * size, scale)),
    );
    const bytes = i8x16.narrow_i16x8_s(low, high);
    v128.store(marks + i, bytes);
    any = v128.or(any, bytes);
  }
  inexact = v128.any_true(any);
}

function widened(at: i32, channels: i32): v128 {
  const own = v128.load(at);
  if (i8x16.all_true(own)) return own;
  let before = i32x4.splat(0);
  let after = before;
  for (let away = channels; away <= REACH * channels; away += channels) {
    before = v128.or(before, v128.load(at - away));
    after = v128.or(after, v128.load(at + away));
  }
  return v128.or(own, v128.and(before, after));
}

function nextRandom(state: v128): v128 {
  const a = v128.xor(state, i32x4.shl(state, 13));
  const b = v128.xor(a, i32x4.shr_u(a, 17));
  return v128.xor(b, i32x4.shl(b, 5));
}

/** Rounds four samples, after adding to those under `wanted` the sum of two uniform values: the halves of `bits`. */
function rounded<T>(at: i32, scale: f32, bits: v128, wanted: v128): v128 {
  const noise = v128.and(wanted, i32x4.extadd_pairwise_i16x8_s(bits));
  const rest = f32x4.mul(inline.always(restsAt<T>(at, scale)), f32x4.splat(65536));
  // Adding 2^23 leaves a whole number in the low bits of a float, which is quicker than a conversion that saturates.
  const fraction = i32x4.sub(f32x4.add(f32x4.floor(rest), f32x4.splat(8388608)), i32x4.splat(0x4b000000 - 32768));
  const steps = i32x4.trunc_sat_f32x4_s(inline.always(stepsAt<T>(at, scale)));
  return i32x4.add(steps, i32x4.shr_s(i32x4.add(fraction, noise), 16));
}

/** Stores four samples as twelve bytes, and four more that the next store replaces. */
function store24(at: i32, samples: v128): void {
  const held = i32x4.max_s(i32x4.min_s(samples, i32x4.splat(0x7fffff)), i32x4.splat(-0x800000));
  v128.store(at, i8x16.swizzle(held, i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1)));
}

function quantize<T>(input: i32, count: i32, channels: i32, marks: i32, out: i32, bytes: i32, dither: bool): void {
  const scale = <f32>(1 << (8 * bytes - 1));
  const size = 4 * <i32>sizeof<T>();
  clipped = 0;
  invalid = 0;
  memory.fill(input + count * sizeof<T>(), 0, 4 * size);
  memory.fill(marks + count, 0, REACH * channels + 32);
  mark<T>(input, count, marks, scale);
  let state = random;
  for (let i = 0, at = input; i < count; i += 16) {
    let wanted = dither && inexact ? inline.always(widened(marks + i, channels)) : i32x4.splat(0);
    for (let half = 0; half < 2; half++, at += 2 * size, out += 8 * bytes) {
      const eight = i16x8.extend_low_i8x16_s(wanted);
      const bits = inline.always(nextRandom(state));
      state = inline.always(nextRandom(bits));
      const low = inline.always(rounded<T>(at, scale, bits, i32x4.extend_low_i16x8_s(eight)));
      const high = inline.always(rounded<T>(at + size, scale, state, i32x4.extend_high_i16x8_s(eight)));
      if (bytes === 2) {
        v128.store(out, i16x8.narrow_i32x4_s(low, high));
      } else {
        inline.always(store24(out, low));
        inline.always(store24(out + 12, high));
      }
      wanted = i64x2.shuffle(wanted, wanted, 1, 1);
    }
  }
  random = state;
}

// Each reads and writes up to sixteen samples past the end, and changes the input where it is past full scale.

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
