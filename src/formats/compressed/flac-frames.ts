// Cuts a FLAC stream into frames, and reads where each belongs in time. The decoder's own parser drops a damaged frame
// without a word, which would shift all that follows.

const SAMPLE_BITS = [0, 8, 12, -1, 16, 20, 24, 32];
const LONGEST_HEAD_BYTES = 16;
/** No frame is longer. What is, is damage. */
const LONGEST_FRAME_BYTES = 2 ** 21;

interface FrameHead {
  /** Counted in frames of audio if the block size varies, and otherwise in blocks. */
  readonly number: number;
  readonly nextNumber: number;
  readonly frames: number;
}

interface FlacFrame extends FrameHead {
  readonly bytes: Buffer;
  /** How much audio is missing after it, going by the number of the next one. */
  readonly lostFrames: number;
}

function crc(bytes: Buffer, bits: number, polynomial: number): number {
  let sum = 0;
  for (const byte of bytes) {
    sum ^= byte << (bits - 8);
    for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum >> (bits - 1) ? polynomial : 0)) & ((1 << bits) - 1);
  }
  return sum;
}

/** Whether a frame ends in its own checksum. */
export function isWholeFrame({ bytes }: FlacFrame): boolean {
  return crc(bytes, 16, 0x8005) === 0;
}

function headAt(bytes: Buffer, at: number, channels: number, bits: number): FrameHead | undefined {
  if ((bytes[at + 1] & 0xfe) !== 0xf8 || at + 8 > bytes.length) return undefined;
  const [sizeCode, rateCode, layout] = [bytes[at + 2] >> 4, bytes[at + 2] & 15, bytes[at + 3] >> 4];
  if (sizeCode === 0 || rateCode === 15 || layout > 10 || bytes[at + 3] & 1) return undefined;
  if ((layout > 7 ? 2 : layout + 1) !== channels) return undefined;
  if ((SAMPLE_BITS[(bytes[at + 3] >> 1) & 7] || bits) !== bits) return undefined;
  // The number is coded as UTF-8 codes a character.
  const ones = Math.clz32(~(bytes[at + 4] << 24));
  let end = at + 4 + Math.max(1, ones);
  const number = bytes
    .subarray(at + 5, end)
    .reduce((sum, byte) => sum * 64 + (byte & 63), bytes[at + 4] & (127 >> ones));
  let frames = sizeCode === 1 ? 192 : sizeCode < 6 ? 144 << sizeCode : 1 << sizeCode;
  if (sizeCode === 6 || sizeCode === 7) {
    frames = 1 + (sizeCode === 6 ? bytes[end] : bytes[end] * 256 + bytes[end + 1]);
    end += sizeCode - 5;
  }
  if (rateCode >= 12) end += rateCode === 12 ? 1 : 2;
  if (crc(bytes.subarray(at, end), 8, 7) !== bytes[end]) return undefined;
  return { number, frames, nextNumber: number + (bytes[at + 1] & 1 ? frames : 1) };
}

/**
 * Compressed data can look like the head of a frame. So a head counts only if its number follows that of the frame
 * before, or, after damage, once a later head follows it.
 */
export function* flacFrames(pieces: Iterable<Buffer>, channels: number, bits: number): Generator<FlacFrame> {
  type Found = FrameHead & { at: number };
  let bytes: Buffer = Buffer.alloc(0);
  let scanned = 0;
  let current: Found | undefined;
  let doubtful: Found[] = [];

  function* advance(next: Found): Generator<FlacFrame> {
    if (current) {
      const { at, frames, number, nextNumber } = current;
      const lostFrames = Math.max(0, ((next.number - nextNumber) * frames) / (nextNumber - number));
      yield { ...current, bytes: bytes.subarray(at, next.at), lostFrames };
    }
    current = next;
  }

  function* scan(end: number): Generator<FlacFrame> {
    for (let at = bytes.indexOf(0xff, scanned); at >= 0 && at < end; at = bytes.indexOf(0xff, at + 1)) {
      const head = headAt(bytes, at, channels, bits);
      if (!head) continue;
      if (head.number !== (current?.nextNumber ?? 0)) {
        const vouched = doubtful.find(({ nextNumber }) => nextNumber === head.number);
        doubtful = [...doubtful.slice(-7), { ...head, at }];
        if (!vouched) continue;
        yield* advance(vouched);
      }
      yield* advance({ ...head, at });
      doubtful = [];
    }
    scanned = Math.max(scanned, end);
  }

  for (const piece of pieces) {
    const cut = Math.max(current?.at ?? 0, scanned - LONGEST_FRAME_BYTES);
    for (const found of [...doubtful, ...(current ? [current] : [])]) found.at = Math.max(0, found.at - cut);
    bytes = Buffer.concat([bytes.subarray(cut), piece]);
    scanned -= cut;
    yield* scan(bytes.length - LONGEST_HEAD_BYTES);
  }
  yield* scan(bytes.length);
  if (current) yield { ...current, bytes: bytes.subarray(current.at), lostFrames: 0 };
}
