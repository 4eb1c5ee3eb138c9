// The bits of a frame, and the reservoir of those that earlier frames left for it. Places count from the start of:
//
//     | side information | reservoir | the frame's own main data | zeros |
//
// The bytes lie in memory in reverse, so that one load gives the next bits in their order.

const SIDE_BYTES = 32;
const RESERVOIR_BYTES = 512;
/** Where the frame's own main data starts. */
export const OWN_AT = SIDE_BYTES + RESERVOIR_BYTES;
/** No frame has more than 1,441 bytes. */
export const MOST_FRAME_BYTES = 1456;
/** More than the scale factors of a granule and one code, which are read before the end is looked at. */
const ZERO_BYTES = 64;
const SIZE_BYTES = OWN_AT + MOST_FRAME_BYTES + ZERO_BYTES;
const END = memory.data(SIZE_BYTES, 16) + SIZE_BYTES;

/** The next bit to read. */
export let position = 0;
/** How much of the reservoir has been filled since it was emptied. */
export let heldBytes = 0;

export function moveTo(bit: i32): void {
  position = bit;
}

/** At least 57 bits from a place on, at the top. */
export function peek(bit: i32): u64 {
  return load<u64>(END - 8 - (bit >> 3)) << (bit & 7);
}

export function take(bits: i32): i32 {
  const value = (inline.always(peek(position)) >>> 1) >>> (63 - bits);
  position += bits;
  return value as i32;
}

function mirror(from: usize, count: i32, place: i32): void {
  for (let done = 0; done < count; done += 16) {
    const bytes = v128.load(from + done);
    const flipped = i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    v128.store(END - 16 - place - done, flipped);
  }
}

/** Takes in the side information at `side`, and the main data at `data`. Reading starts at the first. */
export function loadFrame(side: usize, data: usize, dataBytes: i32): void {
  mirror(side, SIDE_BYTES, 0);
  mirror(data, dataBytes, OWN_AT);
  for (let done = 16; done <= ZERO_BYTES; done += 16) v128.store(END - OWN_AT - dataBytes - done, i32x4.splat(0));
  position = 0;
}

/** Moves the end of the main data so far into the reservoir. */
export function keepData(dataBytes: i32): void {
  memory.copy(END - OWN_AT, END - OWN_AT - dataBytes, RESERVOIR_BYTES);
  heldBytes = min(RESERVOIR_BYTES, heldBytes + dataBytes);
}

export function emptyReservoir(): void {
  heldBytes = 0;
}
