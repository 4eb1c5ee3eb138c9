// The memory of kernels/flac-decode.ts, and a window onto a file in it.
//
//     | tables | room to read past the input | input, reversed | input | two channels as i64 | as f64 | a decoded frame |

import { Failure, loadKernel, readAt } from '../../system/index.ts';
import type { FrameHead } from './flac-head.ts';
import { headAt, LONGEST_HEAD_BYTES } from './flac-head.ts';

/** The longest frame: 65,536 samples of 8 channels, stored as they are. */
const INPUT_BYTES = 2 ** 21 + 2 ** 16;
const REVERSED_END = 2 ** 19 + INPUT_BYTES;
const INPUT = REVERSED_END + 64;
const PLANES = INPUT + INPUT_BYTES + 512;
const OUT = PLANES + 4 * 8 * 2 ** 16;
const MEMORY_BYTES = OUT + 2 ** 21;
/** What is read after a seek. Reading on doubles it, up to the most. */
const FIRST_READ_BYTES = 2 ** 15;
const MOST_READ_BYTES = 2 ** 17;
const CUT_SHORT = -2;

interface Exports {
  prepare(): void;
  mirror(input: number, count: number, reversedEnd: number): void;
  frame(
    input: number,
    start: number,
    body: number,
    frames: number,
    layout: number,
    bits: number,
    planes: number,
    out: number,
  ): number;
}

/** A frame that has been decoded. */
export interface FlacFrame extends FrameHead {
  readonly offsetBytes: number;
  readonly endBytes: number;
  /** Lent until the next. */
  readonly bytes: Uint8Array;
}

const spare: FlacKernel[] = [];

export class FlacKernel {
  private readonly memory: Buffer;
  private readonly exports: Exports;
  /** The bytes that are in the input, and where they lie in the file. */
  private window: Buffer = Buffer.alloc(0);
  private windowAt = 0;
  private file = { fd: -1, sizeBytes: 0 };

  /** Give it back with `release`. */
  static take(file: { fd: number; sizeBytes: number } = { fd: -1, sizeBytes: 0 }): FlacKernel {
    const kernel = spare.pop() ?? new FlacKernel();
    [kernel.file, kernel.window] = [file, Buffer.alloc(0)];
    return kernel;
  }

  private constructor() {
    const fast = loadKernel<Exports>('flac-decode', MEMORY_BYTES);
    const { memory, exports } = fast.exports ? fast : loadKernel<Exports>('flac-decode-plain', MEMORY_BYTES);
    if (!exports) throw new Failure('FLAC cannot be decoded without WebAssembly');
    [this.memory, this.exports] = [Buffer.from(memory), exports];
    exports.prepare();
  }

  release(): void {
    spare.push(this);
  }

  /** The first whole frame that starts in a range of the file. `bits` is the width of one that does not say. */
  frameFrom(fromBytes: number, toBytes: number, bits: number): FlacFrame | undefined {
    for (let at = fromBytes; at < toBytes; ) {
      this.cover(at, LONGEST_HEAD_BYTES);
      const found = this.window.indexOf(0xff, at - this.windowAt);
      if (at >= this.windowAt + this.window.length) return undefined;
      at = this.windowAt + (found < 0 ? this.window.length : found);
      if (found < 0 || at >= toBytes) continue;
      const frame = this.frameAt(at++, bits);
      if (frame) return frame;
    }
    return undefined;
  }

  /** Decodes a frame that is not in a file. */
  packet(bytes: Uint8Array, bits: number): FlacFrame | undefined {
    if (bytes.length > INPUT_BYTES) return undefined;
    this.memory.set(bytes, INPUT);
    this.hold(0, bytes.length);
    return this.frameAt(0, bits);
  }

  private frameAt(offsetBytes: number, usualBits: number): FlacFrame | undefined {
    this.cover(offsetBytes, LONGEST_HEAD_BYTES);
    const head = headAt(this.window, offsetBytes - this.windowAt);
    const bits = head?.bits || usualBits;
    if (!head || bits === 0) return undefined;
    const { frames, layout, channels } = head;
    const decodedBytes = frames * channels * Math.ceil(bits / 8);
    for (let wantedBytes = decodedBytes + 256; ; wantedBytes = Math.min(INPUT_BYTES, 4 * wantedBytes)) {
      this.cover(offsetBytes, wantedBytes);
      const start = offsetBytes - this.windowAt;
      const stop = this.exports.frame(INPUT, start, start + head.sizeBytes, frames, layout, bits, PLANES, OUT);
      const bytes = this.memory.subarray(OUT, OUT + decodedBytes);
      if (stop > 0) return Object.assign(head, { offsetBytes, endBytes: this.windowAt + stop, bytes });
      if (stop !== CUT_SHORT || wantedBytes === INPUT_BYTES || offsetBytes + wantedBytes >= this.file.sizeBytes)
        return undefined;
    }
  }

  /** Makes the window hold so many bytes from a place on, or as many as the file has. */
  private cover(offsetBytes: number, count: number): void {
    const { file, windowAt, window } = this;
    const windowEnd = windowAt + window.length;
    const isInside = offsetBytes >= windowAt && offsetBytes <= windowEnd;
    if (file.fd < 0 || (isInside && Math.min(offsetBytes + count, file.sizeBytes) <= windowEnd)) return;
    const usual = isInside ? Math.min(MOST_READ_BYTES, 2 * window.length) : 0;
    const length = Math.min(INPUT_BYTES, file.sizeBytes - offsetBytes, Math.max(FIRST_READ_BYTES, count + usual));
    const read = readAt(file.fd, this.memory.subarray(INPUT, INPUT + length), offsetBytes);
    if (read < length) throw new Failure('it has become shorter since it was opened');
    this.hold(offsetBytes, read);
  }

  private hold(offsetBytes: number, count: number): void {
    [this.windowAt, this.window] = [offsetBytes, this.memory.subarray(INPUT, INPUT + count)];
    this.exports.mirror(INPUT, count, REVERSED_END);
  }
}
