import { frameOfColumn, type Window } from '../../editor/index.ts';
import { FORMAT_BITS, isFloat } from '../../formats/index.ts';
import { CLIPPED, clearSummary, FIELDS, MAX, MIN, Quality, SQUARES, type Summary } from '../../peaks/index.ts';
import { type Range, type Track, touchesAny, trackFrames } from '../../project/index.ts';
import { prepareTrack, readTrack, ViewPeaks } from '../../render/index.ts';
import type { ColumnRequest, Columns } from './column-cache.ts';
import type { Scene } from './scene.ts';

/** A screen of up to this many samples is read in one go, and not column by column. */
const MOST_SAMPLES_READ = 2 ** 17;

/** The edge between two columns of dots moves by up to this share of one, to where it needs no read. */
const EDGE_REACH = 1 / 4;
const ROUGH_EDGE_REACH = 1 / 2;

const NO_COLUMNS: Columns = { count: 0, width: 0, values: new Float32Array(0), qualities: new Uint8Array(0) };

/** Kept between frames, since touching fresh memory costs more than the read. */
let closeSamples: Float64Array | undefined;

/** The first frame of a column of dots. Closer than a frame for each, it is the one that the dot lies in. */
function dotStart(dot: number, framesPerColumn: number): number {
  return framesPerColumn < 2 ? Math.floor((dot * framesPerColumn) / 2) : frameOfColumn(dot / 2, framesPerColumn);
}

function dotEnd(dot: number, framesPerColumn: number): number {
  return Math.max(dotStart(dot, framesPerColumn) + 1, framesPerColumn < 2 ? 0 : dotStart(dot + 1, framesPerColumn));
}

export function dotRange(dot: number, framesPerColumn: number): Range {
  return { from: dotStart(dot, framesPerColumn), to: dotEnd(dot, framesPerColumn) };
}

function reduce(summary: Summary, samples: Float64Array, from: number, to: number, clipLevel: number): void {
  const channels = summary.length / FIELDS;
  for (let channel = 0, at = 0; channel < channels; channel++, at += FIELDS) {
    for (let i = from * channels + channel; i < to * channels; i += channels) {
      const sample = samples[i];
      if (sample < summary[at + MIN]) summary[at + MIN] = sample;
      if (sample > summary[at + MAX]) summary[at + MAX] = sample;
      if (sample >= clipLevel || sample <= -1) summary[at + CLIPPED]++;
      summary[at + SQUARES] += sample * sample;
    }
  }
}

class TrackRequest implements ColumnRequest {
  readonly scale: string;
  readonly first: number;
  readonly count: number;
  readonly width: number;
  private readonly framesPerColumn: number;
  private readonly shown: Range;
  private readonly end: number;
  private samples: Float64Array | undefined;
  private view: ViewPeaks | undefined;

  constructor(
    private readonly scene: Pick<Scene, 'library' | 'project'>,
    private readonly track: Track,
    readonly subject: object,
    { firstColumn, columns, framesPerColumn }: Window,
    readonly slot: string,
    private readonly rough: boolean,
  ) {
    this.scale = `${framesPerColumn} ${rough}`;
    this.first = 2 * firstColumn;
    this.count = 2 * columns;
    this.width = track.channels * FIELDS;
    this.framesPerColumn = framesPerColumn;
    this.shown = { from: dotStart(this.first, framesPerColumn), to: dotEnd(this.first + this.count, framesPerColumn) };
    this.end = trackFrames(track);
  }

  /** A gap stays empty and so has no line, by which it can be told from a silent clip. */
  compute(summary: Summary, dot: number, deadlineMs: number): Quality {
    const { shown, track, framesPerColumn } = this;
    let from = dotStart(dot, framesPerColumn);
    let to = dotEnd(dot, framesPerColumn);
    let quality: Quality;
    clearSummary(summary);
    if ((shown.to - shown.from) * track.channels <= MOST_SAMPLES_READ) {
      to = Math.min(this.end, to);
      quality = this.addSamples(summary, from, to, deadlineMs);
    } else {
      this.view ??= this.openView();
      from = this.view.edgeNear(from);
      to = Math.min(this.end, this.view.edgeNear(to));
      quality = this.view.add(summary, from, to, deadlineMs);
    }
    for (let at = SQUARES; from < to && at < summary.length; at += FIELDS) summary[at] /= to - from;
    return quality;
  }

  private openView(): ViewPeaks {
    const { shown, rough } = this;
    const columnFrames = this.framesPerColumn / 2;
    const reachFrames = (rough ? ROUGH_EDGE_REACH : EDGE_REACH) * columnFrames;
    const margin = Math.ceil(columnFrames);
    const range = { from: shown.from - margin, to: shown.to + margin };
    return new ViewPeaks(this.track, range, { columnFrames, reachFrames, rough }, this.scene.library);
  }

  private addSamples(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    const { shown, track } = this;
    if (from >= to || !touchesAny(track.clips, from, to)) return Quality.Exact;
    if (!this.samples) {
      if (!prepareTrack(track, shown.from, deadlineMs)) return Quality.Missing;
      closeSamples ??= new Float64Array(MOST_SAMPLES_READ);
      this.samples = closeSamples.subarray(0, (shown.to - shown.from) * track.channels).fill(0);
      readTrack(track, shown.from, this.samples);
    }
    const { format } = this.scene.project;
    const clipLevel = isFloat(format) ? 1 : 1 - 2 ** (1 - Math.min(24, FORMAT_BITS[format]));
    reduce(summary, this.samples, from - shown.from, to - shown.from, clipLevel);
    return Quality.Exact;
  }
}

/**
 * A summary for each column of dots of a track, before its envelope. SQUARES holds the mean, and not the sum.
 * `rough` is for a picture too low to edit by.
 */
export function trackColumns(
  scene: Pick<Scene, 'library' | 'project' | 'caches' | 'budget'>,
  track: Track,
  window: Window,
  slot: string,
  rough = false,
): Columns {
  if (!track.clips) return NO_COLUMNS;
  const request = new TrackRequest(scene, track, track.clips, window, slot, rough);
  return scene.caches.peaks.columns(request, scene.budget);
}
