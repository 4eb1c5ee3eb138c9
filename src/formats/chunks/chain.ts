import { type HeaderReader, MAX_CHUNKS } from '../header.ts';
import { ID3V1_BYTES, id3Bytes } from '../tags/id3.ts';
import { type Dialect, headAt, paddingBytes, W64 } from './dialect.ts';

/** How far back from the end of a file trailing chunks are looked for. */
const TRAILER_BYTES = 2 ** 20;
/** The same for a file that is looked at again and again as it grows. */
const GROWING_TRAILER_BYTES = 2 ** 14;

/** Ids that are common enough to be believed whatever size follows them. */
const FAMILIAR = /^(fmt |data|LIST|list|cue |smpl|bext|iXML|id3 |ID3 |JUNK|fact|COMM|SSND|MARK)$/;

export interface Chunk {
  readonly id: string;
  /** Where its body starts. */
  readonly offsetBytes: number;
  readonly sizeBytes: number;
}

/** Judges where chunks start and end in a file whose sizes and padding cannot be trusted. */
export class Chain {
  constructor(
    readonly reader: HeaderReader,
    readonly dialect: Dialect,
  ) {}

  /** The chunk whose head is at `at`, if its id and size are plausible. */
  chunkAt(at: number): Chunk | undefined {
    const { reader, dialect } = this;
    const head = reader.bytes(at, dialect.headBytes);
    if (head.length < dialect.headBytes) return undefined;
    const { id, sizeBytes } = headAt(dialect, head, 0);
    const chunk = { id, offsetBytes: at + head.length, sizeBytes: Math.max(0, sizeBytes) };
    if (FAMILIAR.test(id)) return chunk;
    const named = dialect === W64 || /^[!-~\xa9][ -~]{3}$/.test(id);
    return named && sizeBytes >= 0 && chunk.offsetBytes + sizeBytes <= reader.sizeBytes ? chunk : undefined;
  }

  /** Where the next chunk starts: after the padding, unless that was plainly left out. */
  after({ offsetBytes, sizeBytes }: Omit<Chunk, 'id'>): number {
    const end = offsetBytes + sizeBytes;
    const padded = end + paddingBytes(this.dialect, sizeBytes);
    return padded > end && this.likelihood(end) > this.likelihood(padded) ? end : padded;
  }

  /** Whether a chunk of this size is followed by the end of the file, a tag or a believable chunk. */
  closes(chunk: Omit<Chunk, 'id'>): boolean {
    return chunk.offsetBytes + chunk.sizeBytes <= this.reader.sizeBytes && this.likelihood(this.after(chunk)) >= 2;
  }

  /** Whether all that follows a chunk of this size is chunks and tags that chain exactly to the end of the file. */
  isLastBeforeTrailer(chunk: Omit<Chunk, 'id'>): boolean {
    let last: Omit<Chunk, 'id'> | undefined = chunk;
    for (let count = 0; last && last.offsetBytes + last.sizeBytes <= this.reader.sizeBytes; count++) {
      const at: number = this.after(last);
      if (at >= this.reader.sizeBytes || count === MAX_CHUNKS) return true;
      last = this.tagBytesAt(at) > 0 ? { offsetBytes: at, sizeBytes: this.tagBytesAt(at) } : this.chunkAt(at);
    }
    return false;
  }

  /** The size of the ID3 tag at `at`, or 0. */
  tagBytesAt(at: number): number {
    const { reader } = this;
    if (at === reader.sizeBytes - ID3V1_BYTES && reader.text(at, 3) === 'TAG') return ID3V1_BYTES;
    const sizeBytes = id3Bytes(reader.bytes(at, 10));
    return at + sizeBytes <= reader.sizeBytes ? sizeBytes : 0;
  }

  /** The earliest place from `fromBytes` on where chunks and tags start that chain exactly to the end of the file. */
  trailerStart(fromBytes: number, growing: boolean): number {
    const { reader, dialect } = this;
    const base = Math.max(fromBytes, reader.sizeBytes - (growing ? GROWING_TRAILER_BYTES : TRAILER_BYTES));
    const tail = reader.bytes(base, TRAILER_BYTES);
    const view = new DataView(tail.buffer, tail.byteOffset, tail.length);
    // A last zero may be the pad byte of the file as a whole.
    const starts = new Set([tail.length, tail.length - (tail.at(-1) === 0 ? 1 : 0)]);
    let first = tail.length;
    for (let at = tail.length - dialect.headBytes; at >= 0; at--) {
      const mayBeTag = tail[at] === 0x54 || (tail[at] === 0x49 && tail[at + 1] === 0x44);
      let chains = false;
      if (view.getUint32(at + dialect.idBytes, !dialect.bigEndian) <= tail.length && tail[at] > 0x20) {
        const { id, sizeBytes } = headAt(dialect, tail, at);
        const end = at + dialect.headBytes + sizeBytes;
        const reaches = starts.has(end) || starts.has(end + paddingBytes(dialect, sizeBytes));
        chains = reaches && (FAMILIAR.test(id) || (sizeBytes > 0 && /^\w[\w ]{3,}$/.test(id)));
      }
      if (!chains && mayBeTag) chains = starts.has(at + (this.tagBytesAt(base + at) || Number.NaN));
      if (chains) first = at;
      if (chains) starts.add(at);
    }
    return base + first;
  }

  /** From 0, where nothing starts at `at`, to 2 and more where something surely does. */
  private likelihood(at: number): number {
    if (at >= this.reader.sizeBytes || this.tagBytesAt(at) > 0) return 2;
    const chunk = this.chunkAt(at);
    if (!chunk) return 0;
    const end = chunk.offsetBytes + chunk.sizeBytes;
    const goesOn = [end, end + paddingBytes(this.dialect, chunk.sizeBytes)].some(
      (next) => next === this.reader.sizeBytes || this.tagBytesAt(next) > 0 || this.chunkAt(next),
    );
    return 1 + (FAMILIAR.test(chunk.id) ? 2 : 0) + (goesOn ? 1 : 0);
  }
}
