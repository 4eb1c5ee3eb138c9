// Steps from one chunk to the next, also where a size is wrong.

import { MAX_CHUNKS } from '../header.ts';
import type { HeaderReader } from '../header-reader.ts';
import { id3Bytes } from '../tags/id3-size.ts';
import { ID3V1_BYTES } from '../tags/id3v1.ts';
import { type Dialect, headAt, paddingBytes, W64 } from './dialect.ts';

/** Ids that are common enough to be believed whatever size follows them. */
export const FAMILIAR = /^(fmt |data|LIST|list|cue |smpl|bext|iXML|id3 |ID3 |JUNK|fact|COMM|SSND|MARK)$/;

const APE_HEAD_BYTES = 32;

export interface Chunk {
  readonly id: string;
  /** Where its body starts. */
  readonly offsetBytes: number;
  readonly sizeBytes: number;
}

/** Whether four bytes could be the id of a chunk. Some writers end a short one with a zero and not a space. */
export function isName(id: string): boolean {
  return /^[!-~\xa9][ -~]{2}[ -~\0]$/.test(id);
}

/** Judges where chunks start and end in a file whose sizes and padding cannot be trusted. */
export class Chain {
  constructor(
    readonly reader: HeaderReader,
    readonly dialect: Dialect,
  ) {}

  /** The chunk whose head is at `at`, if its id and size are plausible. */
  chunkAt(at: number): Chunk | undefined {
    const chunk = this.declaredAt(at);
    if (!chunk) return undefined;
    const { id, offsetBytes, sizeBytes } = chunk;
    if (FAMILIAR.test(id)) return { ...chunk, sizeBytes: Math.max(0, sizeBytes) };
    const named = this.dialect === W64 || isName(id);
    return named && sizeBytes >= 0 && offsetBytes + sizeBytes <= this.reader.sizeBytes ? chunk : undefined;
  }

  /** Where the next chunk starts, if at `at` lies one whose id is rubbish but whose size leads straight to another. */
  afterNameless(at: number): number | undefined {
    const chunk = this.declaredAt(at);
    const next = chunk && chunk.sizeBytes > 0 ? this.after(chunk) : undefined;
    return next !== undefined && this.chunkAt(next) && this.likelihood(next) >= 2 ? next : undefined;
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

  /** The size of the ID3 or APE tag at `at`, or 0. */
  tagBytesAt(at: number): number {
    const { reader } = this;
    if (at === reader.sizeBytes - ID3V1_BYTES && reader.text(at, 3) === 'TAG') return ID3V1_BYTES;
    const head = reader.bytes(at, APE_HEAD_BYTES);
    const isApe = head.length === APE_HEAD_BYTES && head.toString('latin1', 0, 8) === 'APETAGEX';
    const sizeBytes = isApe ? APE_HEAD_BYTES + head.readUInt32LE(12) : id3Bytes(head);
    return at + sizeBytes <= reader.sizeBytes ? sizeBytes : 0;
  }

  private declaredAt(at: number): Chunk | undefined {
    const head = this.reader.bytes(at, this.dialect.headBytes);
    if (head.length < this.dialect.headBytes) return undefined;
    return { ...headAt(this.dialect, head, 0), offsetBytes: at + head.length };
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
