// Reads the bits of FLAC frames, and their Rice codes. The input is kept a second time with its bytes in reverse, so that
// one load gives the next bits in their order.

let top: i32 = 0;
/** In bits, from the start of the input. */
export let at: i32 = 0;
export let end: i32 = 0;

export function moveTo(bit: i32): void {
  at = bit;
}

/** Copies the input, in reverse, to end at `reversedEnd`. */
export function mirror(input: i32, count: i32, reversedEnd: i32): void {
  top = reversedEnd - 8;
  if (ASC_FEATURE_SIMD) {
    for (let done = 0; done < count; done += 16) {
      const bytes = v128.load(input + done);
      v128.store(top - 8 - done, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    }
  } else {
    for (let done = 0; done < count; done += 8) store<u64>(top - done, bswap<u64>(load<u64>(input + done)));
  }
  end = 8 * count;
}

/** At least 57 bits from a place on, at the top. */
function peek(base: i32, bit: i32): u64 {
  return load<u64>(base - (bit >> 3)) << (bit & 7);
}

export function unsigned(bits: i32): i32 {
  const value = (peek(top, at) >>> 1) >>> (63 - bits);
  at += bits;
  return value as i32;
}

export function signed(bits: i32): i64 {
  if (bits === 0) return 0;
  const value = (peek(top, at) as i64) >> (64 - bits);
  at += bits;
  return value;
}

export function unary(): i32 {
  const start = at;
  while (at <= end && peek(top, at) >>> 8 === 0) at += 56;
  at += (clz(peek(top, at)) as i32) + 1;
  return at - start - 1;
}

function unfolded(value: u32): i64 {
  return ((value >>> 1) ^ (0 - (value & 1))) as i32;
}

/** Stores the Rice code whose quotient is `zeros`, and whose remainder has been turned to the bottom of `turned`. */
function storeRice(out: i32, zeros: u64, turned: u64, mask: u32): void {
  store<i64>(out, inline.always(unfolded((zeros as u32) * (mask + 1) + ((turned as u32) & mask))));
}

/** Reads Rice codes, two or four for each load, until some do not fit in one. Returns where it has got to. */
function shortRice(out: i32, stop: i32, parameter: i32, each: i32): i32 {
  const base = top;
  const tail = (parameter + 1) as u64;
  const mask: u32 = (1 << parameter) - 1;
  let bit = at;
  for (const last = stop - 8 * each; out <= last; out += 8 * each) {
    let window = inline.always(peek(base, bit));
    let zeros = clz(window);
    let length = zeros + tail;
    window = rotl(window, length);
    inline.always(storeRice(out, zeros, window, mask));
    zeros = clz(window);
    window = rotl(window, zeros + tail);
    length += zeros + tail;
    inline.always(storeRice(out + 8, zeros, window, mask));
    if (each === 4) {
      zeros = clz(window);
      window = rotl(window, zeros + tail);
      length += zeros + tail;
      inline.always(storeRice(out + 16, zeros, window, mask));
      zeros = clz(window);
      length += zeros + tail;
      inline.always(storeRice(out + 24, zeros, rotl(window, zeros + tail), mask));
    }
    if (length > 57) break;
    bit += length as i32;
  }
  at = bit;
  return out;
}

export function rice(out: i32, count: i32, parameter: i32): void {
  for (const stop = out + 8 * count; out < stop && at <= end; out += 8) {
    if (parameter <= 10) out = inline.always(shortRice(out, stop, parameter, 4));
    else if (parameter <= 26) out = inline.always(shortRice(out, stop, parameter, 2));
    if (out === stop) return;
    const quotient = unary();
    store<i64>(out, unfolded((quotient << parameter) | unsigned(parameter)));
  }
}
