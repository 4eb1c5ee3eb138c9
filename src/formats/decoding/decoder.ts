import type { Compression, Header, HeaderReader } from '../header.ts';

export type CompressedHeader = Header & { readonly compression: Compression };

/** What a decoder reads from and writes to. */
export interface DecoderPorts {
  readonly fd: number;
  readonly reader: HeaderReader;
  readonly header: CompressedHeader;
  /** Takes samples in the header's encoding. It throws once the owner has asked to stop. */
  write(bytes: Uint8Array): void;
  silence(frames: number): void;
  /** Says that something is damaged at the point that decoding has reached. */
  damaged(): void;
  warn(warning: string): void;
}

/** Interleaves frames `from` up to `to` of some channels. */
export function interleaved(channels: readonly Float32Array[], from: number, to: number): Float32Array {
  const { length } = channels;
  const samples = new Float32Array(Math.max(0, to - from) * length);
  channels.forEach((channel, index) => {
    for (let frame = from, at = index; frame < to; frame++, at += length) samples[at] = channel[frame];
  });
  return samples;
}

export function bytesOf({ buffer, byteOffset, byteLength }: Float32Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
