import { curveAt } from '../../dsp/index.ts';
import { type CurveAxes, hertzText, type Plot } from '../../editor/index.ts';
import { type Axis, type CurveDialog, type Sketch, scaled, scaledCurve } from '../dialogs/curve.ts';
import { Dots } from './dots.ts';
import type { Box, Grid } from './grid.ts';
import type { Theme } from './theme.ts';

const GUTTER = 9;
/** The distances that may lie between the labels of an upright axis, once `scaled`, by its unit. */
const LABEL_STEPS: Record<string, readonly number[]> = { dB: [3, 6, 12, 24, 48], '%': [25, 50, 100, 200], Hz: [1, 2] };
/** A filter's response is drawn at least this far to each side of 0 dB, and at most this far down. */
const [LEAST_SPAN_DB, FILTER_DEPTH_DB] = [6, 60];
/** How often a response is looked up for each dot, and again round the lowest of those, so that a notch shows. */
const LOOKS = 16;
const CLOSER_LOOKS = 3;

/** An upright scale on which every label lies exactly in the middle of a row. Its values are `scaled`. */
interface Ladder {
  readonly perRow: number;
  /** The value of the top row, in rows. */
  readonly topRung: number;
  readonly rowsPerLabel: number;
}

/** The finest ladder that holds an axis. */
function ladderOf(axis: Axis, rows: number): Ladder {
  const [from, to] = [scaled(axis, axis.from), scaled(axis, axis.to)];
  const ladders = LABEL_STEPS[axis.unit].flatMap((step) =>
    [2, 3, 4, 5].map((rowsPerLabel) => {
      const perRow = step / rowsPerLabel;
      const [top, bottom] = [Math.ceil(to / perRow - 0.25), Math.floor(from / perRow + 0.25)];
      const spareRows = rows - 1 - (top - bottom);
      return { perRow, rowsPerLabel, spareRows, topRung: top + Math.max(0, spareRows >> 1) };
    }),
  );
  ladders.sort((a, b) => a.perRow - b.perRow);
  return ladders.find(({ spareRows }) => spareRows >= 0) ?? ladders[ladders.length - 1];
}

function ticksOf({ from, to, logarithmic }: Axis): number[] {
  if (!logarithmic) return [0, 0.25, 0.5, 0.75, 1].map((share) => from + share * (to - from));
  const round = [10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);
  return round.filter((value) => value >= from && value <= to);
}

function numberText(value: number): string {
  return value >= 1000 ? `${Number((value / 1000).toPrecision(3))}k` : `${Math.round(value)}`;
}

function levelText({ unit }: Axis, value: number): string {
  if (unit === 'Hz') return hertzText(value);
  return unit === '%' ? `${value}%` : `${value > 0 ? '+' : ''}${value} ${unit}`;
}

/** The area within a pair of axes. */
class Graph {
  readonly dots: Dots;
  private readonly ladder: Ladder;

  constructor(
    private readonly box: Box,
    private readonly axes: CurveAxes,
  ) {
    const { left, top, columns, rows } = box;
    this.dots = new Dots({ left: left + GUTTER, top: top + 1, columns: columns - GUTTER - 2, rows: rows - 2 });
    this.ladder = ladderOf(axes.y, rows - 2);
  }

  /** The `scaled` value at a column of dots. */
  xAt(dot: number): number {
    const { x } = this.axes;
    return scaled(x, x.from) + ((scaled(x, x.to) - scaled(x, x.from)) * dot) / (this.dots.width - 1);
  }

  columnOf(value: number): number {
    const { box, width } = this.dots;
    const dot = (scaled(this.axes.x, value) - this.xAt(0)) / (this.xAt(1) - this.xAt(0));
    return box.left + (Math.max(0, Math.min(width - 1, Math.round(dot))) >> 1);
  }

  /** The row of dots of a `scaled` value, or the one just outside if that is out of sight. */
  yOf(value: number): number {
    const { topRung, perRow } = this.ladder;
    return Math.max(-1, Math.min(this.dots.height, Math.round(4 * (topRung - value / perRow)) + 1));
  }

  /** Clears the box, and draws the labels, a grid and the dots. With `bounded`, labels end where the axis does. */
  paint(grid: Grid, theme: Theme, bounded: boolean): void {
    const { x, y } = this.axes;
    const { left, top, columns, rows } = this.dots.box;
    const { topRung, perRow, rowsPerLabel } = this.ladder;
    grid.fill(this.box, ' ', 0);
    grid.fill({ ...this.box, rows: 1 }, '─', theme.faint);
    for (let row = 0; row < rows; row++) {
      const height = (topRung - row) * perRow;
      const value = Math.round(y.logarithmic ? 10 ** height : height);
      if ((topRung - row) % rowsPerLabel !== 0 || (bounded && (value < y.from || value > y.to))) continue;
      const label = levelText(y, value);
      grid.write(left - 1 - label.length, top + row, label, theme.dim);
      for (let column = 0; column < columns; column += 2) grid.write(left + column, top + row, '·', theme.faint);
    }
    if (x.logarithmic) grid.write(left - 2 - x.unit.length, top + rows, x.unit, theme.dim);
    let free = 0;
    for (const value of ticksOf(x)) {
      const label = numberText(value) + (x.logarithmic ? '' : x.unit);
      const column = this.columnOf(value) - ((label.length - 1) >> 1);
      if (column < free) continue;
      free = grid.write(column, top + rows, label, theme.dim) + 1;
      grid.fill({ left: this.columnOf(value), top, columns: 1, rows }, '┊', theme.faint);
    }
    this.dots.paint(grid, () => theme.body);
  }
}

/** The least and the greatest level under each dot, for the width at which a response was last drawn. */
const extents = new WeakMap<Plot, number[][]>();

function extentsOf(plot: Plot, width: number): number[][] {
  const known = extents.get(plot);
  if (known?.length === width) return known;
  const levelAt = (dot: number): number =>
    plot.decibelsAt(plot.fromHz * (plot.toHz / plot.fromHz) ** Math.max(0, Math.min(1, dot / (width - 1))));
  const found = Array.from({ length: width }, (_, dot) => {
    let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let turn = 0, from = dot - 0.5, span = 1; turn <= CLOSER_LOOKS; turn++, span *= 2 / LOOKS) {
      const levels = Array.from({ length: LOOKS + 1 }, (_, look) => levelAt(from + (span * look) / LOOKS));
      [low, high] = [Math.min(...levels), Math.max(high, ...levels)];
      from += (span * Math.max(0, Math.min(LOOKS - 2, levels.indexOf(low) - 1))) / LOOKS;
    }
    return [low, high];
  });
  extents.set(plot, found);
  return found;
}

function levelAxisOf({ spanDb }: Plot, lowest: number, highest: number): Axis {
  if (spanDb && Number.isFinite(highest)) return { unit: 'dB', from: highest - spanDb, to: highest };
  const from = Math.max(-FILTER_DEPTH_DB, Math.min(-LEAST_SPAN_DB, lowest));
  return { unit: 'dB', from, to: Math.max(LEAST_SPAN_DB, highest) };
}

function drawResponse(grid: Grid, theme: Theme, box: Box, plot: Plot): void {
  const x = { unit: 'Hz', from: plot.fromHz, to: plot.toHz, logarithmic: true };
  const found = extentsOf(plot, 2 * (box.columns - GUTTER - 2));
  const [lowest, highest] = [Math.min(...found.map(([low]) => low)), Math.max(...found.map(([, high]) => high))];
  const y = levelAxisOf(plot, lowest, highest);
  const graph = new Graph(box, { x, y });
  found.forEach(([low, high], dot) => {
    const [top, bottom] = [graph.yOf(high), graph.yOf(low)];
    // Neighbours share an edge, so a slope would be two dots thick if both drew it.
    graph.dots.line(dot, top, Math.max(top, bottom - 1));
  });
  graph.paint(grid, theme, false);
}

function drawSketch(grid: Grid, theme: Theme, box: Box, sketch: Sketch, cursor?: number, chosen?: number): void {
  const graph = new Graph(box, sketch.axes);
  const { top, rows } = graph.dots.box;
  const curve = scaledCurve(sketch);
  const yOf = (value: number): number => Math.max(0, Math.min(graph.dots.height - 1, graph.yOf(value)));
  graph.dots.trace((dot) => yOf(curveAt(curve, graph.xAt(dot))));
  graph.paint(grid, theme, true);
  if (cursor !== undefined) grid.fill({ left: graph.columnOf(cursor), top, columns: 1, rows }, '│', theme.cursor);
  const mark = (index: number, sign: string, style: Theme['cursor']): void =>
    void grid.write(graph.columnOf(sketch.points[index].x), top + (yOf(curve.points[index].y) >> 2), sign, style);
  for (const index of sketch.points.keys()) mark(index, '●', theme.envelope);
  if (chosen !== undefined && chosen >= 0) mark(chosen, '◆', theme.cursor);
}

/** Draws levels over frequency on a scale that fits it, or a curve with its points. */
export function drawPlot(grid: Grid, theme: Theme, box: Box, plot: Plot | Sketch): void {
  if ('points' in plot) drawSketch(grid, theme, box, plot);
  else drawResponse(grid, theme, box, plot);
}

/** Draws a curve that is being edited, with its cursor. */
export function drawCurve(grid: Grid, theme: Theme, box: Box, dialog: CurveDialog): void {
  drawSketch(grid, theme, box, dialog, dialog.cursor, dialog.chosen);
}
