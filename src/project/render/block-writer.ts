import { encodeSamples, FORMAT_BITS } from '../../formats/index.ts';
import { emptySummary, Reducer } from '../../peaks/index.ts';
import { type Block, writeBlock } from '../../sequence/index.ts';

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
  private readonly reducer = new Reducer();
  private count = 0;

  constructor(
    private readonly target: BlockTarget,
    private readonly emit: (piece: Piece) => void,
  ) {
    this.sampleBytes = FORMAT_BITS[target.format] / 8;
    this.bytes = new Uint8Array(target.blockFrames * target.channels * this.sampleBytes);
  }

  write(samples: Float64Array): void {
    const { format, blockFrames, channels } = this.target;
    for (let at = 0; at < samples.length; ) {
      const part = samples.subarray(at, at + blockFrames * channels - this.count);
      encodeSamples(format, part, this.bytes.subarray(this.count * this.sampleBytes));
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
    const block = writeBlock(folder, bytes, { sampleRate, format, channels, validBits: FORMAT_BITS[format] });
    const summary = emptySummary(channels);
    this.reducer.add(summary, block, 0, block.frames);
    this.emit({ frames: block.frames, block: { ...block, summary: [...summary] } });
    this.count = 0;
  }
}
