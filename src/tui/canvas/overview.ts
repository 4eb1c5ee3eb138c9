import { fittingZoom, frameOfColumn } from '../../editor/index.ts';
import { CLIPPED, FIELDS, MAX, MIN } from '../../peaks/index.ts';
import { projectFrames } from '../../project/index.ts';
import { Dots } from './dots.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';
import { trackColumns } from './track-columns.ts';

interface Outline {
  /** For each column of dots, the highest peak of a track's channels, or -1. */
  readonly peaks: Float64Array;
  readonly clipped: Uint8Array;
}

const outlines = new WeakMap<object, Outline>();

function outlineOf(columns: ReturnType<typeof trackColumns>): Outline {
  const known = outlines.get(columns);
  if (known) return known;
  const outline = { peaks: new Float64Array(columns.length).fill(-1), clipped: new Uint8Array(columns.length) };
  columns.forEach((column, x) => {
    for (let at = 0; column && at < column.value.length; at += FIELDS) {
      outline.peaks[x] = Math.max(outline.peaks[x], column.value[at + MAX], -column.value[at + MIN]);
      if (column.value[at + CLIPPED] > 0) outline.clipped[x] = 1;
    }
  });
  outlines.set(columns, outline);
  return outline;
}

/** Draws the whole project as a strip, with the part that is in view between brackets. */
export function drawOverview(scene: Scene, top: number, rows: number): void {
  const { grid, theme, project, window, gutter, place, playhead } = scene;
  const framesPerColumn = fittingZoom(projectFrames(project), window.columns, project.sampleRate);
  const whole = { ...scene, window: { firstColumn: 0, columns: window.columns, framesPerColumn } };
  const dots = new Dots({ left: gutter, top, columns: window.columns, rows });
  const peaks = new Float64Array(dots.width).fill(-1);
  const clipped = new Uint8Array(window.columns);
  project.tracks.forEach((track, index) => {
    const outline = outlineOf(trackColumns(scene, track, whole.window, `overview ${index}`, true));
    for (let x = 0; x < outline.peaks.length; x++) {
      peaks[x] = Math.max(peaks[x], outline.peaks[x]);
      clipped[x >> 1] |= outline.clipped[x];
    }
  });
  const loudest = Math.max(1e-4, ...peaks);
  peaks.forEach((peak, x) => {
    if (peak >= 0) dots.line(x, dots.yOf(Math.sqrt(peak / loudest)), dots.height - 1);
  });

  const [from, to] = [0, window.columns].map((column) =>
    frameOfColumn(window.firstColumn + column, window.framesPerColumn),
  );
  const view = screenSpan(whole, from, Math.max(to, from + 1));
  const inView = (column: number): boolean =>
    column + gutter >= view.left && column + gutter < view.left + view.columns;
  dots.paint(grid, (column) => (clipped[column] ? theme.clipped : inView(column) ? theme.dim : theme.faint));
  if (place.view.framesPerColumn > 0) grid.restyle({ ...view, top, rows }, (style) => style | theme.selected);
  const right = view.left + view.columns;
  grid.fill({ left: view.left - 1, top, columns: 1, rows }, '[', theme.key);
  grid.fill({ left: Math.min(right, grid.columns - 1), top, columns: 1, rows }, ']', theme.key);
  for (const [frame, style] of [
    [place.cursor, theme.cursor],
    [playhead ?? -1, theme.playhead],
  ]) {
    const left = screenColumn(whole, frame);
    if (frame >= 0 && isShown(whole, left)) grid.fill({ left, top, columns: 1, rows }, '│', style);
  }
}
