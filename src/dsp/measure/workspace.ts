// The memory that the loudness kernel works in.
import { loadKernel } from '../../system/kernel/index.ts';

interface LoudnessKernel {
  weigh(input: number, frames: number, channels: number, filter: number, states: number): void;
  extract(input: number, frames: number, channels: number, row: number): number;
  interpolate(row: number, count: number, weights: number, taps: number): number;
}

/** The memory that a meter's parts share with their kernel. It starts with the frames that are being measured. */
export class Workspace {
  /** How many frames `input` holds: few enough to stay in the processor's cache. */
  readonly frames: number;
  readonly input: Float64Array;
  readonly kernel: LoudnessKernel | undefined;
  private readonly memory: ArrayBuffer;
  private usedBytes = 0;

  constructor(
    readonly channels: number,
    simd: boolean,
  ) {
    this.frames = channels > 16 ? 128 : 512;
    const { memory, exports } = loadKernel<LoudnessKernel>('loudness', (channels + 1) * this.frames * 32, simd);
    [this.memory, this.kernel] = [memory, exports];
    // An odd last channel is paired with whatever follows it, so there is one spare sample.
    this.input = this.doubles(this.frames * channels + 1);
  }

  doubles(length: number): Float64Array {
    return new Float64Array(this.memory, this.take(8 * length), length);
  }

  floats(length: number): Float32Array {
    return new Float32Array(this.memory, this.take(4 * length), length);
  }

  private take(bytes: number): number {
    const at = this.usedBytes;
    this.usedBytes += 16 * Math.ceil(bytes / 16);
    return at;
  }
}
