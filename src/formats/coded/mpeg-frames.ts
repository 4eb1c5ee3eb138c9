// Finds the frames of MPEG audio among tags and damage.

import type { HeaderReader } from '../header-reader.ts';
import { id3Bytes } from '../tags/id3-size.ts';
/** Kilobits a second for each code from 1 up: MPEG-1 layers 1 to 3, then MPEG-2 layer 1, and layers 2 and 3. */
export const BIT_RATES = [
  [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const SEARCH_STEP_BYTES = 8192;

export interface MpegFrame {
  readonly offsetBytes: number;
  readonly sizeBytes: number;
  readonly layer: number;
  readonly sampleRate: number;
  readonly channels: number;
  readonly frames: number;
}

/** Decodes frames that follow each other, to interleaved f32. */
export interface FrameDecoder {
  /** Whether the last frame was. */
  readonly isDamaged: boolean;
  /** Forgets the frames so far. */
  reset(): void;
  /** The audio up to the end of a frame, lent until the next. That of the first may come with that of the second. */
  decode(bytes: Uint8Array, frame: MpegFrame): Uint8Array;
  close(): void;
}

export function frameAt(reader: HeaderReader, offsetBytes: number): MpegFrame | undefined {
  return frameOf(reader.bytes(offsetBytes, 4), offsetBytes);
}

/** The frame that starts with some bytes, if they are the head of one. */
export function frameOf(head: Uint8Array, offsetBytes: number): MpegFrame | undefined {
  if (head.length < 4 || head[0] !== 0xff || head[1] < 0xe0) return undefined;
  const [version, layer] = [(head[1] >> 3) & 3, 4 - ((head[1] >> 1) & 3)];
  const sampleRate = [44100, 48000, 32000, 0][(head[2] >> 2) & 3] * [0.25, 0, 0.5, 1][version];
  const kilobits = layer < 4 && BIT_RATES[version === 3 ? layer - 1 : layer === 1 ? 3 : 4][(head[2] >> 4) - 1];
  if (!kilobits || !sampleRate) return undefined;
  const frames = layer === 1 ? 384 : layer === 3 && version !== 3 ? 576 : 1152;
  const slotBytes = layer === 1 ? 4 : 1;
  const sizeBytes = (Math.floor((frames * kilobits * 125) / sampleRate / slotBytes) + ((head[2] >> 1) & 1)) * slotBytes;
  return { offsetBytes, sizeBytes, layer, sampleRate, channels: head[3] >> 6 === 3 ? 1 : 2, frames };
}

/** The first frame in a range that starts a run of `length` frames of one kind, or a shorter one that ends the file. */
export function findFrame(
  reader: HeaderReader,
  fromBytes: number,
  toBytes: number,
  length: number,
): MpegFrame | undefined {
  for (let base = fromBytes; base < Math.min(toBytes, reader.sizeBytes); base += SEARCH_STEP_BYTES) {
    const bytes = reader.bytes(base, Math.min(SEARCH_STEP_BYTES, toBytes - base));
    for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
      const first = frameAt(reader, base + at);
      for (let frame = first, count = 1; first && frame?.layer === first.layer; count++) {
        if (frame.sampleRate !== first.sampleRate) break;
        const end: number = frame.offsetBytes + frame.sizeBytes;
        if (count === length || (end === reader.sizeBytes && count > 1)) return first;
        frame = frameAt(reader, end);
      }
    }
  }
  return undefined;
}

/** Every whole frame from `fromBytes` on. Tags and damage between them are passed over. */
export function* mpegFrames(reader: HeaderReader, fromBytes: number, toBytes: number): Generator<MpegFrame> {
  for (let at = fromBytes; at < toBytes; ) {
    const frame = frameAt(reader, at) ?? findFrame(reader, at + id3Bytes(reader.bytes(at, 10)), toBytes, 3);
    if (!frame || frame.offsetBytes + frame.sizeBytes > reader.sizeBytes) return;
    yield frame;
    at = frame.offsetBytes + frame.sizeBytes;
  }
}

/** The head and the side information of a frame of Layer III, without the check that may lie between them. */
export function headBytes({ frames, channels }: MpegFrame): number {
  return 4 + (frames === 1152 ? [17, 32] : [9, 17])[channels - 1];
}

/** Whether what lies at a place between two frames is a tag, and not damage. */
export function isTagAt(reader: HeaderReader, at: number): boolean {
  return id3Bytes(reader.bytes(at, 10)) > 0 || /^(TAG|APE|LYR)/.test(reader.text(at, 3));
}
