import type { View } from '../../editor/index.ts';
import { CLIPPED, FIELDS, MAX, MIN, Quality, SQUARES } from '../../peaks/index.ts';
import { gainAt, gainExtent, pointsWithin, type Track } from '../../project/index.ts';
import type { Columns } from './column-cache.ts';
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

let lentGains = new Float64Array(0);

/** The gain of a track at each column of dots, until the next call. The highest counts, so that no peak is hidden. */
export function gainsOf({ window }: Pick<Scene, 'window'>, { envelope, gain }: Track): Float64Array {
  if (lentGains.length !== 2 * window.columns) lentGains = new Float64Array(2 * window.columns);
  const gains = lentGains.fill(gain);
  for (let x = 0; envelope.points && x < gains.length; x++) {
    gains[x] *= gainExtent(envelope, dotRange(2 * window.firstColumn + x, window.framesPerColumn))[1];
  }
  return gains;
}

/** For each column of cells: the dots of its body, and whether it clips or is provisional. */
interface Marks {
  readonly bodyTop: Int16Array;
  readonly bodyBottom: Int16Array;
  readonly flags: Uint8Array;
}

const CLIPS = 1;
const PROVISIONAL = 2;

let lentMarks: Marks | undefined;

/** Blank marks. They serve every lane in turn. */
function marksFor(columns: number, height: number): Marks {
  if (lentMarks?.flags.length !== columns)
    lentMarks = {
      bodyTop: new Int16Array(columns),
      bodyBottom: new Int16Array(columns),
      flags: new Uint8Array(columns),
    };
  lentMarks.bodyTop.fill(height);
  lentMarks.bodyBottom.fill(0);
  lentMarks.flags.fill(0);
  return lentMarks;
}

function traceColumns(
  dots: Dots,
  { bodyTop, bodyBottom, flags }: Marks,
  { fromChannel, toChannel, rows }: Lane,
  { count, width, values, qualities }: Columns,
  gains: Float64Array,
  view: View,
  asLine: boolean,
  textured: boolean,
): void {
  const thin = rows === 1;
  const endField = Math.min(width, toChannel * FIELDS);
  let lastTop = -1;
  let lastBottom = -1;
  for (let x = 0; x < count; x++) {
    const gain = gains[x];
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    let squares = 0;
    let clips = 0;
    for (let at = x * width + fromChannel * FIELDS; at < x * width + endField; at += FIELDS) {
      if (values[at + MIN] < low) low = values[at + MIN];
      if (values[at + MAX] > high) high = values[at + MAX];
      if (values[at + SQUARES] > squares) squares = values[at + SQUARES];
      clips += values[at + CLIPPED];
    }
    if (qualities[x] === Quality.Missing || low > high) {
      lastTop = -1;
      continue;
    }
    low *= gain;
    high *= gain;
    const cell = x >> 1;
    if ((clips > 0 && gain > 0) || high > 1 || low < -1) flags[cell] |= CLIPS;
    if (qualities[x] !== Quality.Exact) flags[cell] |= PROVISIONAL;
    const top = thin
      ? dots.yOf(Math.sqrt(Math.abs(heightOf(Math.max(high, -low), view))))
      : dots.yAboutCentre(heightOf(high, view));
    const bottom = thin ? dots.height - 1 : dots.yAboutCentre(heightOf(low, view));
    const rms = asLine || thin ? 0 : heightOf(Math.sqrt(squares) * gain, view);
    const innerTop = asLine || thin ? top : Math.max(top, dots.yAboutCentre(rms));
    const innerBottom = asLine || thin ? bottom : Math.min(bottom, dots.yAboutCentre(-rms));
    if (innerTop < bodyTop[cell]) bodyTop[cell] = innerTop;
    if (innerBottom > bodyBottom[cell]) bodyBottom[cell] = innerBottom;
    dots.line(x, top, bottom, textured);
    if (textured) {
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
}

function paintDots({ grid, theme }: Scene, dots: Dots, marks: Marks, asLine: boolean, silenced: boolean): void {
  const { bodyTop, bodyBottom, flags } = marks;
  const { left, top, columns, rows } = dots.box;
  const { faint, dim, body, peak, clipped } = theme;
  dots.paint(grid, (column, row) => {
    if (silenced) return faint;
    if (flags[column] & CLIPS && (row === 0 || row === rows - 1)) return clipped;
    // A cell has one colour: that of the body if the body reaches past its middle, or lies within it.
    const inBody = asLine || (bodyTop[column] <= 4 * row + 2 && bodyBottom[column] >= 4 * row + 1);
    if (flags[column] & PROVISIONAL) return inBody ? dim : faint;
    return inBody ? body : peak;
  });
  for (let column = 0; column < columns; column++)
    if (flags[column] & CLIPS) grid.write(left + column, top, '!', clipped);
}

/** Draws peaks, the RMS body within them, and clipping. A lane of one row shows only the size of the peaks. */
export function drawWaveform(scene: Scene, lane: Lane, columns: Columns, gains: Float64Array, silenced: boolean): void {
  const { theme, window, place } = scene;
  const dots = new Dots(lane);
  const { view } = place;
  const marks = marksFor(lane.columns, dots.height);
  const asLine = window.framesPerColumn <= LINE_ZOOM;
  traceColumns(dots, marks, lane, columns, gains, view, asLine, theme.textured);
  paintDots(scene, dots, marks, asLine, silenced);
  if (window.framesPerColumn < 1 && lane.rows > 1)
    drawSamples(scene, lane, columns, (sample, x) => dots.yAboutCentre(heightOf(sample * gains[x], view)) >> 2);
}

/** At the closest zooms, each sample is a point. */
function drawSamples(
  { grid, theme, window }: Scene,
  lane: Lane,
  columns: Columns,
  rowOf: (sample: number, x: number) => number,
): void {
  for (let column = 0; 2 * column < columns.count; column++) {
    if (columns.qualities[2 * column] === Quality.Missing) continue;
    const sample = columns.values[2 * column * columns.width + lane.fromChannel * FIELDS + MAX];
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
