import { decodeSamples, encodeSamples, FORMAT_BITS, frameBytes } from '../formats/index.ts';
import { addSamples, clearSummary, FIELDS, type Summary } from '../peaks/index.ts';
import { type Block, writeBlock } from '../sequence/index.ts';
import { loadKernel } from '../system/kernel/index.ts';
import type { Converter } from './converter.ts';

export type FloatFormat = 'f32' | 'f64';

/** What a render's blocks are like, and where they go. */
export interface BlockTarget {
  readonly folder: string;
  readonly sampleRate: number;
  readonly format: FloatFormat;
  readonly channels: number;
  /** The length of every block but the last. */
  readonly blockFrames: number;
}

/** The next frames of a render: a block, or silence, which needs none. */
export interface Piece {
  readonly frames: number;
  readonly block?: Block;
}

/** The entry of kernels/summarize.ts for f32. Positions are in bytes. */
type Summarize = (input: number, frames: number, channels: number, out: number, clipLevel: number) => void;

const FLOAT_CLIP_LEVEL = 1;

/**
 * Gathers samples into float blocks. They gather in the memory of the kernel that summarizes them.
 *
 *     | summary | block |
 */
export class BlockWriter {
  private readonly summary: Summary;
  private readonly bytes: Uint8Array;
  private readonly summarize: Summarize | undefined;
  private readonly sampleBytes: number;
  private count = 0;

  constructor(
    private readonly target: BlockTarget,
    private readonly converter: Converter,
    private readonly emit: (piece: Piece) => void,
  ) {
    const { format, channels, blockFrames } = target;
    const [summaryBytes, blockBytes] = [
      8 * FIELDS * channels,
      blockFrames * frameBytes({ encoding: format, channels }),
    ];
    const { memory, exports } = loadKernel<{ float32: Summarize }>('summarize', summaryBytes + blockBytes);
    this.summary = new Float64Array(memory, 0, FIELDS * channels);
    this.bytes = new Uint8Array(memory, summaryBytes, blockBytes);
    this.summarize = format === 'f32' ? exports?.float32 : undefined;
    this.sampleBytes = FORMAT_BITS[format] / 8;
  }

  write(samples: Float64Array): void {
    const { format, blockFrames, channels } = this.target;
    const { converter } = this;
    for (let at = 0; at < samples.length; ) {
      const part = samples.subarray(at, at + Math.min(converter.doubles.length, blockFrames * channels - this.count));
      const room = this.bytes.subarray(this.count * this.sampleBytes);
      if (format === 'f32') room.set(converter.toSingles(part));
      else encodeSamples(format, part, room);
      at += part.length;
      this.count += part.length;
      if (this.count === blockFrames * channels) this.flush();
    }
  }

  /** Writes what has gathered, however little. */
  flush(): void {
    if (this.count === 0) return;
    const { folder, sampleRate, format, channels } = this.target;
    const bytes = this.bytes.subarray(0, this.count * this.sampleBytes);
    const frames = this.count / channels;
    this.count = 0;
    // Bytes that start with 0, and that each equal the next, are all 0.
    if (bytes[0] === 0 && Buffer.compare(bytes.subarray(1), bytes.subarray(0, -1)) === 0) {
      this.emit({ frames });
      return;
    }
    const block = writeBlock(folder, bytes, { sampleRate, format, channels, validBits: FORMAT_BITS[format] });
    this.emit({ frames, block: { ...block, summary: this.summaryOf(bytes, frames) } });
  }

  private summaryOf(bytes: Uint8Array, frames: number): number[] {
    const { format, channels } = this.target;
    const summary = clearSummary(this.summary);
    if (this.summarize) {
      this.summarize(bytes.byteOffset, frames, channels, summary.byteOffset, FLOAT_CLIP_LEVEL);
    } else {
      const samples = new Float64Array(frames * channels);
      decodeSamples(format, bytes, samples);
      addSamples(summary, samples, FLOAT_CLIP_LEVEL);
    }
    return Array.from(summary);
  }
}
