// AssemblyScript. Decodes the subframes of one FLAC frame, by RFC 9639. src/formats/coded/flac-kernel.ts is the caller,
// and draws the memory. It has no plain twin: the reference decoder is the oracle of its tests.

const COEFFICIENTS = 8192;
const BAD = -1;
const CUT_SHORT = -2;

// The input is kept a second time with its bytes in reverse, so that one load gives the next bits in their order.
let top: i32 = 0;
/** In bits, from the start of the input. */
let at: i32 = 0;
let end: i32 = 0;

/** Fills the tables of the frame's CRC, for eight bytes at a time, at 0. */
export function prepare(): void {
  for (let byte = 0; byte < 256; byte++) {
    let sum = byte << 8;
    for (let table = 0; table < 8; table++) {
      for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum & 0x8000 ? 0x8005 : 0)) & 0xffff;
      store<u16>(512 * table + 2 * byte, sum);
    }
  }
}

/** Copies the input, in reverse, to end at `reversedEnd`. */
export function mirror(input: i32, count: i32, reversedEnd: i32): void {
  top = reversedEnd - 8;
  for (let done = 0; done < count; done += 8) store<u64>(top - done, bswap<u64>(load<u64>(input + done)));
  end = 8 * count;
}

function entry(table: i32, byte: i32): i32 {
  return load<u16>(512 * table + 2 * byte);
}

function crc(from: i32, to: i32): i32 {
  let sum = 0;
  for (; from + 8 <= to; from += 8) {
    sum =
      entry(7, load<u8>(from) ^ (sum >> 8)) ^
      entry(6, load<u8>(from, 1) ^ (sum & 255)) ^
      (entry(5, load<u8>(from, 2)) ^ entry(4, load<u8>(from, 3)) ^ entry(3, load<u8>(from, 4))) ^
      (entry(2, load<u8>(from, 5)) ^ entry(1, load<u8>(from, 6)) ^ entry(0, load<u8>(from, 7)));
  }
  for (; from < to; from++) sum = ((sum << 8) & 0xffff) ^ entry(0, load<u8>(from) ^ (sum >> 8));
  return sum;
}

/** At least 57 bits from a place on, at the top. */
function peek(base: i32, bit: i32): u64 {
  return load<u64>(base - (bit >> 3)) << (bit & 7);
}

function unsigned(bits: i32): i32 {
  const value = (peek(top, at) >>> 1) >>> (63 - bits);
  at += bits;
  return value as i32;
}

function signed(bits: i32): i64 {
  if (bits === 0) return 0;
  const value = (peek(top, at) as i64) >> (64 - bits);
  at += bits;
  return value;
}

function unary(): i32 {
  const start = at;
  while (at <= end && peek(top, at) >>> 8 === 0) at += 56;
  at += (clz(peek(top, at)) as i32) + 1;
  return at - start - 1;
}

function unfolded(value: u32): i64 {
  return ((value >>> 1) ^ (0 - (value & 1))) as i32;
}

/** Reads Rice codes, two for each load where they fit. */
function rice(out: i32, count: i32, parameter: i32): void {
  const base = top;
  const stop = out + 8 * count;
  const tail = (parameter + 1) as u64;
  const one = 1 << parameter;
  let bit = at;
  while (out < stop) {
    const window = inline.always(peek(base, bit));
    const zeros = clz(window);
    const length = zeros + tail;
    const rest = window << length;
    const moreZeros = clz(rest);
    const moreLength = moreZeros + tail;
    if (length + moreLength <= 57 && out + 8 < stop) {
      // What is shifted down holds the stop bit too, which is worth one step of the quotient.
      store<i64>(out, inline.always(unfolded(((window >>> (64 - length)) as u32) + ((zeros as u32) - 1) * one)));
      store<i64>(
        out,
        inline.always(unfolded(((rest >>> (64 - moreLength)) as u32) + ((moreZeros as u32) - 1) * one)),
        8,
      );
      bit += (length + moreLength) as i32;
      out += 16;
    } else {
      at = bit;
      const quotient = unary();
      store<i64>(out, unfolded((quotient << parameter) | unsigned(parameter)));
      bit = at;
      out += 8;
      if (bit > end) break;
    }
  }
  at = bit;
}

function residual(out: i32, frames: i32, order: i32): bool {
  const method = unsigned(2);
  const partitions = 1 << unsigned(4);
  const each = frames / partitions;
  if (method > 1 || each * partitions !== frames || each < order) return false;
  for (let partition = 0; partition < partitions && at <= end; partition++) {
    const count = partition === 0 ? each - order : each;
    const parameter = unsigned(4 + method);
    if (parameter === (16 << method) - 1) {
      const bits = unsigned(5);
      for (let i = 0; i < count; i++) store<i64>(out + 8 * i, signed(bits));
    } else {
      rice(out, count, parameter);
    }
    out += 8 * count;
  }
  return true;
}

function coefficient(index: i32): i64 {
  return load<i64>(COEFFICIENTS + 8 * index);
}

/** Adds the prediction to each residual. The coefficients past `order` are 0, up to the next multiple of four. */
function predict(out: i32, stop: i32, order: i32, shift: i64): void {
  const c0 = coefficient(0);
  const c1 = coefficient(1);
  const c2 = coefficient(2);
  const c3 = coefficient(3);
  const c4 = coefficient(4);
  const c5 = coefficient(5);
  const c6 = coefficient(6);
  const c7 = coefficient(7);
  let last = load<i64>(out - 8);
  if (order <= 4) {
    for (let past = out - 32; past < stop - 32; past += 8) {
      const older = c3 * load<i64>(past) + c2 * load<i64>(past, 8) + c1 * load<i64>(past, 16);
      last = load<i64>(past, 32) + ((older + c0 * last) >> shift);
      store<i64>(past, last, 32);
    }
    return;
  }
  for (let past = out - 64; past < stop - 64; past += 8) {
    let older = c7 * load<i64>(past) + c6 * load<i64>(past, 8) + c5 * load<i64>(past, 16) + c4 * load<i64>(past, 24);
    for (let index = 8, far = past - 32; index < order; index += 4, far -= 32) {
      const own = COEFFICIENTS + 8 * index;
      older +=
        load<i64>(own) * load<i64>(far, 24) +
        load<i64>(own, 8) * load<i64>(far, 16) +
        load<i64>(own, 16) * load<i64>(far, 8) +
        load<i64>(own, 24) * load<i64>(far);
    }
    older += c3 * load<i64>(past, 32) + c2 * load<i64>(past, 40) + c1 * load<i64>(past, 48);
    last = load<i64>(past, 64) + ((older + c0 * last) >> shift);
    store<i64>(past, last, 64);
  }
}

/** The fixed predictors are binomial coefficients with alternating signs. */
function setFixed(order: i32): void {
  for (let index = 0, value = order; index < order; index++) {
    store<i64>(COEFFICIENTS + 8 * index, value);
    value = (-value * (order - index - 1)) / (index + 2);
  }
}

function subframe(out: i32, frames: i32, width: i32): bool {
  const head = unsigned(8);
  const kind = head >> 1;
  const wasted = head & 1 ? unary() + 1 : 0;
  const bits = width - wasted;
  const stop = out + 8 * frames;
  if (bits <= 0 || kind > 63) return false;
  if (kind === 0) {
    const value = signed(bits);
    for (let to = out; to < stop; to += 8) store<i64>(to, value);
  } else if (kind === 1) {
    for (let to = out; to < stop; to += 8) store<i64>(to, signed(bits));
  } else {
    const order = kind >= 32 ? kind - 31 : kind - 8;
    if (order < 0 || order > frames || (kind < 32 && order > 4)) return false;
    for (let i = 0; i < order; i++) store<i64>(out + 8 * i, signed(bits));
    memory.fill(COEFFICIENTS, 0, 8 * 32);
    let shift: i64 = 0;
    if (kind < 32) {
      setFixed(order);
    } else {
      const precision = unsigned(4) + 1;
      shift = signed(5);
      if (precision === 16 || shift < 0) return false;
      for (let i = 0; i < order; i++) store<i64>(COEFFICIENTS + 8 * i, signed(precision));
    }
    if (!residual(out + 8 * order, frames, order)) return false;
    if (order > 0 && at <= end) predict(out + 8 * order, stop, order, shift);
  }
  if (wasted > 0) for (let to = out; to < stop; to += 8) store<i64>(to, load<i64>(to) << wasted);
  return true;
}

/** Turns a side channel and its partner into left and right. */
function unmix(first: i32, second: i32, frames: i32, layout: i32): void {
  for (const stop = first + 8 * frames; first < stop; first += 8, second += 8) {
    const a = load<i64>(first);
    const b = load<i64>(second);
    const left = layout === 8 ? a : layout === 9 ? a + b : ((a << 1) + (b & 1) + b) >> 1;
    store<i64>(first, left);
    store<i64>(second, left - (layout === 9 ? a : b));
  }
}

/** Puts one channel among the others, at the top of its bytes. */
function put(from: i32, frames: i32, out: i32, stride: i32, bytes: i32, shift: i32): void {
  const stop = from + 8 * frames;
  if (bytes === 2) {
    for (; from < stop; from += 8, out += stride) store<u16>(out, load<i32>(from) << shift);
  } else if (bytes === 3) {
    for (; from < stop; from += 8, out += stride) {
      const value = load<i32>(from) << shift;
      store<u16>(out, value);
      store<u8>(out, value >> 16, 2);
    }
  } else if (bytes === 4) {
    for (; from < stop; from += 8, out += stride) store<i32>(out, load<i32>(from) << shift);
  } else {
    for (; from < stop; from += 8, out += stride) store<u8>(out, (load<i32>(from) << shift) + 128);
  }
}

/**
 * Decodes the frame that lies `start` bytes into the input, and whose subframes lie at `body`. Returns where it ends,
 * or BAD, or CUT_SHORT if the input ends first. `planes` has room for two channels of i64.
 */
export function frame(
  input: i32,
  start: i32,
  body: i32,
  frames: i32,
  layout: i32,
  bits: i32,
  planes: i32,
  out: i32,
): i32 {
  const channels = layout > 7 ? 2 : layout + 1;
  const bytes = (bits + 7) >> 3;
  const stride = channels * bytes;
  const second = planes + 8 * frames;
  at = 8 * body;
  for (let channel = 0; channel < channels; channel++) {
    const isSide = layout > 7 && channel === (layout === 9 ? 0 : 1);
    const whole = subframe(layout > 7 && channel === 1 ? second : planes, frames, isSide ? bits + 1 : bits);
    if (at + 16 > end) return CUT_SHORT;
    if (!whole) return BAD;
    if (layout <= 7) put(planes, frames, out + channel * bytes, stride, bytes, 8 * bytes - bits);
  }
  const stop = ((at + 7) >> 3) + 2;
  if (8 * stop > end) return CUT_SHORT;
  if (crc(input + start, input + stop) !== 0) return BAD;
  if (layout > 7) {
    unmix(planes, second, frames, layout);
    put(planes, frames, out, stride, bytes, 8 * bytes - bits);
    put(second, frames, out + bytes, stride, bytes, 8 * bytes - bits);
  }
  return stop;
}
