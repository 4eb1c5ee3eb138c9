import type { CurveAxes, Plot } from '../../commands/index.ts';
import { curveAt } from '../../dsp/index.ts';
import { type CurveDialog, shareOf, valueAt } from '../dialogs/curve.ts';
import { Dots } from './dots.ts';
import type { Box, Grid } from './grid.ts';
import type { Theme } from './theme.ts';

const GUTTER = 10;

function ticksOf(axis: CurveAxes['x']): number[] {
  if (!axis.logarithmic) return [0, 0.25, 0.5, 0.75, 1].map((share) => valueAt(axis, share));
  const round = [0.1, 1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);
  return round.filter((value) => value >= axis.from && value <= axis.to);
}

function labelOf(value: number, unit: string): string {
  return value >= 1000 ? `${Number((value / 1000).toPrecision(3))}k${unit}` : `${value}${unit}`;
}

/** Clears a box, draws labelled axes and a line in it, and returns the dots of the area within the axes. */
function drawGraph(grid: Grid, theme: Theme, box: Box, { x, y }: CurveAxes, shareAt: (share: number) => number): Dots {
  grid.fill(box, ' ', 0);
  grid.fill({ ...box, rows: 1 }, '─', theme.faint);
  const dots = new Dots({
    left: box.left + GUTTER,
    top: box.top + 1,
    columns: box.columns - GUTTER - 1,
    rows: box.rows - 2,
  });
  const { left, top, columns, rows } = dots.box;
  const labelled = new Set<number>();
  for (const value of ticksOf(y)) {
    const row = top + (dots.yOf(shareOf(y, value)) >> 2);
    if (labelled.has(row)) continue;
    labelled.add(row);
    grid.write(left - 1 - labelOf(value, y.unit).length, row, labelOf(value, y.unit), theme.dim);
    for (let column = 0; column < columns; column += 2) grid.write(left + column, row, '·', theme.faint);
  }
  let free = 0;
  for (const value of ticksOf(x)) {
    const label = labelOf(value, x.unit);
    const column = Math.min(left + Math.floor(shareOf(x, value) * (columns - 1)), grid.columns - label.length);
    if (column >= free) free = grid.write(column, top + rows, label, theme.dim) + 1;
  }
  dots.trace((dot) => dots.yOf(shareAt(dot / (dots.width - 1))));
  dots.paint(grid, () => theme.body);
  return dots;
}

/** Draws levels over frequency, on a scale that fits them. */
export function drawPlot(grid: Grid, theme: Theme, box: Box, plot: Plot): void {
  const x = { unit: 'Hz', from: plot.fromHz, to: plot.toHz, logarithmic: true };
  const levelAt = (share: number): number => plot.decibelsAt(x.from * (x.to / x.from) ** share);
  const levels = Array.from({ length: 2 * box.columns }, (_, i) => levelAt(i / (2 * box.columns - 1))).filter(
    Number.isFinite,
  );
  const to = 6 * Math.ceil((Math.max(-120, ...levels) + 1) / 6);
  const depth = 24 * Math.max(1, Math.min(4, Math.ceil((to - Math.min(to, ...levels)) / 24)));
  const y = { unit: 'dB', from: to - depth, to };
  drawGraph(grid, theme, box, { x, y }, (share) => shareOf(y, levelAt(share)));
}

/** Draws a curve that is being edited, with its points and its cursor. */
export function drawCurve(grid: Grid, theme: Theme, box: Box, { axes, curve, cursor, points }: CurveDialog): void {
  const dots = drawGraph(grid, theme, box, axes, (share) => curveAt(curve, share));
  const { left, top, columns, rows } = dots.box;
  const columnOf = (x: number): number => left + Math.round(shareOf(axes.x, x) * (columns - 1));
  grid.fill({ left: columnOf(cursor), top, columns: 1, rows }, '│', theme.cursor);
  for (const { x, y } of points) {
    grid.write(
      columnOf(x),
      top + (dots.yOf(shareOf(axes.y, y)) >> 2),
      x === cursor ? '◆' : '●',
      x === cursor ? theme.cursor : theme.envelope,
    );
  }
}
