// The check at the end of a FLAC frame.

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

function entry(table: i32, byte: i32): i32 {
  return load<u16>(512 * table + 2 * byte);
}

export function crc(from: i32, to: i32): i32 {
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
