// One column of a spectrogram, which covers all of its audio: whole cells from the cache, and the rest as it is read.

import { type Readable, sharedPowerMeter } from '../../dsp/fourier/index.ts';
import { type Range, touchesAny } from '../../project/index.ts';
import type { TrackAudio } from '../../render/index.ts';
import type { Source } from '../../sequence/index.ts';
import { originOf } from '../place-in-file.ts';
import { sourceAudio, trackAudio } from './audio.ts';
import { POWERS, RADIX, type Statistic, TOP_LEVEL } from './cells.ts';
import type { SpectraLibrary } from './library.ts';
import { type Run, runsIn } from './runs.ts';

/** A source of no more windows than this is read sooner than a thread is asked to scan it. */
const SMALL_WINDOWS = 128;

export interface ColumnQuery {
  readonly library: SpectraLibrary;
  /** That of the windows. */
  readonly size: number;
  readonly statistic: Statistic;
  readonly channels: Range;
  /** The usual length of a column. Edges move by up to a quarter of that, or half of the finest cell, to meet cells. */
  readonly framesPerColumn: number;
  /** A provisional column will not be shown, so it need not be worked out. */
  readonly waits?: boolean;
}

export interface SpectrumColumn {
  /** For each channel asked for, the power in `size / 2 + 1` bins. A full-scale sine has 1. */
  readonly powers: Float32Array;
  /** Some of it has not been scanned yet, and a sample stands in. */
  readonly provisional: boolean;
}

/** An edge of a column that lies within a run, and the edge of cells that stands for it. */
interface SoftEdge {
  readonly source: Source;
  readonly frame: number;
  readonly moved: number;
}

function addBytes(powers: Float32Array, at: number, bytes: Uint8Array, weight: number): void {
  for (let bin = 0; bin < bytes.length; bin++) powers[at + bin] += POWERS[bytes[bin]] * weight;
}

function raiseToBytes(most: Uint8Array, bytes: Uint8Array): void {
  for (let bin = 0; bin < bytes.length; bin++) {
    const excess = bytes[bin] - most[bin];
    most[bin] += excess & ~(excess >> 31);
  }
}

function raiseToPowers(powers: Float32Array, at: number, bytes: Uint8Array, factor: number): void {
  for (let bin = 0; bin < bytes.length; bin++) {
    const power = factor * POWERS[bytes[bin]];
    if (power > powers[at + bin]) powers[at + bin] = power;
  }
}

class Column {
  readonly powers: Float32Array;
  provisional = false;
  /** How many frames the means are of. */
  frames = 0;
  private readonly bins: number;
  private readonly cellFrames: number;

  constructor(
    private readonly track: TrackAudio,
    private readonly query: ColumnQuery,
  ) {
    this.bins = query.size / 2 + 1;
    this.cellFrames = query.library.cellFrames(query.size);
    this.powers = new Float32Array(this.bins * (query.channels.to - query.channels.from));
  }

  add(range: Range): void {
    const { track, query, cellFrames } = this;
    if (query.framesPerColumn < cellFrames) {
      this.addTrack(range);
      return;
    }
    const [start, end] = [this.softEdge(range.from), this.softEdge(range.to)];
    for (const run of runsIn(track, range)) {
      const { source, position } = run;
      const [soft, softEnd] = [start, end].map((edge, side) =>
        edge && !run.gains && edge.source === source && edge.frame === (side ? run.to : run.from)
          ? edge.moved
          : undefined,
      );
      const frames = run.to - run.from;
      if (!source) this.frames += frames;
      else if (position !== undefined && frames < cellFrames && soft === undefined && softEnd === undefined)
        this.addTrack({ from: position, to: position + frames });
      else this.addRun({ ...run, source }, soft, softEnd);
      // The cells of two sources know nothing of a click at the cut between them.
      if (
        position &&
        soft === undefined &&
        query.statistic === 'max' &&
        touchesAny(track.clips, position - 1, position)
      )
        this.addTrack({ from: position, to: position + 1 });
    }
  }

  /** Both columns beside an edge come to the same answer, so no audio falls between them. */
  private softEdge(frame: number): SoftEdge | undefined {
    const { track, query, cellFrames } = this;
    let grid = cellFrames;
    while (grid * RADIX <= query.framesPerColumn / 2 && grid < cellFrames * RADIX ** TOP_LEVEL) grid *= RADIX;
    const before = runsIn(track, { from: frame - grid, to: frame });
    for (const { source, from, to, gains } of runsIn(track, { from: frame, to: frame + grid })) {
      const run = before.find((other) => other.source === source && other.to === from && !other.gains);
      for (let step = grid; source && run && !gains && step >= cellFrames; step /= RADIX) {
        const moved = Math.round(from / step) * step;
        if (moved - query.size > run.from && moved + query.size < to) return { source, frame: from, moved };
      }
    }
    return undefined;
  }

  private addTrack(range: Range): void {
    this.addMeasured(trackAudio(this.track), this.track.channels, range);
  }

  private addRun(run: Run & { source: Source }, soft: number | undefined, softEnd: number | undefined): void {
    const { cellFrames, query } = this;
    const { source } = run;
    const [from, to] = [soft ?? run.from, softEnd ?? run.to];
    // A cell's windows reach a little beyond it, and must not show what has been cut.
    const margin = query.size / 4;
    const first = Math.ceil((soft ?? (from && from + margin)) / cellFrames);
    const last = Math.floor((softEnd ?? (to === source.frames ? to : to - margin)) / cellFrames);
    const audio = sourceAudio(source, soft === undefined ? from : 0, softEnd === undefined ? to : source.frames);
    const hasCells = first < last && source.frames > SMALL_WINDOWS * query.size;
    const rest = hasCells
      ? [
          { from, to: first * cellFrames },
          { from: last * cellFrames, to },
        ]
      : [{ from, to }];
    const missing = hasCells ? this.addCells(run, first, last) : 0;
    if (this.provisional && query.waits) return;
    for (const range of rest) if (range.from < range.to) this.addMeasured(audio, source.channels, range, run);
    if (missing === 0) return;
    // An effect may take long to start anywhere, so the audio that it was given stands in.
    const [origin, middle] = originOf(source, Math.floor((from + to) / 2));
    const sample = { from: middle - query.size, to: middle + query.size };
    if (origin?.channels === source.channels)
      this.addMeasured(sourceAudio(origin), source.channels, sample, run, missing * cellFrames);
  }

  /** Takes as few cells as cover some of level 0. Returns how many of those are yet to be scanned. */
  private addCells(run: Run & { source: Source }, first: number, last: number): number {
    const { bins, powers, cellFrames } = this;
    const { library, size, statistic, channels } = this.query;
    const read = library.readerOf(run.source, size);
    const factor = this.factorOf(run);
    let missing = 0;
    for (let channel = channels.from; channel < channels.to; channel++) {
      const own = run.routing?.[channel] ?? channel;
      if (own < 0) continue;
      const [at, most] = [(channel - channels.from) * bins, new Uint8Array(bins)];
      missing = 0;
      for (let cell = first, span = 1; cell < last; cell += span) {
        let level = TOP_LEVEL;
        for (span = RADIX ** level; cell % span > 0 || cell + span > last; span /= RADIX) level--;
        const bytes = read(level, cell / span, statistic, own);
        if (!bytes) missing += span;
        else if (statistic === 'max') raiseToBytes(most, bytes);
        else addBytes(powers, at, bytes, factor * span * cellFrames);
      }
      if (statistic === 'max' && missing < last - first) raiseToPowers(powers, at, most, factor);
      this.provisional ||= missing > 0;
    }
    this.frames += (last - first - missing) * cellFrames;
    return missing;
  }

  private factorOf(run: Run | undefined): number {
    return (run?.gains?.[Number(this.query.statistic === 'max')] ?? 1) ** 2;
  }

  /** `frames` is how many the range stands for. */
  private addMeasured(audio: Readable, width: number, range: Range, run?: Run, frames = range.to - range.from): void {
    const { bins, powers } = this;
    const { size, statistic, channels } = this.query;
    const meter = sharedPowerMeter(size, width);
    if (run?.routing) meter.measure(audio, range.from, range.to);
    else meter.measure(audio, range.from, range.to, channels.from, channels.to);
    const { sums, maxima } = meter;
    const factor = this.factorOf(run) * (statistic === 'max' ? 1 : frames / meter.windows);
    for (let channel = channels.from; channel < channels.to; channel++) {
      const [own, at] = [(run?.routing?.[channel] ?? channel) * bins, (channel - channels.from) * bins];
      if (own < 0) continue;
      if (statistic === 'max')
        for (let bin = 0; bin < bins; bin++) powers[at + bin] = Math.max(powers[at + bin], factor * maxima[own + bin]);
      else for (let bin = 0; bin < bins; bin++) powers[at + bin] += factor * sums[own + bin];
    }
    this.frames += frames;
  }
}

/** A range of a track with its fades, before its envelope. Between clips there is nothing. */
export function spectrumColumn(track: TrackAudio, range: Range, query: ColumnQuery): SpectrumColumn | undefined {
  if (!touchesAny(track.clips, range.from, range.to)) return undefined;
  const column = new Column(track, query);
  column.add(range);
  const { powers, frames } = column;
  if (query.statistic === 'mean' && frames > 0) for (let at = 0; at < powers.length; at++) powers[at] /= frames;
  return column;
}
