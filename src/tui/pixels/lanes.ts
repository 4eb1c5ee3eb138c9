// The audio of one track in pixels, with the scale beside each lane.

import { GLYPH, type Raster } from '../../formats/images/index.ts';
import { CLIPPED, FIELDS, MAX, MIN, Quality, SQUARES } from '../../peaks/index.ts';
import type { Track } from '../../project/index.ts';
import type { Columns } from '../canvas/column-cache.ts';
import { heightOf, levelLabel } from '../canvas/level-scale.ts';
import type { Scene } from '../canvas/scene.ts';
import { hertzLabel, type Key, labelledHertz, levelsAt, scaleOf, shadeOf } from '../canvas/spectrogram-levels.ts';
import { trackColumns } from '../canvas/track-columns.ts';
import { gainsOf } from '../canvas/waveform.ts';
import { FIRST_SHADE, Ink } from './palette.ts';

/** A scene whose window has a column for each pixel. */
export interface PixelScene
  extends Pick<Scene, 'project' | 'place' | 'window' | 'library' | 'spectra' | 'caches' | 'budget' | 'still'> {
  readonly raster: Raster;
  /** Where the window starts. */
  readonly left: number;
}

export interface PixelLane {
  readonly top: number;
  readonly height: number;
  readonly fromChannel: number;
  readonly toChannel: number;
}

const TICK = 4;

/** Labels at shares of a lane's height, the most wanted first. Those that would touch are left out. */
function drawScale(
  { raster, left }: PixelScene,
  { top, height }: PixelLane,
  labels: readonly [number, string][],
): void {
  const used: number[] = [];
  for (const [share, label] of height < 2 * GLYPH.height ? [] : labels) {
    const y = top + Math.round((1 - share) * (height - 1));
    const textTop = Math.max(top - 2, Math.min(top + height - GLYPH.height + 2, y - 6));
    if (used.some((other) => Math.abs(other - textTop) < GLYPH.height + 3)) continue;
    used.push(textTop);
    raster.fill(left - 1 - TICK, y, TICK, 1, Ink.text);
    raster.write(left - TICK - 3 - label.length * GLYPH.width, textTop, label, Ink.text);
  }
}

export function drawWaveformLanes(scene: PixelScene, track: Track, lanes: readonly PixelLane[]): void {
  const { raster, left, window, place } = scene;
  // The text's columns have two dots each, and a dot serves as a pixel.
  const halved = {
    firstColumn: window.firstColumn / 2,
    columns: Math.ceil(window.columns / 2),
    framesPerColumn: 2 * window.framesPerColumn,
  };
  const [columns, gains] = [trackColumns(scene, track, halved, 'pixels'), gainsOf({ window: halved }, track)];
  for (const lane of lanes) {
    const yOf = (sample: number): number =>
      lane.top + Math.round(((1 - Math.max(-1, Math.min(1, heightOf(sample, place.view)))) * (lane.height - 1)) / 2);
    const bar = (x: number, low: number, high: number, ink: number): void =>
      raster.fill(left + x, yOf(high), 1, yOf(low) - yOf(high) + 1, ink);
    let [lastLow, lastHigh] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (let x = 0; x < window.columns; x++) {
      const summary = columns.values.subarray(x * columns.width + lane.fromChannel * FIELDS);
      if (x >= columns.count || columns.qualities[x] === Quality.Missing || summary[MIN] > summary[MAX]) {
        [lastLow, lastHigh] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
        continue;
      }
      const [low, high, rms] = [summary[MIN], summary[MAX], Math.sqrt(summary[SQUARES])].map(
        (sample) => sample * gains[x],
      );
      // Each column reaches to the one before, so that a close view is an unbroken line.
      bar(
        x,
        Math.min(low, lastHigh),
        Math.max(high, lastLow),
        summary[CLIPPED] > 0 ? Ink.clipped : low < 0 && high > 0 ? Ink.peak : Ink.body,
      );
      if (low < 0 && high > 0 && summary[CLIPPED] === 0) bar(x, Math.max(low, -rms), Math.min(high, rms), Ink.body);
      [lastLow, lastHigh] = [low, high];
    }
    const heights = [1, -1, 0, 0.5, -0.5].filter((height) => height !== 0 || !place.view.decibels);
    drawScale(
      scene,
      lane,
      heights.map((height) => [(height + 1) / 2, levelLabel(height, place.view)]),
    );
  }
}

export function drawSpectrogramLanes(
  scene: PixelScene,
  track: Track,
  lanes: readonly PixelLane[],
  columns: Columns,
  key: Key,
): void {
  const { raster, left, place } = scene;
  const { pixels, width } = raster;
  const [gains, shades, scale] = [gainsOf(scene, track), raster.palette.length - FIRST_SHADE, scaleOf(scene)];
  for (const [order, lane] of lanes.entries()) {
    const { top, height } = lane;
    for (let x = 0; x < columns.count; x++) {
      const [levels, gainDb] = [levelsAt(columns, x), 20 * Math.log10(gains[2 * x])];
      for (let band = 0; levels && band < height; band++)
        pixels[(top + height - 1 - band) * width + left + x] =
          FIRST_SHADE + shadeOf(levels[order * height + band] + gainDb, key, shades);
    }
    drawScale(
      scene,
      lane,
      labelledHertz(scale, place.view, Math.max(2, height / 45)).map((hertz) => [
        scale.shareOf(hertz),
        hertzLabel(hertz),
      ]),
    );
  }
}
