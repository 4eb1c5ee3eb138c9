import { CLIPPED, FIELDS, MAX, MIN, Quality, SQUARES, type Summary } from '../../peaks/index.ts';
import { gainAt, gainExtent, pointsWithin, type Track } from '../../project/index.ts';
import type { Column } from './column-cache.ts';
import { Dots } from './dots.ts';
import type { Box } from './grid.ts';
import { heightOf } from './level-scale.ts';
import { type Scene, screenColumn } from './scene.ts';
import { dotRange } from './track-columns.ts';

/** One or more channels of a track, drawn in one box. */
export interface Lane extends Box {
  readonly fromChannel: number;
  readonly toChannel: number;
}

/** Up to this many frames in a column, the samples are drawn as a line, and have no body. */
const LINE_ZOOM = 16;

/** The gain of a track at each column of dots. The highest counts, so that no peak is hidden. */
export function gainsOf({ window }: Pick<Scene, 'window'>, { envelope, gain }: Track): Float64Array {
  const gains = new Float64Array(2 * window.columns).fill(gain);
  for (let x = 0; envelope.points && x < gains.length; x++) {
    gains[x] *= gainExtent(envelope, dotRange(2 * window.firstColumn + x, window.framesPerColumn))[1];
  }
  return gains;
}

/** Draws peaks, the RMS body within them, and clipping. A lane of one row shows only the size of the peaks. */
export function drawWaveform(
  scene: Scene,
  lane: Lane,
  columns: readonly (Column<Summary> | undefined)[],
  gains: Float64Array,
  silenced: boolean,
): void {
  const { grid, theme, window, place } = scene;
  const dots = new Dots(lane);
  const thin = lane.rows === 1;
  const asLine = window.framesPerColumn <= LINE_ZOOM;
  const yOf = (sample: number): number => {
    const height = heightOf(sample, place.view);
    return thin ? dots.yOf(Math.sqrt(Math.abs(height))) : dots.yAboutCentre(height);
  };
  // For each column of cells: the dots of its body, and whether it clips or is provisional.
  const bodyTop = new Int16Array(lane.columns).fill(dots.height);
  const bodyBottom = new Int16Array(lane.columns);
  const clipped = new Uint8Array(lane.columns);
  const provisional = new Uint8Array(lane.columns);
  let [lastTop, lastBottom] = [-1, -1];

  for (let x = 0; x < dots.width; x++) {
    const column = columns[x];
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    let squares = 0;
    let clips = 0;
    for (
      let at = lane.fromChannel * FIELDS;
      column && at < Math.min(column.value.length, lane.toChannel * FIELDS);
      at += FIELDS
    ) {
      low = Math.min(low, column.value[at + MIN] * gains[x]);
      high = Math.max(high, column.value[at + MAX] * gains[x]);
      squares = Math.max(squares, column.value[at + SQUARES]);
      clips += column.value[at + CLIPPED];
    }
    if (!column || !(low <= high)) {
      lastTop = -1;
      continue;
    }
    const cell = x >> 1;
    if ((clips > 0 && gains[x] > 0) || high > 1 || low < -1) clipped[cell] = 1;
    if (column.quality !== Quality.Exact) provisional[cell] = 1;
    const top = yOf(thin ? Math.max(high, -low) : high);
    const bottom = thin ? dots.height - 1 : yOf(low);
    const rms = Math.sqrt(squares) * gains[x];
    const innerTop = asLine || thin ? top : Math.max(top, yOf(rms));
    const innerBottom = asLine || thin ? bottom : Math.min(bottom, yOf(-rms));
    bodyTop[cell] = Math.min(bodyTop[cell], innerTop);
    bodyBottom[cell] = Math.max(bodyBottom[cell], innerBottom);
    dots.line(x, top, bottom, theme.textured);
    if (theme.textured) {
      dots.line(x, top, top);
      dots.line(x, bottom, bottom);
      if (innerTop <= innerBottom) dots.line(x, innerTop, innerBottom);
    }
    // A steep wave would fall apart into dashes, unless each column reaches to the one before.
    if (lastTop >= 0 && top > lastBottom + 1) dots.line(x, lastBottom + 1, top);
    if (lastTop >= 0 && bottom < lastTop - 1) dots.line(x, bottom, lastTop - 1);
    lastTop = top;
    lastBottom = bottom;
  }

  dots.paint(grid, (column, row) => {
    if (silenced) return theme.faint;
    if (clipped[column] && (row === 0 || row === lane.rows - 1)) return theme.clipped;
    // A cell has one colour: that of the body if the body reaches past its middle, or lies within it.
    const inBody = asLine || (bodyTop[column] <= 4 * row + 2 && bodyBottom[column] >= 4 * row + 1);
    if (provisional[column]) return inBody ? theme.dim : theme.faint;
    return inBody ? theme.body : theme.peak;
  });
  clipped.forEach((clips, column) => {
    if (clips) grid.write(lane.left + column, lane.top, '!', theme.clipped);
  });
  if (window.framesPerColumn < 1 && !thin)
    drawSamples(scene, lane, columns, (sample, x) => yOf(sample * gains[x]) >> 2);
}

/** At the closest zooms, each sample is a point. */
function drawSamples(
  { grid, theme, window }: Scene,
  lane: Lane,
  columns: readonly (Column<Summary> | undefined)[],
  rowOf: (sample: number, x: number) => number,
): void {
  for (let column = 0; column < lane.columns; column++) {
    const sample = columns[2 * column]?.value[lane.fromChannel * FIELDS + MAX] ?? Number.NaN;
    if (!Number.isInteger((window.firstColumn + column) * window.framesPerColumn) || !Number.isFinite(sample)) continue;
    grid.write(lane.left + column, lane.top + rowOf(sample, 2 * column), '●', theme.body);
  }
}

/** Draws a track's envelope over a lane, at the height to which it scales full scale. */
export function drawEnvelope(scene: Scene, lane: Lane, { envelope }: Track, current: boolean): void {
  const { grid, theme, window, place } = scene;
  const dots = new Dots(lane);
  const view = { decibels: place.view.decibels, verticalZoom: 1 };
  const yOf = (gain: number): number =>
    lane.rows === 1 ? dots.yOf(heightOf(gain, view)) : dots.yAboutCentre(heightOf(gain, view));
  const frameOf = (x: number): number => dotRange(2 * window.firstColumn + x, window.framesPerColumn).from;
  dots.trace((x) => yOf(gainAt(envelope, frameOf(x))));
  dots.paint(grid, () => theme.envelope);
  for (const { position, gain } of pointsWithin(envelope, { from: frameOf(0), to: frameOf(dots.width) })) {
    const chosen = current && position === place.cursor;
    grid.write(
      screenColumn(scene, position),
      lane.top + (yOf(gain) >> 2),
      chosen ? '◆' : '●',
      chosen ? theme.cursor : theme.envelope,
    );
  }
}
