// MPEG frames do not say where they belong in time, so the only way to know is to count them from the start.

import { readAt } from '../../system/index.ts';
import type { HeaderReader } from '../header-reader.ts';
import type { Coded, MpegStream } from './coded.ts';
import { noteDamage } from './coded.ts';
import { findFrame, frameOf, isTagAt, mpegFrames } from './mpeg-frames.ts';
/** The index holds the place of every frame whose number is a multiple of this. */
export const INDEX_STEP = 32;
const READ_BYTES = 2 ** 18;

/** Counts frames from one that the index holds. It reads only their heads, some gigabytes a second. */
export class FrameWalk {
  /** Whether it has passed frames of another rate. */
  hasOtherRates = false;
  /** The number of the frame after each stretch of damage. */
  readonly damaged: number[] = [];
  private readonly window = Buffer.allocUnsafe(READ_BYTES);
  private windowAt = 0;
  private windowEnd = 0;
  /** The size of a frame of the stream's rate by the two bytes that decide it, -1 for any other, or 0 if not known yet. */
  private readonly sizes = new Int16Array(2 ** 16);

  constructor(
    private readonly reader: HeaderReader,
    private readonly sampleRate: number,
    /** The place and the number of the next frame. */
    private at: number,
    public count: number,
  ) {}

  /** Passes frames until `INDEX_STEP` divides the number of one, and returns its place. Undefined at the end. */
  nextEntry(): number | undefined {
    for (;;) {
      const sizeBytes = this.usualSize() || this.search();
      if (sizeBytes === 0) return undefined;
      this.at += sizeBytes;
      if (this.count++ % INDEX_STEP === 0) return this.at - sizeBytes;
    }
  }

  private usualSize(): number {
    const { at, window, reader } = this;
    if (at + 4 > this.windowEnd) {
      this.windowAt = at;
      this.windowEnd = at + readAt(reader.fd, window, at);
    }
    const start = at - this.windowAt;
    if (at + 4 > this.windowEnd || window[start] !== 0xff) return 0;
    const key = (window[start + 1] << 8) | window[start + 2];
    if (this.sizes[key] === 0) {
      const frame = frameOf(window.subarray(start, start + 4), at);
      this.sizes[key] = frame?.sampleRate === this.sampleRate ? frame.sizeBytes : -1;
    }
    return this.sizes[key] > 0 && at + this.sizes[key] <= reader.sizeBytes ? this.sizes[key] : 0;
  }

  private search(): number {
    const { reader } = this;
    for (const { offsetBytes, sizeBytes, sampleRate } of mpegFrames(reader, this.at, reader.sizeBytes)) {
      if (sampleRate !== this.sampleRate) {
        // One alone is damage that happens to look like a head.
        this.hasOtherRates ||= findFrame(reader, offsetBytes, offsetBytes + 1, 3) !== undefined;
        continue;
      }
      if (offsetBytes > this.at && !isTagAt(reader, this.at)) this.damaged.push(this.count);
      this.at = offsetBytes;
      return sizeBytes;
    }
    return 0;
  }
}

export function emptyIndex(frameCount: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * Math.ceil(frameCount / INDEX_STEP)));
}

/** The place of an entry's frame, or undefined if the file ends first. It fills the index up to there. */
export function entryOf(coded: Coded, stream: MpegStream, reader: HeaderReader, entry: number): number | undefined {
  const { index, sampleRate, frameLength, leadFrames } = stream;
  // The first frame may lie at 0.
  if (index[entry] > 0 || entry === 0) return index[entry];
  let known = Math.min(entry, index.length - 1);
  while (known > 0 && index[known] === 0) known--;
  const walk = new FrameWalk(reader, sampleRate, index[known], known * INDEX_STEP);
  for (; known <= Math.min(entry, index.length - 1); known++) {
    const at = walk.nextEntry();
    if (at === undefined) break;
    index[known] = at;
  }
  for (const frame of walk.damaged) noteDamage(coded, frame * frameLength - leadFrames);
  return index[entry] || undefined;
}
