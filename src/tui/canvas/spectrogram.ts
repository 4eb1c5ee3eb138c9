import { columnOf, hertzText } from '../../editor/index.ts';
import { Quality } from '../../peaks/index.ts';
import type { Track } from '../../project/index.ts';
import type { Columns } from './column-cache.ts';
import { background, foreground } from './grid.ts';
import type { Scene } from './scene.ts';
import {
  hertzLabel,
  type Key,
  keyOf,
  labelledHertz,
  levelsAt,
  readoutAt,
  scaleOf,
  shadeOf,
  spectrogramColumns,
} from './spectrogram-levels.ts';
import type { Lane } from './waveform.ts';

const SHADES = ' ..::-=+*#%@';
const UPPER_HALF = '▀'.charCodeAt(0);
/** What has not been scanned yet is drawn thin. */
const STIPPLE = '▒'.charCodeAt(0);

/** What the key under the picture tells of one track. */
export interface Legend {
  readonly key: Key;
  readonly columns: Columns;
  readonly gains: Float64Array;
}

function drawAxis(scene: Scene, { top, rows }: Lane, named: boolean): void {
  const used: number[] = [];
  const scale = scaleOf(scene);
  for (const hertz of labelledHertz(scale, scene.place.view, rows / 2)) {
    const row = Math.floor((1 - scale.shareOf(hertz)) * rows);
    if (row < 0 || row >= rows || rows < 2 || used.some((other) => Math.abs(other - row) < 2)) continue;
    used.push(row);
    const amount = hertzLabel(hertz);
    // The name of a channel takes half of the gutter in the middle of its lane.
    const crowded = amount.length > 3 || (named && Math.abs(row - (rows - 1) / 2) < 1);
    const label = crowded ? amount : `${amount}Hz`;
    scene.grid.write(scene.gutter - 1 - label.length, top + row, label, scene.theme.dim);
  }
}

/** Draws the lanes of a track as frequency over time, in the `key` of another track if one is given. */
export function drawSpectrogram(
  scene: Scene,
  track: Track,
  lanes: readonly Lane[],
  gains: Float64Array,
  slot: string,
  given?: Key,
): Legend {
  const { grid, theme, place } = scene;
  const bands = 2 * lanes[0].rows;
  const columns = spectrogramColumns(scene, track, lanes, bands, slot);
  const key = given ?? keyOf(place.view, [columns]);
  columns.qualities.forEach((quality, x) => {
    const levels = levelsAt(columns, x);
    if (!levels) return;
    const gainDb = 20 * Math.log10(gains[2 * x] * place.view.verticalZoom);
    const shade = (at: number, shades: number): number => shadeOf(levels[at] + gainDb, key, shades);
    const provisional = quality !== Quality.Exact;
    lanes.forEach((lane, order) => {
      for (let row = 0; row < lane.rows; row++) {
        const upper = order * bands + bands - 1 - 2 * row;
        const [high, low] = [upper, upper - 1].map((at) => theme.heat[shade(at, theme.heat.length)]);
        if (theme.textured) {
          const character = SHADES.charCodeAt(Math.max(shade(upper, SHADES.length), shade(upper - 1, SHADES.length)));
          grid.put(lane.left + x, lane.top + row, character, provisional ? theme.faint : theme.body);
        } else if (provisional) {
          grid.put(lane.left + x, lane.top + row, STIPPLE, foreground(high));
        } else {
          grid.put(lane.left + x, lane.top + row, high === low ? 32 : UPPER_HALF, foreground(high) | background(low));
        }
      }
    });
  });
  for (const lane of lanes) drawAxis(scene, lane, track.channels > 1);
  return { key, columns, gains: gains.slice() };
}

/** Draws one row: the shades between their levels, what a column shows, and what is under the cursor. */
export function drawKey(scene: Scene, row: number, { key, columns, gains }: Legend): void {
  const { grid, theme, place, window, gutter } = scene;
  const zoomDb = 20 * Math.log10(place.view.verticalZoom);
  const [floor, top] = [key.floorDb, key.floorDb + key.rangeDb].map((level) => `${Math.round(level - zoomDb) + 0} dB`);
  const shades = theme.textured ? SHADES.length : theme.heat.length;
  const left = Math.max(gutter, floor.length + 1);
  grid.write(left - 1 - floor.length, row, floor, theme.dim);
  for (let shade = 0; shade < shades && left + shade < grid.columns; shade++)
    grid.put(
      left + shade,
      row,
      theme.textured ? SHADES.charCodeAt(shade) : 32,
      theme.textured ? theme.body : background(theme.heat[shade]),
    );
  const isProvisional = columns.qualities.some((quality) => quality !== Quality.Exact);
  const text = `${top}  ${place.view.byMean ? 'mean' : 'max'}${isProvisional ? ', provisional' : ''}`;
  grid.write(left + shades + 1, row, text, theme.dim);
  const x = columnOf(place.cursor, window.framesPerColumn) - window.firstColumn;
  const readout = scene.still ? undefined : readoutAt(columns, x);
  if (!readout || !Number.isFinite(readout.levelDb)) return;
  const words = `▼ ${hertzText(Number(readout.hertz.toPrecision(3)))} ${(readout.levelDb + 20 * Math.log10(gains[2 * x])).toFixed(0)} dB`;
  grid.write(Math.max(left + shades + text.length + 3, grid.columns - words.length - 1), row, words, theme.cursor);
}
