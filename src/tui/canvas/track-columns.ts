import { frameOfColumn, type Window } from '../../editor/index.ts';
import { FORMAT_BITS, isFloat } from '../../formats/index.ts';
import { CLIPPED, clearSummary, FIELDS, MAX, MIN, Quality, SQUARES, type Summary } from '../../peaks/index.ts';
import { type Range, type Track, touchesAny, trackFrames } from '../../project/index.ts';
import { nearestBinEdge, prepareTrack, readTrack, summarizeTrack } from '../../render/index.ts';
import type { Column } from './column-cache.ts';
import type { Scene } from './scene.ts';

/** A screen of up to this many samples is read in one go, and not column by column. */
const MOST_SAMPLES_READ = 2 ** 17;

/** The edge between two columns of dots moves by up to this share of one, to where it needs no read. */
const EDGE_REACH = 1 / 4;
const ROUGH_EDGE_REACH = 1 / 2;

const NO_COLUMNS: Column<Summary>[] = [];

/** The frames of a column of dots. Closer than a frame for each, it is the one that the dot lies in. */
export function dotRange(dot: number, framesPerColumn: number): Range {
  const from = framesPerColumn < 2 ? Math.floor((dot * framesPerColumn) / 2) : frameOfColumn(dot / 2, framesPerColumn);
  return { from, to: Math.max(from + 1, framesPerColumn < 2 ? 0 : frameOfColumn((dot + 1) / 2, framesPerColumn)) };
}

/** Makes empty summaries, many to a buffer: one each would cost more than working them out. */
function summariesOf(channels: number): () => Summary {
  const length = channels * FIELDS;
  let slab = new Float64Array(0);
  let at = 0;
  return () => {
    if (at === slab.length) {
      slab = new Float64Array(32 * length);
      at = 0;
    }
    at += length;
    return clearSummary(slab.subarray(at - length, at));
  };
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
): (Column<Summary> | undefined)[] {
  if (!track.clips) return NO_COLUMNS;
  const { framesPerColumn } = window;
  const { library, project } = scene;
  const [first, count] = [2 * window.firstColumn, 2 * window.columns];
  const end = trackFrames(track);
  const shown = { from: dotRange(first, framesPerColumn).from, to: dotRange(first + count, framesPerColumn).to };
  const close = (shown.to - shown.from) * track.channels <= MOST_SAMPLES_READ;
  const clipLevel = isFloat(project.format) ? 1 : 1 - 2 ** (1 - Math.min(24, FORMAT_BITS[project.format]));
  let samples: Float64Array | undefined;

  const newSummary = summariesOf(track.channels);
  const edgeNear = (frame: number): number =>
    close
      ? frame
      : nearestBinEdge(track, frame, ((rough ? ROUGH_EDGE_REACH : EDGE_REACH) * framesPerColumn) / 2, library);

  const compute = (dot: number, deadlineMs: number): [Summary, Quality] => {
    const summary = newSummary();
    const range = dotRange(dot, framesPerColumn);
    const from = edgeNear(range.from);
    const to = Math.min(end, edgeNear(range.to));
    // A gap has no line, so that it can be told from a silent clip.
    if (from >= to || !touchesAny(track.clips, from, to)) return [summary, Quality.Exact];
    let quality: Quality = Quality.Exact;
    if (close) {
      if (!samples) {
        if (!prepareTrack(track, shown.from, deadlineMs)) return [summary, Quality.Missing];
        samples = new Float64Array((shown.to - shown.from) * track.channels);
        readTrack(track, shown.from, samples);
      }
      reduce(summary, samples, from - shown.from, to - shown.from, clipLevel);
    } else {
      quality = summarizeTrack(summary, track, { from, to }, { library, deadlineMs });
    }
    for (let at = SQUARES; at < summary.length; at += FIELDS) summary[at] /= to - from;
    return [summary, quality];
  };
  const scale = `${framesPerColumn} ${track.channels} ${rough}`;
  return scene.caches.peaks.columns({ subject: track.clips, scale, slot, first, count, compute }, scene.budget);
}
