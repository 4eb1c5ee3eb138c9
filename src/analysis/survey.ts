// What every search and measurement reads a track through: its peaks where they do, and else its samples.

import type { Summary } from '../peaks/index.ts';
import {
  addSummary,
  type Cell,
  clearSummary,
  clipLevelOf,
  emptySummary,
  FIELDS,
  type PeakLibrary,
  peakOf,
  rescaleSummary,
  type SummaryTest,
} from '../peaks/index.ts';
import type { Range } from '../project/index.ts';
import { readTrack, type TrackAudio } from '../render/index.ts';
import type { Underlying } from '../sequence/index.ts';
import { edgeInSource, edgeInStretch, isBlock, isDerived, peaksOf, readSource } from '../sequence/index.ts';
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

type Stored = Extract<Piece, { kind: 'stored' }>;

function inSource(run: Underlying, from: number, to: number): [number, number] {
  const [a, b] = [edgeInSource(run, from), edgeInSource(run, to)];
  return a < b ? [a, b] : [b, a];
}

function rescaled(
  into: Summary,
  values: Float32Array | Float64Array,
  offset: number,
  gains: readonly number[],
): Summary {
  addSummary(clearSummary(into), values, offset);
  return rescaleSummary(into, gains);
}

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
    return piece.kind === 'stored' && !piece.run.rescaling && !isDerived(piece.source) ? clipLevelOf(piece.source) : 1;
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
      const { source, run } = piece;
      const frame = peaksOf(this.library, source)?.firstUnscanned(...inSource(run, at, Math.min(to, piece.to)));
      if (frame !== undefined) return run.rescaling?.backwards ? at : edgeInStretch(run, frame);
    }
    return undefined;
  }

  /** The length of the finest summaries at a frame. */
  grainAt(frame: number): number {
    const piece = this.pieceOf(frame);
    return (piece.kind === 'stored' && peaksOf(this.library, piece.source)?.binFrames) || Number.POSITIVE_INFINITY;
  }

  /** The last of a chain of bins that pass `sieve`, each within `reachFrames` of the one before. See `SourcePeaks.hop`. */
  hop(from: number, to: number, sieve: Sieve, reachFrames: number): Range | undefined {
    const piece = this.pieceOf(from);
    const peaks = piece.kind === 'stored' && peaksOf(this.library, piece.source);
    if (!peaks || piece.run.rescaling?.backwards) return undefined;
    const start = peaks.hop(
      ...inSource(piece.run, from, Math.min(to, piece.to)),
      this.testOf(sieve, piece),
      reachFrames,
    );
    if (start === undefined) return undefined;
    return { from: edgeInStretch(piece.run, start), to: edgeInStretch(piece.run, start + peaks.binFrames) };
  }

  /** Interleaved samples, lent until the next call. */
  read({ from, to }: Range): Float64Array {
    const samples = this.buffer.subarray(0, (to - from) * this.track.channels);
    const piece = this.pieceOf(from);
    const direct =
      piece.kind === 'stored' &&
      !piece.run.rescaling &&
      to <= piece.to &&
      piece.source.channels === this.track.channels;
    if (direct && piece.routing.every((source, channel) => source === channel)) {
      readSource(piece.source, edgeInSource(piece.run, from), samples);
    } else {
      readTrack(this.track, from, samples);
    }
    return samples;
  }

  private testOf(sieve: Sieve, { routing, run }: Stored): SummaryTest {
    if (this.tested?.sieve !== sieve) {
      const test = sieve.summaries(routing.map((channel) => (channel < 0 ? -1 : channel * FIELDS)));
      const gains = run.rescaling?.gains;
      const scratch = emptySummary(gains?.length ?? 0);
      this.tested = {
        sieve,
        test: gains ? (values, offset) => test(rescaled(scratch, values, offset, gains), 0) : test,
      };
    }
    return this.tested.test;
  }

  private within(piece: Piece, from: number, to: number, sieve: Sieve, widestFrames: number): Cell | undefined {
    if (piece.kind !== 'stored') return piece.kind === 'mixed' ? { from, to } : undefined;
    const { source, run } = piece;
    const [test, peaks] = [this.testOf(sieve, piece), peaksOf(this.library, source)];
    let cell: Cell | undefined = { from, to };
    if (peaks) {
      cell = peaks[run.rescaling?.backwards ? 'findLast' : 'find'](...inSource(run, from, to), test, widestFrames);
      if (!cell) return undefined;
      const [a, b] = [edgeInStretch(run, cell.from), edgeInStretch(run, cell.to)];
      cell = { from: Math.min(a, b), to: Math.max(a, b), values: cell.values, offset: cell.offset };
    } else if (isBlock(source) && source.summary) {
      const values = Float64Array.from(source.summary);
      if (!test(values, 0)) return undefined;
      if (to - from === source.frames) cell = { from, to, values, offset: 0 };
    }
    if (!cell.values || !run.rescaling) return cell;
    const values = rescaled(emptySummary(source.channels), cell.values, cell.offset ?? 0, run.rescaling.gains);
    if (peakOf(values) < 1) return { from: cell.from, to: cell.to, values, offset: 0 };
    // Only the samples tell how many of them a gain has taken over full scale.
    const frames = cell.to - cell.from;
    return frames > this.readFrames
      ? this.within(piece, cell.from, cell.to, sieve, frames / 2)
      : { from: cell.from, to: cell.to };
  }
}
