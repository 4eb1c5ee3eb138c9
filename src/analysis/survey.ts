// What every search and measurement reads a track through: its peaks where they do, and else its samples.
import { readPcm } from '../formats/index.ts';
import { type Cell, clipLevelOf, FIELDS, type PeakLibrary, type SummaryTest } from '../peaks/index.ts';
import type { Range } from '../project/index.ts';
import { readTrack, type TrackAudio } from '../render/index.ts';
import { isBlock } from '../sequence/index.ts';
import { type Piece, pieceAt } from './pieces.ts';

/** Work that can be left between its steps, so that it never holds up a thread. Each step yields the frame reached. */
export type Steps<Result> = Generator<number, Result>;

/** What a search looks for. */
export interface Sieve {
  /** Makes the test of a source's summaries. `fields` has where each track channel starts in one, or -1. */
  summaries(fields: readonly number[]): SummaryTest;
}

/** The most samples that are read in one step. */
const READ_SAMPLES = 65536;

/**
 * A track as searches see it: its clips and their fades, before its envelope and gain.
 * It steps over whatever the pyramids rule out. The answers are the same without a scan, only slower.
 */
export class Survey {
  /** The longest stretch that `read` takes. */
  readonly readFrames: number;
  private readonly buffer: Float64Array;
  private piece: Piece | undefined;
  private tested: { sieve: Sieve; test: SummaryTest } | undefined;

  constructor(
    readonly track: TrackAudio,
    private readonly library: PeakLibrary,
  ) {
    this.readFrames = Math.max(256, Math.floor(READ_SAMPLES / track.channels));
    this.buffer = new Float64Array(this.readFrames * track.channels);
  }

  /** The piece that holds a frame. */
  pieceOf(frame: number): Piece {
    if (!this.piece || frame < this.piece.from || frame >= this.piece.to) {
      this.piece = pieceAt(this.track, frame, Number.MAX_SAFE_INTEGER);
      this.tested = undefined;
    }
    return this.piece;
  }

  /** The least positive sample that counts as clipped at a frame. */
  clipLevelAt(frame: number): number {
    const piece = this.pieceOf(frame);
    return piece.kind === 'stored' ? clipLevelOf(piece.source) : 1;
  }

  /**
   * The first stretch of a range that may hold what `sieve` looks for. It lies in one piece. With a summary (in the
   * source's channels) it passed the test and is within `widestFrames`. Without one, it is short enough to read.
   */
  next(from: number, to: number, sieve: Sieve, widestFrames = 0): Cell | undefined {
    for (let at = from; at < to; ) {
      const piece = this.pieceOf(at);
      const end = Math.min(to, piece.to);
      const cell = this.within(piece, at, end, sieve, widestFrames);
      if (cell?.values && cell.to - cell.from <= widestFrames) return cell;
      if (cell) return { from: cell.from, to: Math.min(cell.to, cell.from + this.readFrames) };
      at = end;
    }
    return undefined;
  }

  /** The first frame of a range that the scan has yet to come by. */
  firstUnscanned({ from, to }: Range): number | undefined {
    for (let at = from; at < to; at = this.pieceOf(at).to) {
      const piece = this.pieceOf(at);
      // Under a fade or an overlap there may be several sources, so only the end of the scan vouches for it.
      if (piece.kind === 'mixed') return at;
      if (piece.kind === 'silence') continue;
      const { source, shift } = piece;
      const frame = this.library.of(source)?.firstUnscanned(at + shift, Math.min(to, piece.to) + shift);
      if (frame !== undefined) return frame - shift;
    }
    return undefined;
  }

  /** The length of the finest summaries at a frame. */
  grainAt(frame: number): number {
    const piece = this.pieceOf(frame);
    return (piece.kind === 'stored' && this.library.of(piece.source)?.binFrames) || Number.POSITIVE_INFINITY;
  }

  /** The last of a chain of bins that pass `sieve`, each within `reachFrames` of the one before. See `SourcePeaks.hop`. */
  hop(from: number, to: number, sieve: Sieve, reachFrames: number): Range | undefined {
    const piece = this.pieceOf(from);
    const peaks = piece.kind === 'stored' && this.library.of(piece.source);
    if (!peaks) return undefined;
    const { shift, routing } = piece;
    const start = peaks.hop(from + shift, Math.min(to, piece.to) + shift, this.testOf(sieve, routing), reachFrames);
    return start === undefined ? undefined : { from: start - shift, to: start - shift + peaks.binFrames };
  }

  /** Interleaved samples, lent until the next call. */
  read({ from, to }: Range): Float64Array {
    const samples = this.buffer.subarray(0, (to - from) * this.track.channels);
    const piece = this.pieceOf(from);
    const direct = piece.kind === 'stored' && to <= piece.to && piece.source.channels === this.track.channels;
    if (direct && piece.routing.every((source, channel) => source === channel)) {
      readPcm(piece.source, from + piece.shift, samples);
    } else {
      readTrack(this.track, from, samples);
    }
    return samples;
  }

  private testOf(sieve: Sieve, routing: readonly number[]): SummaryTest {
    if (this.tested?.sieve !== sieve) {
      this.tested = { sieve, test: sieve.summaries(routing.map((channel) => (channel < 0 ? -1 : channel * FIELDS))) };
    }
    return this.tested.test;
  }

  private within(piece: Piece, from: number, to: number, sieve: Sieve, widestFrames: number): Cell | undefined {
    if (piece.kind !== 'stored') return piece.kind === 'mixed' ? { from, to } : undefined;
    const { source, shift } = piece;
    const test = this.testOf(sieve, piece.routing);
    const peaks = this.library.of(source);
    if (peaks) {
      const cell = peaks.find(from + shift, to + shift, test, widestFrames);
      return cell && { from: cell.from - shift, to: cell.to - shift, values: cell.values, offset: cell.offset };
    }
    if (!isBlock(source) || !source.summary) return { from, to };
    const values = Float64Array.from(source.summary);
    if (!test(values, 0)) return undefined;
    return to - from === source.frames ? { from, to, values, offset: 0 } : { from, to };
  }
}
