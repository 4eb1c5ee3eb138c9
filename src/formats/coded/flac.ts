// Finds the frames of a FLAC file by their numbers.

import type { HeaderReader } from '../header-reader.ts';
import type { CodedSource, Decoded, Decoder, FlacShape, FlacStream } from './coded.ts';
import { noteDamage } from './coded.ts';
import type { FrameHead } from './flac-head.ts';
import { fitsShape, headAt, LONGEST_HEAD_BYTES } from './flac-head.ts';
import type { FlacFrame } from './flac-kernel.ts';
import { FlacKernel } from './flac-kernel.ts';

/** So many places are looked at for a second stream, or another shape. */
const PROBES = 8;
const TAIL_BYTES = 2 ** 15;

/** A frame's place in the file and in the audio. */
interface Point {
  readonly offsetBytes: number;
  readonly frame: number;
}

function placeOf({ number }: FrameHead, { numberFrames, firstFrame }: FlacStream): number {
  return number * numberFrames - firstFrame;
}

export class FlacDecoder implements Decoder {
  readonly nearFrames = 2 ** 15;
  private readonly kernel: FlacKernel;
  /** The next frame to decode, and where it should lie in the audio. */
  private next: Point;

  constructor(
    private readonly source: CodedSource,
    private readonly stream: FlacStream,
  ) {
    this.kernel = FlacKernel.take({ fd: source.fd, sizeBytes: source.coded.sizeBytes });
    this.next = { offsetBytes: stream.offsetBytes, frame: 0 };
  }

  /** Guesses the place from the frames on either side, and halves the range where that is slow to get there. */
  seek(frame: number): void {
    const { source, stream, kernel, next } = this;
    let low: Point = next.frame <= frame ? next : { offsetBytes: stream.offsetBytes, frame: 0 };
    let high: Point = next.frame > frame ? next : { offsetBytes: source.coded.sizeBytes, frame: source.frames };
    for (let turn = 0; frame - low.frame > this.nearFrames / 2 && high.offsetBytes - low.offsetBytes > 1; turn++) {
      const share = turn % 4 === 3 ? 0.5 : (frame - this.nearFrames / 4 - low.frame) / (high.frame - low.frame);
      const span = high.offsetBytes - low.offsetBytes;
      const at = low.offsetBytes + Math.max(1, Math.min(span - 1, Math.floor(share * span)));
      const found = kernel.frameFrom(at, high.offsetBytes, stream.bits);
      const place = found ? placeOf(found, stream) : high.frame;
      if (!found || place > frame) high = { offsetBytes: at, frame: place };
      else low = { offsetBytes: found.offsetBytes, frame: place };
      if (found && place <= frame && frame < place + 2 * found.frames) break;
    }
    this.next = low;
  }

  step(): Decoded | undefined {
    const { source, stream, kernel, next } = this;
    for (let at = next.offsetBytes; ; ) {
      const found = kernel.frameFrom(at, source.coded.sizeBytes, stream.bits);
      const from = found ? placeOf(found, stream) : source.frames;
      if (found && (from < next.frame || !fitsShape(found, stream))) {
        at = found.endBytes;
        continue;
      }
      if (from > next.frame) noteDamage(source.coded, next.frame);
      if (!found) return undefined;
      this.next = { offsetBytes: found.endBytes, frame: from + found.frames };
      return { from, bytes: found.bytes };
    }
  }

  close(): void {
    this.kernel.release();
  }
}

/** What the frames of a file say of it. It has no `stream` if they are not all of one shape and one count. */
export interface FlacSurvey {
  readonly stream?: FlacStream;
  readonly frames: number;
  /** Whether a frame that is not whole follows the last. */
  readonly isTorn: boolean;
}

function lastFrame(kernel: FlacKernel, first: FlacFrame, sizeBytes: number, bits: number): FlacFrame {
  let last: FlacFrame | undefined;
  for (let to = sizeBytes, length = TAIL_BYTES; !last && to > first.offsetBytes; to -= length, length *= 2) {
    const after = (at: number): FlacFrame | undefined => kernel.frameFrom(at, to, bits);
    for (let frame = after(Math.max(first.offsetBytes, to - length)); frame; frame = after(frame.endBytes))
      last = frame;
  }
  return last ?? first;
}

/** Looks at the first and the last frames, and some between. `blockFrames` is the header's one size of a block, or 0. */
export function surveyFlac(
  reader: HeaderReader,
  offsetBytes: number,
  shape: FlacShape,
  blockFrames: number,
): FlacSurvey | undefined {
  const { sizeBytes } = reader;
  const { sampleRate, channels, bits } = shape;
  const kernel = FlacKernel.take(reader);
  try {
    const first = kernel.frameFrom(offsetBytes, sizeBytes, bits);
    if (!first) return undefined;
    const second = kernel.frameFrom(first.endBytes, first.endBytes + 1, bits);
    // Before there was a bit for it, blocks that varied in size were numbered by their audio without a word.
    const varies = first.varies || (second ? second.number - first.number === first.frames : blockFrames === 0);
    const numberFrames = varies ? 1 : second ? first.frames : blockFrames;
    // A first frame that is damaged keeps its time.
    const startsAtZero = headAt(reader.bytes(offsetBytes, LONGEST_HEAD_BYTES), 0)?.number === 0;
    const firstFrame = startsAtZero ? 0 : first.number * numberFrames;
    const stream: FlacStream = { codec: 'flac', sampleRate, channels, bits, offsetBytes, numberFrames, firstFrame };
    const last = lastFrame(kernel, first, sizeBytes, bits);
    const between = Array.from({ length: PROBES - 1 }, (_, probe) => {
      const at = offsetBytes + Math.floor(((probe + 1) * (last.offsetBytes - offsetBytes)) / PROBES);
      return kernel.frameFrom(at, Math.min(last.offsetBytes, at + 2 ** 21), bits) ?? [];
    }).flat();
    const isOne = [first, ...between, last].every((frame, index, all) => {
      const before = all[index - 1] ?? frame;
      return fitsShape(frame, shape) && (frame.number > before.number || frame.offsetBytes <= before.offsetBytes);
    });
    return {
      stream: isOne ? stream : undefined,
      frames: placeOf(last, stream) + last.frames,
      isTorn: reader.bytes(last.endBytes, 1)[0] === 0xff,
    };
  } finally {
    kernel.release();
  }
}

/** The shape of the frames in a file that has no header, such as a part of a broadcast, and where the first lies. */
export function bareFlacShape(
  reader: HeaderReader,
  fromBytes: number,
  toBytes: number,
): (FlacShape & { offsetBytes: number }) | undefined {
  const kernel = FlacKernel.take(reader);
  try {
    const first = kernel.frameFrom(fromBytes, Math.min(toBytes, reader.sizeBytes), 0);
    const second = first?.sampleRate ? kernel.frameFrom(first.endBytes, first.endBytes + 1, 0) : undefined;
    if (!first || !second || !fitsShape(second, first)) return undefined;
    return { sampleRate: first.sampleRate, channels: first.channels, bits: first.bits, offsetBytes: first.offsetBytes };
  } finally {
    kernel.release();
  }
}
