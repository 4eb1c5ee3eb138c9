import { readAt } from '../system/index.ts';
import type { FileMarker, Metadata } from './metadata.ts';
import type { Pcm } from './pcm.ts';

export const MAX_CHANNELS = 1024;
export const MAX_SAMPLE_RATE = 10_000_000;
export const MAX_CHUNKS = 100_000;

/** What a container says of its audio. */
export interface Header extends Omit<Pcm, 'path' | 'fd' | 'fault' | 'checksum'> {
  readonly container: string;
  readonly sampleRate: number;
  /** The WAVE speaker bits, or 0 where the file names no speakers. */
  readonly channelMask: number;
  readonly markers?: readonly FileMarker[];
  readonly metadata?: Metadata;
  /** What was wrong with the file, and what was assumed. */
  readonly warnings: readonly string[];
}

/** What the user says of a file that has no header. `format` is as typed, such as s16 or s24be. */
export interface RawShape {
  readonly sampleRate: number;
  readonly channels: number;
  readonly format: string;
}

/** A header that cannot be used. The message is the cause alone; the caller adds the file's name. */
export class BadHeader extends Error {}

/** Random access to the bytes of a file whose header is being read. */
export class HeaderReader {
  constructor(
    private readonly fd: number,
    readonly sizeBytes: number,
  ) {}

  /** Up to `length` bytes: fewer at the end of the file. */
  bytes(offsetBytes: number, length: number): Buffer {
    if (offsetBytes >= this.sizeBytes) return Buffer.alloc(0);
    const buffer = Buffer.alloc(Math.min(length, this.sizeBytes - offsetBytes));
    return buffer.subarray(0, readAt(this.fd, buffer, offsetBytes));
  }

  text(offsetBytes: number, length: number): string {
    return this.bytes(offsetBytes, length).toString('latin1');
  }
}
