import { encodeSamples, FORMAT_BITS } from '../../formats/index.ts';
import { emptySummary, type Reducer } from '../../peaks/index.ts';
import { type Block, writeBlock } from '../../sequence/index.ts';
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

/** Gathers samples into float blocks, each with its summary. */
export class BlockWriter {
  private readonly bytes: Uint8Array;
  private readonly sampleBytes: number;
  private count = 0;

  constructor(
    private readonly target: BlockTarget,
    private readonly tools: { readonly converter: Converter; readonly reducer: Reducer },
    private readonly emit: (piece: Piece) => void,
  ) {
    this.sampleBytes = FORMAT_BITS[target.format] / 8;
    this.bytes = new Uint8Array(target.blockFrames * target.channels * this.sampleBytes);
  }

  write(samples: Float64Array): void {
    const { format, blockFrames, channels } = this.target;
    const { converter } = this.tools;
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
    const summary = emptySummary(channels);
    this.tools.reducer.add(summary, block, 0, frames);
    this.emit({ frames, block: { ...block, summary: [...summary] } });
  }
}
