import { clockOriginOf } from '../../analysis/index.ts';
import { clockText, frameOfColumn } from '../../editor/index.ts';
import { touching } from '../../project/index.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';

const DAY_SECONDS = 86400;
const TICK_SECONDS = [
  ...[1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1].flatMap((unit) => [unit, 2 * unit, 5 * unit]),
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12, 24, 48, 120, 240, 1200, 2400, 24000].map((hours) => hours * 3600),
];

/** Hours, minutes and seconds on a clock, as 14:03:00. */
export function timeOfDayText(seconds: number, decimals: number): string {
  const rounded = Number(seconds.toFixed(decimals));
  const inDay = ((rounded % DAY_SECONDS) + DAY_SECONDS) % DAY_SECONDS;
  return clockText(100 * 3600 + inDay, decimals).slice(1);
}

/** Draws two rows: round times, and under them a line with their ticks. */
export function drawRuler(scene: Scene, top: number): void {
  const { grid, theme, project, window, gutter, place } = scene;
  const { sampleRate } = project;
  const origin = place.view.timeOfDay ? clockOriginOf(project) : undefined;
  const secondsAt = (column: number): number =>
    (frameOfColumn(window.firstColumn + column, window.framesPerColumn) + (origin ?? 0)) / sampleRate;
  const labelOf = (seconds: number, step: number): string =>
    (origin === undefined ? clockText : timeOfDayText)(seconds, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)));
  const fits = (step: number): boolean =>
    (step * sampleRate) / window.framesPerColumn >= labelOf(secondsAt(window.columns), step).length + 4;
  const step = TICK_SECONDS.find(fits) ?? (TICK_SECONDS.at(-1) as number);

  grid.fill({ left: gutter, top: top + 1, columns: window.columns, rows: 1 }, '─', theme.faint);
  for (let tick = Math.ceil(secondsAt(0) / step - 1e-6); tick * step < secondsAt(window.columns); tick++) {
    const column = screenColumn(scene, Number((tick * step * sampleRate).toPrecision(15)) - (origin ?? 0));
    if (!isShown(scene, column)) continue;
    const label = labelOf(tick * step, step);
    if (column + label.length <= grid.columns) grid.write(column, top, label, theme.dim);
    grid.write(column, top + 1, '┴', theme.faint);
  }
}

/** Draws markers, the selection, the cursor and the playhead on the ruler's line, each in a shape of its own. */
export function drawRulerMarks(scene: Scene, row: number): void {
  const { grid, theme, project, window, place, playhead } = scene;
  const mark = (frame: number | undefined, character: string, style: number): void => {
    const column = frame === undefined ? -1 : screenColumn(scene, frame);
    if (isShown(scene, column)) grid.write(column, row, character, style);
  };
  const [from, to] = [0, window.columns].map((column) =>
    frameOfColumn(window.firstColumn + column, window.framesPerColumn),
  );
  const markers = touching(project.markers, from - 1, to).map(([marker]) => marker);
  const { start, end } = place.selection;
  for (const { position, frames } of markers) {
    if (frames > 0)
      grid.fill({ ...screenSpan(scene, position, position + frames), top: row, rows: 1 }, '╌', theme.marker);
  }
  if (start !== undefined && end !== undefined)
    grid.fill({ ...screenSpan(scene, start, end), top: row, rows: 1 }, '━', theme.key);
  markers.forEach(({ position, name }, index) => {
    const column = Math.max(scene.gutter - 1, screenColumn(scene, position));
    const limit = index + 1 < markers.length ? screenColumn(scene, markers[index + 1].position) : grid.columns;
    if (limit > column + 2) grid.write(column + 1, row, name, theme.marker, limit);
    if (limit > column) mark(position, '◆', theme.marker);
  });
  if (!scene.still) mark(place.cursor, '▼', theme.cursor);
  mark(start, '[', place.cursor === start ? theme.cursor : theme.key);
  mark(end, ']', place.cursor === end ? theme.cursor : theme.key);
  mark(playhead, '▶', theme.playhead);
}
