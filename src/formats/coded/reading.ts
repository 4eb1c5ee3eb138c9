// Reads any range of a coded source. Each thread keeps some decoders waiting where they were last used.

import { closeSync } from 'node:fs';
import type { CodedSource, Decoded, Decoder } from './coded.ts';
import { FlacDecoder } from './flac.ts';
import { MpegDecoder } from './mpeg.ts';
import { OggDecoder } from './ogg.ts';

/** Enough for the tracks of a large project, with the two sides of some crossfades. */
const MOST_READERS = 48;
const READERS_OF_A_SOURCE = 2;
/** So many may have a file of their own open, for sources that are not held open. */
const MOST_OPEN_FILES = 6;

/** A source that is not held open has an `fd` of -1, and a way to open it. */
export interface OpenableSource extends CodedSource {
  open(): number;
}

function decoderOf(source: CodedSource): Decoder {
  const { stream } = source.coded;
  if (stream.codec === 'flac') return new FlacDecoder(source, stream);
  return stream.codec === 'mpeg' ? new MpegDecoder(source, stream) : new OggDecoder(source, stream);
}

class Reader {
  readonly ownFd: number | undefined;
  private readonly decoder: Decoder;
  private decoded: Decoded = { from: Number.POSITIVE_INFINITY, bytes: new Uint8Array(0) };
  /** Where the gap before `decoded` starts, if there is one. */
  private from = Number.POSITIVE_INFINITY;

  constructor(
    readonly source: OpenableSource,
    private readonly stride: number,
  ) {
    this.ownFd = source.fd < 0 ? source.open() : undefined;
    this.decoder = decoderOf({ ...source, fd: this.ownFd ?? source.fd });
  }

  /** Whether it can get to a frame without a seek. */
  isNear(frame: number): boolean {
    const { decoder, end } = this;
    return (
      frame >= this.from && (frame < end || (frame - end <= decoder.nearFrames && (decoder.reaches?.(frame) ?? true)))
    );
  }

  read(from: number, target: Uint8Array, silent: number): void {
    const { stride, decoder } = this;
    for (let done = 0; done < target.length; ) {
      const frame = from + done / stride;
      let isFresh = !this.isNear(frame);
      if (isFresh) decoder.seek(frame);
      for (; isFresh || frame >= this.end; isFresh = false) {
        const end = isFresh ? frame : this.end;
        this.decoded = decoder.step() ?? { from: Math.max(frame + 1, this.source.frames), bytes: new Uint8Array(0) };
        this.from = Math.min(end, this.decoded.from);
      }
      const { from: first, bytes } = this.decoded;
      const start = (frame - first) * stride;
      const count = Math.min(target.length - done, start < 0 ? -start : bytes.length - start);
      if (start < 0) target.fill(silent, done, done + count);
      else target.set(bytes.subarray(start, start + count), done);
      done += count;
    }
  }

  close(): void {
    this.decoder.close();
    if (this.ownFd !== undefined) closeSync(this.ownFd);
  }

  private get end(): number {
    return this.decoded.from + this.decoded.bytes.length / this.stride;
  }
}

/** The one that was used longest ago comes first. */
const readers: Reader[] = [];

/** Fills `target` with decoded frames of `stride` bytes. `silent` is the byte of silence. */
export function readCoded(
  source: OpenableSource,
  from: number,
  target: Uint8Array,
  stride: number,
  silent: number,
): void {
  const own = readers.filter((reader) => reader.source.coded === source.coded && reader.source.fd === source.fd);
  const found =
    own.findLast((reader) => reader.isNear(from)) ?? (own.length >= READERS_OF_A_SOURCE ? own[0] : undefined);
  // It is taken out while it works, so one that fails is not used again.
  if (found) readers.splice(readers.indexOf(found), 1);
  if (readers.length >= MOST_READERS) readers.shift()?.close();
  const owners = found || source.fd >= 0 ? [] : readers.filter(({ ownFd }) => ownFd !== undefined);
  if (owners.length >= MOST_OPEN_FILES) readers.splice(readers.indexOf(owners[0]), 1)[0].close();
  const reader = found ?? new Reader(source, stride);
  try {
    reader.read(from, target, silent);
  } catch (error) {
    reader.close();
    throw error;
  }
  readers.push(reader);
}
