import { frameOfColumn } from '../../editor/index.ts';
import { touching } from '../../project/index.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';
import { ticksOf } from './ticks.ts';

/** Draws two rows: round times, and under them a line with their ticks, and the date wherever it changes. */
export function drawRuler(scene: Scene, top: number): void {
  const { grid, theme, window, gutter } = scene;
  grid.fill({ left: gutter, top: top + 1, columns: window.columns, rows: 1 }, '─', theme.faint);
  for (const { frame, label, date } of ticksOf(scene)) {
    const column = screenColumn(scene, frame);
    if (!isShown(scene, column)) continue;
    if (column + label.length <= grid.columns) grid.write(column, top, label, theme.dim);
    grid.write(column, top + 1, '┴', theme.faint);
    if (date && column + date.length < grid.columns) grid.write(column + 1, top + 1, date, theme.dim);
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
