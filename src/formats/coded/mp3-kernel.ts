// Decodes Layer III with kernels/mp3-decode.ts, which lays out its own memory.

import { loadKernel } from '../../system/index.ts';
import type { FrameDecoder, MpegFrame } from './mpeg-frames.ts';

const MEMORY_BYTES = 3 * 2 ** 16;

interface Exports {
  readonly INPUT: WebAssembly.Global;
  readonly OUTPUT: WebAssembly.Global;
  prepare(): void;
  reset(): void;
  decode(sizeBytes: number, channels: number): number;
}

const spare: Mp3Kernel[] = [];

export class Mp3Kernel implements FrameDecoder {
  isDamaged = false;
  private readonly input: Uint8Array;
  private output: Uint8Array;
  private channels = 0;

  /** Undefined on a machine without SIMD. */
  static take(channels: number): Mp3Kernel | undefined {
    const kernel = spare.pop() ?? Mp3Kernel.load();
    if (kernel) kernel.channels = channels;
    return kernel;
  }

  private static load(): Mp3Kernel | undefined {
    const { memory, exports } = loadKernel<Exports>('mp3-decode', MEMORY_BYTES);
    return exports && new Mp3Kernel(memory, exports);
  }

  private constructor(
    memory: ArrayBuffer,
    private readonly exports: Exports,
  ) {
    this.input = new Uint8Array(memory, exports.INPUT.value);
    this.output = new Uint8Array(memory, exports.OUTPUT.value, 0);
    exports.prepare();
  }

  reset(): void {
    this.exports.reset();
  }

  decode(bytes: Uint8Array, { frames }: MpegFrame): Uint8Array {
    const { output, channels } = this;
    const sizeBytes = 4 * channels * frames;
    if (output.length !== sizeBytes) this.output = new Uint8Array(output.buffer, output.byteOffset, sizeBytes);
    this.input.set(bytes);
    this.isDamaged = !this.exports.decode(bytes.length, channels);
    return this.output;
  }

  close(): void {
    spare.push(this);
  }
}
