// Lays the samples of a FLAC frame side by side, each at the top of its bytes.

/** The layouts of stereo. Those below are so many channels, less one, each coded alone. */
export const LEFT_SIDE = 8;
export const SIDE_RIGHT = 9;
export const MID_SIDE = 10;

/** Turns a side channel and its partner into left and right. */
export function unmix(first: i32, second: i32, frames: i32, layout: i32): void {
  for (const stop = first + 8 * frames; first < stop; first += 8, second += 8) {
    const a = load<i64>(first);
    const b = load<i64>(second);
    const left = layout === LEFT_SIDE ? a : layout === SIDE_RIGHT ? a + b : a + ((b + 1) >> 1);
    store<i64>(first, left);
    store<i64>(second, left - (layout === SIDE_RIGHT ? a : b));
  }
}

/** Puts one channel among the others. */
export function put(from: i32, frames: i32, out: i32, stride: i32, bytes: i32, shift: i32): void {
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
