// The levels of a spectrogram, for cells and for pixels alike.

import { spectrumColumn, strongestBin } from '../../analysis/index.ts';
import { frameOfColumn, type SpectrogramScale, spectrogramScaleOf, type View } from '../../editor/index.ts';
import { Quality } from '../../peaks/index.ts';
import { type Track, trackFrames } from '../../project/index.ts';
import { prepareTrack } from '../../render/index.ts';
import { Budget, type Columns } from './column-cache.ts';
import type { Scene } from './scene.ts';

const [SILENCE, SILENCE_DB] = [1e-30, -300];
/** A fitted key starts at the level that this share of the picture lies below, and keeps within these ranges. */
const [FLOOR_SHARE, LEAST_RANGE_DB, MOST_RANGE_DB] = [0.05, 12, 100];

/** After its levels, a column has a frequency and the level there. */
const READOUT_FIELDS = 2;

/** All that the levels are worked out from. */
export type SpectrogramScene = Pick<Scene, 'project' | 'place' | 'window' | 'caches' | 'budget' | 'spectra' | 'still'>;

/** The levels that are drawn darkest and brightest. */
export interface Key {
  readonly floorDb: number;
  readonly rangeDb: number;
}

export function scaleOf({ place, project, window }: Pick<Scene, 'project' | 'place' | 'window'>): SpectrogramScale {
  return spectrogramScaleOf(place.view, project.sampleRate, window.framesPerColumn);
}

/** Round frequencies to label, the most wanted first. An axis with room for `labels` of them gets about that many. */
export function labelledHertz({ bottomHz, topHz }: SpectrogramScale, { logFrequency }: View, labels: number): number[] {
  const decades = (from: number): number[] => [0, 1, 2, 3].map((down) => 10 ** (Math.floor(Math.log10(from)) - down));
  const least = (topHz - bottomHz) / labels;
  const step = [1, 2, 2.5, 5, 10].map((times) => times * decades(least)[0]).find((hertz) => hertz >= least) ?? least;
  const round =
    logFrequency && topHz > 5 * bottomHz
      ? [1, 5, 2].flatMap((times) => decades(topHz).map((decade) => times * decade))
      : Array.from({ length: Math.ceil(labels) + 1 }, (_, index) => (Math.floor(bottomHz / step) + index) * step);
  return round.filter((hertz) => hertz >= bottomHz && hertz <= topHz);
}

/** 500, 2.5k. */
export function hertzLabel(hertz: number): string {
  return hertz < 1000 ? `${Number(hertz.toPrecision(4))}` : `${Number((hertz / 1000).toPrecision(4))}k`;
}

/** Each band has the level of its strongest bin. One that is narrower than a bin has that of the bin it is in. */
function fillLevels(levels: Float64Array, powers: Float32Array, edges: Int32Array): void {
  for (let band = 0; band < edges.length - 1; band++) {
    let most = powers[edges[band]];
    for (let bin = edges[band] + 1; bin < edges[band + 1]; bin++) if (powers[bin] > most) most = powers[bin];
    levels[band] = most > SILENCE ? 10 * Math.log10(most) : SILENCE_DB;
  }
}

/** The levels of a column in decibels, for each lane and in it for each band from the bottom up. Between clips, none. */
export function levelsAt({ width, values, qualities }: Columns, x: number): Float32Array | undefined {
  const isEmpty = qualities[x] === Quality.Missing || Number.isNaN(values[x * width]);
  return isEmpty ? undefined : values.subarray(x * width, (x + 1) * width - READOUT_FIELDS);
}

/** The strongest frequency of a column that is in view, or the one that the user has asked for. */
export function readoutAt(columns: Columns, x: number): { hertz: number; levelDb: number } | undefined {
  if (x < 0 || x >= columns.count || !levelsAt(columns, x)) return undefined;
  const [hertz, levelDb] = columns.values.subarray((x + 1) * columns.width - READOUT_FIELDS);
  return { hertz, levelDb };
}

/** The columns in view, with `bands` levels for each lane. One that is provisional has the quality `Sampled`. */
export function spectrogramColumns(
  scene: SpectrogramScene,
  track: Track,
  lanes: readonly { readonly fromChannel: number; readonly toChannel: number }[],
  bands: number,
  slot: string,
): Columns {
  const { window, project, place, budget, still } = scene;
  const { framesPerColumn } = window;
  const { byMean, logFrequency, readoutHz } = place.view;
  const library = scene.spectra.library;
  const { size, hertzAt, bottomHz, topHz } = scaleOf(scene);
  const [bins, binHz] = [size / 2 + 1, project.sampleRate / size];
  const edges = Int32Array.from(
    { length: bands + 1 },
    (_, band) => Math.round(hertzAt(band / bands) / binHz) + Number(band === bands),
  );
  const channels = { from: lanes[0].fromChannel, to: lanes[lanes.length - 1].toChannel };
  const query = { library, size, statistic: byMean ? 'mean' : 'max', channels, framesPerColumn, waits: still } as const;
  const end = trackFrames(track);

  const compute = (levels: Float64Array, index: number, deadlineMs: number): Quality => {
    levels.fill(Number.NaN);
    const from = frameOfColumn(index, framesPerColumn);
    const to = Math.min(end, Math.max(from + 1, frameOfColumn(index + 1, framesPerColumn)));
    if (framesPerColumn < library.cellFrames(size) && !prepareTrack(track, from, deadlineMs)) return Quality.Missing;
    const column = from < end && spectrumColumn(track, { from, to }, query);
    if (!column) return Quality.Exact;
    if (column.provisional && still) return Quality.Sampled;
    const { powers } = column;
    for (const [order, { fromChannel, toChannel }] of lanes.entries()) {
      const at = (fromChannel - channels.from) * bins;
      for (let other = bins; other < (toChannel - fromChannel) * bins; other++)
        powers[at + (other % bins)] = Math.max(powers[at + (other % bins)], powers[at + other]);
      fillLevels(levels.subarray(order * bands), powers.subarray(at), edges);
    }
    if (still) return Quality.Exact;
    for (let other = bins; other < powers.length; other++)
      powers[other % bins] = Math.max(powers[other % bins], powers[other]);
    const bin = readoutHz ? readoutHz / binHz : strongestBin(powers, edges[0], edges[bands]);
    levels.set([bin * binHz, 10 * Math.log10(powers[Math.round(bin)] ?? 0)], lanes.length * bands);
    return column.provisional ? Quality.Sampled : Quality.Exact;
  };
  const scale = [
    framesPerColumn,
    size,
    logFrequency,
    bottomHz,
    topHz,
    byMean,
    readoutHz,
    bands,
    lanes.length,
    channels.from,
  ].join(' ');
  // Provisional columns wait on the scan of spectra, and not on that of peaks. It has no end that is known beforehand.
  const own = new Budget(budget.unfinished ? 0 : budget.leftMs, 1 - 1 / (2 + library.scanned), budget.improves);
  const request = {
    subject: track.clips ?? track,
    scale,
    slot,
    first: window.firstColumn,
    count: window.columns,
    width: lanes.length * bands + READOUT_FIELDS,
    compute,
  };
  const columns = scene.caches.spectra.columns(request, own);
  budget.leftMs = own.leftMs;
  budget.unfinished ||= own.unfinished;
  return columns;
}

/** The user's floor and range, or those that fit the columns of some tracks. */
export function keyOf({ fitsLevels, belowFullDb, rangeDb }: View, tracks: readonly Columns[]): Key {
  const counts = new Int32Array(-2 * SILENCE_DB);
  for (const columns of fitsLevels ? tracks : []) {
    for (let x = 0; x < columns.count; x++)
      for (const level of levelsAt(columns, x) ?? []) counts[Math.floor(level - SILENCE_DB)]++;
  }
  counts[0] = 0;
  let below = FLOOR_SHARE * counts.reduce((sum, count) => sum + count);
  if (below === 0) return { floorDb: -belowFullDb, rangeDb };
  const lowest = counts.findIndex((count) => {
    below -= count;
    return below < 0;
  });
  const top = counts.findLastIndex(Boolean) + 1;
  const floor = Math.max(lowest, top - MOST_RANGE_DB);
  return { floorDb: floor + SILENCE_DB, rangeDb: Math.max(LEAST_RANGE_DB, top - floor) };
}

/** Which of some shades a level has. */
export function shadeOf(levelDb: number, { floorDb, rangeDb }: Key, shades: number): number {
  return Math.max(0, Math.min(shades - 1, Math.floor(((levelDb - floorDb) / rangeDb) * shades)));
}
