// How RIFF, IFF and W64 each spell a chunk.
/** How one family of chunked files spells a chunk: an id, a size, the body, and padding. */
export interface Dialect {
  readonly bigEndian: boolean;
  /** 4, or 16 where ids are GUIDs. */
  readonly idBytes: number;
  readonly headBytes: number;
  readonly alignBytes: number;
}

export const RIFF: Dialect = { bigEndian: false, idBytes: 4, headBytes: 8, alignBytes: 2 };
/** That of RIFX and AIFF. */
export const IFF: Dialect = { ...RIFF, bigEndian: true };
/** Its sizes have 64 bits, and count the head too. */
export const W64: Dialect = { bigEndian: false, idBytes: 16, headBytes: 24, alignBytes: 8 };

export const LARGEST_SIZE = 0xffffffff;

/** Most W64 ids are those of RIFF, followed by this. */
const GUID_TAIL = 'f3acd3118cd100c04f8edb8a';
const OTHER_GUIDS = new Map([
  ['RIFF', '726966662e91cf11a5d628db04c10000'],
  ['LIST', '6c6973742f91cf11a5d628db04c10000'],
]);

/** An unsigned number of 1 to 8 bytes. Past 2^53 it is not exact, but still larger than any file. */
export function numberAt({ bigEndian }: Dialect, bytes: Buffer, at: number, size = 4): number {
  if (size === 8) return Number(bigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
  return bigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);
}

/** Unsigned numbers in a row, each given as its size in bytes and its value. A value that is too large sticks at the top. */
export function packed({ bigEndian }: Dialect, ...fields: [size: number, value: number][]): Buffer {
  return Buffer.concat(
    fields.map(([size, value]) => {
      const bytes = Buffer.alloc(size);
      if (size === 8) bytes.writeBigUInt64LE(BigInt(value));
      else bytes.writeUIntLE(Math.min(value, 256 ** size - 1), 0, size);
      return bigEndian ? bytes.reverse() : bytes;
    }),
  );
}

export function idBytesOf(dialect: Dialect, id: string): Buffer {
  if (dialect !== W64) return Buffer.from(id, 'latin1');
  const guid = id.length > 4 ? id : (OTHER_GUIDS.get(id) ?? Buffer.from(id, 'latin1').toString('hex') + GUID_TAIL);
  return Buffer.from(guid, 'hex');
}

/** The id and body size in the head at `at`. A GUID that stands for no four letters is given in hex. */
export function headAt(dialect: Dialect, bytes: Buffer, at: number): { id: string; sizeBytes: number } {
  const letters = bytes.toString('latin1', at, at + 4);
  if (dialect !== W64) return { id: letters, sizeBytes: numberAt(dialect, bytes, at + 4) };
  const guid = bytes.toString('hex', at, at + 16);
  const id = guid.endsWith(GUID_TAIL) ? letters : guid === OTHER_GUIDS.get('LIST') ? 'LIST' : guid;
  return { id, sizeBytes: numberAt(dialect, bytes, at + 16, 8) - dialect.headBytes };
}

export function paddingBytes({ alignBytes }: Dialect, sizeBytes: number): number {
  return (alignBytes - (sizeBytes % alignBytes)) % alignBytes;
}

export function chunkHead(dialect: Dialect, id: string, sizeBytes: number): Buffer {
  const size = packed(dialect, dialect === W64 ? [8, sizeBytes + dialect.headBytes] : [4, sizeBytes]);
  return Buffer.concat([idBytesOf(dialect, id), size]);
}

/** A whole chunk, padded. */
export function chunkOf(dialect: Dialect, id: string, body: Buffer): Buffer {
  return Buffer.concat([chunkHead(dialect, id, body.length), body, Buffer.alloc(paddingBytes(dialect, body.length))]);
}

/** The chunks inside a list, as far as they make sense. Pad bytes may be missing, or not zero. */
export function* innerChunks(dialect: Dialect, list: Buffer): Generator<{ id: string; body: Buffer }> {
  const inner = dialect.bigEndian ? IFF : RIFF;
  const startsChunk = (at: number): boolean =>
    at + 8 <= list.length &&
    /^[\w ]{4}$/.test(list.toString('latin1', at, at + 4)) &&
    at + 8 + numberAt(inner, list, at + 4) <= list.length;
  for (let at = 4; startsChunk(at); ) {
    const { id, sizeBytes } = headAt(inner, list, at);
    yield { id, body: list.subarray(at + 8, at + 8 + sizeBytes) };
    at += 8 + sizeBytes;
    if (sizeBytes % 2 === 1 && startsChunk(at + 1)) at++;
  }
}
