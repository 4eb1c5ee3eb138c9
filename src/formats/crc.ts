// The cyclic checksums of FLAC, Ogg and LAME's header.

/** What each byte adds to a checksum of `bits` bits whose highest bit comes first. */
export function crcTable(bits: number, polynomial: number): Uint32Array {
  return Uint32Array.from({ length: 256 }, (_, byte) => {
    let sum = byte << 24;
    for (let bit = 0; bit < 8; bit++) sum = (sum << 1) ^ (sum < 0 ? polynomial << (32 - bits) : 0);
    return sum >>> (32 - bits);
  });
}

export function crcOf(bytes: Uint8Array, bits: number, table: Uint32Array, before = 0): number {
  let sum = before;
  for (let at = 0; at < bytes.length; at++) sum = (sum << 8) ^ table[((sum >>> (bits - 8)) ^ bytes[at]) & 255];
  return (sum << (32 - bits)) >>> (32 - bits);
}
