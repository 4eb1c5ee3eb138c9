import { fittingZoom, frameOfColumn } from '../../editor/index.ts';
import { CLIPPED, FIELDS, MAX, MIN, Quality } from '../../peaks/index.ts';
import { projectFrames } from '../../project/index.ts';
import type { Columns } from './column-cache.ts';
import { Dots } from './dots.ts';
import type { Box } from './grid.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';
import { trackColumns } from './track-columns.ts';

/** Raises the peak of each column of dots to that of a track's channels, and marks the cells in which they clip. */
function addOutline(peaks: Float32Array, clipped: Uint8Array, { count, width, values, qualities }: Columns): void {
  for (let x = 0; x < count; x++) {
    for (let at = x * width; qualities[x] !== Quality.Missing && at < (x + 1) * width; at += FIELDS) {
      if (values[at + MAX] > peaks[x]) peaks[x] = values[at + MAX];
      if (-values[at + MIN] > peaks[x]) peaks[x] = -values[at + MIN];
      if (values[at + CLIPPED] > 0) clipped[x >> 1] = 1;
    }
  }
}

/** `view` is the part of the strip that the picture shows. */
function drawStrip({ grid, theme }: Scene, strip: Box, view: Box, tracks: readonly Columns[]): void {
  const dots = new Dots(strip);
  const peaks = new Float32Array(dots.width).fill(-1);
  const clipped = new Uint8Array(strip.columns);
  for (const columns of tracks) addOutline(peaks, clipped, columns);
  let loudest = 1e-4;
  for (let x = 0; x < peaks.length; x++) if (peaks[x] > loudest) loudest = peaks[x];
  for (let x = 0; x < peaks.length; x++)
    if (peaks[x] >= 0) dots.line(x, dots.yOf(Math.sqrt(peaks[x] / loudest)), dots.height - 1);
  const from = view.left - strip.left;
  dots.paint(grid, (column) =>
    clipped[column] ? theme.clipped : column >= from && column < from + view.columns ? theme.dim : theme.faint,
  );
}

/** Draws the whole project as a strip, with the part that is in view between brackets. */
export function drawOverview(scene: Scene, top: number, rows: number): void {
  const { grid, theme, project, window, gutter, place, playhead } = scene;
  const framesPerColumn = fittingZoom(projectFrames(project), window.columns, project.sampleRate);
  const whole = { ...scene, window: { firstColumn: 0, columns: window.columns, framesPerColumn } };
  const tracks = project.tracks.map((track, index) =>
    trackColumns(scene, track, whole.window, `overview ${index}`, true),
  );
  const [from, to] = [0, window.columns].map((column) =>
    frameOfColumn(window.firstColumn + column, window.framesPerColumn),
  );
  const { left, columns } = screenSpan(whole, from, Math.max(to, from + 1));
  const view = { left, top, columns, rows };
  const strip = { left: gutter, top, columns: window.columns, rows };
  const inputs = [theme, gutter, window.columns, left, columns, ...tracks];
  scene.caches.stamps.draw(grid, 'overview', strip, inputs, () => drawStrip(scene, strip, view, tracks));
  if (place.view.framesPerColumn > 0) grid.restyle(view, (style) => style | theme.selected);
  const right = view.left + view.columns;
  grid.fill({ left: view.left - 1, top, columns: 1, rows }, '[', theme.key);
  grid.fill({ left: Math.min(right, grid.columns - 1), top, columns: 1, rows }, ']', theme.key);
  for (const [frame, style] of [
    [place.cursor, theme.cursor],
    [playhead ?? -1, theme.playhead],
  ]) {
    const column = screenColumn(whole, frame);
    if (frame >= 0 && isShown(whole, column)) grid.fill({ left: column, top, columns: 1, rows }, '│', style);
  }
}
