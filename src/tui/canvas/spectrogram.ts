import { spectrumColumn } from '../../analysis/index.ts';
import { frameOfColumn } from '../../editor/index.ts';
import { Quality } from '../../peaks/index.ts';
import { type Track, trackFrames } from '../../project/index.ts';
import { background, foreground } from './grid.ts';
import type { Scene } from './scene.ts';
import type { Lane } from './waveform.ts';

const FLOOR_DB = -100;
const LOWEST_HZ = 40;
const SHADES = ' ..::-=+*#%@';
const UPPER_HALF = '▀'.charCodeAt(0);

/** Where a frequency lies up a lane, from 0 to 1, and the reverse. */
function axisOf({ project, place }: Scene): { shareOf(hertz: number): number; hertzAt(share: number): number } {
  const top = project.sampleRate / 2;
  const bottom = Math.min(LOWEST_HZ, top / 100);
  return place.view.logFrequency
    ? {
        shareOf: (hertz) => Math.log(hertz / bottom) / Math.log(top / bottom),
        hertzAt: (share) => bottom * (top / bottom) ** share,
      }
    : { shareOf: (hertz) => hertz / top, hertzAt: (share) => share * top };
}

/** Round frequencies to label, the most wanted first. */
function labelledHertz({ project, place }: Scene, rows: number): number[] {
  const top = project.sampleRate / 2;
  const decades = (from: number): number[] => [0, 1, 2, 3].map((down) => 10 ** (Math.floor(Math.log10(from)) - down));
  if (place.view.logFrequency) return [1, 5, 2].flatMap((times) => decades(top).map((decade) => times * decade));
  const least = (2 * top) / rows;
  const step = [1, 2, 2.5, 5, 10].map((times) => times * decades(least)[0]).find((hertz) => hertz >= least) ?? least;
  return Array.from({ length: Math.floor(top / step) }, (_, index) => (index + 1) * step);
}

function drawAxis(scene: Scene, { top, rows }: Lane, named: boolean): void {
  const used: number[] = [];
  for (const hertz of labelledHertz(scene, rows)) {
    const row = Math.floor((1 - axisOf(scene).shareOf(hertz)) * rows);
    if (row < 0 || row >= rows || rows < 2 || used.some((other) => Math.abs(other - row) < 2)) continue;
    used.push(row);
    const amount = hertz < 1000 ? `${Number(hertz.toPrecision(4))}` : `${Number((hertz / 1000).toPrecision(4))}k`;
    // The name of a channel takes half of the gutter in the middle of its lane.
    const crowded = amount.length > 3 || (named && Math.abs(row - (rows - 1) / 2) < 1);
    const label = crowded ? amount : `${amount}Hz`;
    scene.grid.write(scene.gutter - 1 - label.length, top + row, label, scene.theme.dim);
  }
}

/** Draws the lanes of a track as frequency over time. Each column looks at a bounded amount of audio. */
export function drawSpectrogram(
  scene: Scene,
  track: Track,
  lanes: readonly Lane[],
  gains: Float64Array,
  slot: string,
): void {
  const { grid, theme, window, project, place } = scene;
  if (!track.clips) return;
  const { framesPerColumn } = window;
  const bands = 2 * lanes[0].rows;
  // About 40 ms: fine enough for pitch on a log axis. A linear one needs less.
  const size =
    2 ** Math.max(6, Math.min(13, Math.round(Math.log2(project.sampleRate / (place.view.logFrequency ? 24 : 96)))));
  const { hertzAt } = axisOf(scene);
  const edges = Array.from({ length: bands + 1 }, (_, band) =>
    Math.round((hertzAt(band / bands) * size) / project.sampleRate),
  );
  const end = trackFrames(track);
  const shown = { from: lanes[0].fromChannel, to: lanes[lanes.length - 1].toChannel };

  /** For each lane and band, its level in decibels below full scale. */
  const compute = (column: number): [Uint8Array, Quality] => {
    const from = frameOfColumn(column, framesPerColumn);
    if (from >= end) return [new Uint8Array(0), Quality.Exact];
    const to = Math.min(end, Math.max(from + 1, frameOfColumn(column + 1, framesPerColumn)));
    const spectra = spectrumColumn(track, { from, to }, size, shown);
    const levels = Uint8Array.from({ length: lanes.length * bands }, (_, i) => {
      const [{ fromChannel, toChannel }, band] = [lanes[Math.floor(i / bands)], i % bands];
      let loudest = -255;
      for (let channel = fromChannel; channel < toChannel; channel++) {
        for (let bin = edges[band]; bin < Math.max(edges[band] + 1, edges[band + 1]); bin++)
          loudest = Math.max(loudest, spectra[channel - shown.from][bin]);
      }
      return Math.max(0, -loudest);
    });
    return [levels, Quality.Exact];
  };
  const scale = [framesPerColumn, size, place.view.logFrequency, bands, lanes.length, lanes[0].fromChannel].join(' ');
  const request = { subject: track.clips, scale, slot, first: window.firstColumn, count: window.columns, compute };

  scene.caches.spectra.columns(request, scene.budget).forEach((column, x) => {
    if (column?.value.length !== lanes.length * bands) return;
    const gainDb = 20 * Math.log10(gains[2 * x] * place.view.verticalZoom);
    const shade = (at: number, shades: number): number =>
      Math.max(0, Math.min(shades - 1, Math.floor((1 - (gainDb - column.value[at]) / FLOOR_DB) * 1.1 * shades)));
    lanes.forEach((lane, order) => {
      for (let row = 0; row < lane.rows; row++) {
        const upper = order * bands + bands - 1 - 2 * row;
        const [high, low] = [upper, upper - 1].map((at) => theme.heat[shade(at, theme.heat.length)]);
        if (theme.textured) {
          const character = SHADES.charCodeAt(Math.max(shade(upper, SHADES.length), shade(upper - 1, SHADES.length)));
          grid.put(lane.left + x, lane.top + row, character, theme.body);
        } else {
          grid.put(lane.left + x, lane.top + row, high === low ? 32 : UPPER_HALF, foreground(high) | background(low));
        }
      }
    });
  });
  for (const lane of lanes) drawAxis(scene, lane, track.channels > 1);
}
