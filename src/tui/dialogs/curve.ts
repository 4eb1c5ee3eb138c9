import type { DrawnPoint, PointsType } from '../../commands/index.ts';
import { type Curve, type CurvePoint, curveAt } from '../../dsp/index.ts';
import { type CurveAxes, count, hertzText, nextPreferred } from '../../editor/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { type Dialog, type Hints, type Host, hintWords } from './dialog.ts';
import { TextEntry } from './text-entry.ts';

export type Axis = CurveAxes['x'];

/** A curve in the units of its axes. */
export interface Sketch extends Curve {
  readonly axes: CurveAxes;
}

/** The form that a curve belongs to. */
export interface CurveOwner {
  readonly shape: Curve['shape'];
  setPoints(text: string): void;
  switchShape(): void;
  /** Obeys a key of the preview. Says whether it was one. */
  listen(key: string): boolean;
}

/** About how many presses of a key cross a linear axis. */
const STEPS = 50;
/** Points on one spot make a step, which needs some width to be a curve. */
const STEP_WIDTH = 1e-9;

/** A value on the scale along which its axis is even. */
export function scaled({ logarithmic }: Axis, value: number): number {
  return logarithmic ? Math.log10(value) : value;
}

/** The line through a sketch's points, with both sides `scaled`. */
export function scaledCurve({ axes, shape, points }: Sketch): Curve {
  return {
    shape,
    points: points.map(({ x, y }, index) => ({ x: scaled(axes.x, x) + index * STEP_WIDTH, y: scaled(axes.y, y) })),
  };
}

/** The round value one step on. Steps do not leave the axis, and a value that was typed beyond it comes back. */
function stepAlong({ from, to, logarithmic }: Axis, value: number, direction: 1 | -1): number {
  const size = [1, 2, 5].findLast((round) => round <= (to - from) / STEPS) ?? 1;
  const next = logarithmic
    ? nextPreferred(value, direction)
    : size * (direction > 0 ? Math.floor(value / size) + 1 : Math.ceil(value / size) - 1);
  return direction > 0
    ? Math.max(from, Math.min(next, Math.max(to, value)))
    : Math.min(to, Math.max(next, Math.min(from, value)));
}

function typedOn({ unit }: Axis, value: number): string {
  if (unit === 'Hz' && value >= 1000) return `${Number((value / 1000).toPrecision(12))}k`;
  return `${value}${unit === '%' ? unit : ''}`;
}

function textOf(points: readonly DrawnPoint[]): string {
  return points.map(({ xText, yText }) => `${xText}=${yText}`).join(' ');
}

/** Edits a list of points with the keys of envelope mode. What it does not move stays as it was typed. */
export class CurveDialog implements Dialog, Sketch {
  readonly hints: Hints = [
    ['←→', 'move'],
    ['↑↓', 'value'],
    ['n', 'next'],
    ['H L', 'shift'],
    ['d', 'delete'],
    ['Space', 'preview'],
    ['Esc', 'done'],
    ['a', 'add'],
    ['s', 'shape'],
    [':', 'type'],
  ];
  readonly axes: CurveAxes;
  /** By rising x. There is always one. */
  points: readonly DrawnPoint[];
  cursor: number;
  /** The index of the point under the cursor, or -1. Two may lie on one spot. */
  chosen = 0;

  constructor(
    private readonly host: Host,
    private readonly owner: CurveOwner,
    private readonly type: PointsType,
    text: string,
  ) {
    this.axes = type.curve;
    this.points = type.drawnPoints(text, host.editor);
    this.cursor = this.points[0].x;
  }

  get shape(): Curve['shape'] {
    return this.owner.shape;
  }

  get announcement(): string {
    return `Editing the curve. ${this.cursorWords}`;
  }

  get cursorWords(): string {
    const { axes, points, cursor, chosen } = this;
    const place = `${this.amountWords(axes.y, this.value)} at ${this.amountWords(axes.x, cursor)}`;
    return chosen < 0 ? place : `${place}, point ${chosen + 1} of ${points.length}`;
  }

  handle(input: Input): void {
    const { host, owner } = this;
    const key = 'key' in input ? input.key : '';
    const line = host.keymap.lookUp(key, 'envelope') ?? '';
    if (owner.listen(key)) return;
    if (/^(cancel|mode normal|quit)$/.test(line)) {
      host.close();
    } else if (line === 'prompt') {
      const read = (text: string): readonly DrawnPoint[] => this.type.drawnPoints(text, host.editor);
      host.open(new TextEntry(host, 'points: ', textOf(this.points), (text) => this.retype(read(text)), read));
    } else if (line === 'envelope curve') {
      owner.switchShape();
      host.narrate(`Shape ${owner.shape}`);
    } else if (line === 'envelope list') {
      const { x, y } = this.axes;
      const each = this.points.map((point) => `${this.amountWords(y, point.y)} at ${this.amountWords(x, point.x)}`);
      host.narrate(`${count(each.length, 'point')}. ${each.join(', ')}`);
    } else if (/^envelope (move|delete)/.test(line) && this.chosen < 0) {
      host.refuse('No point here');
    } else if (line === 'envelope delete' && this.points.length === 1) {
      host.refuse('A curve needs at least one point');
    } else {
      host.narrate(this.obey(line) ? this.cursorWords : hintWords(this.hints, host));
    }
  }

  private get value(): number {
    const { axes, cursor, chosen, points } = this;
    if (chosen >= 0) return points[chosen].y;
    const height = curveAt(scaledCurve(this), scaled(axes.x, cursor));
    return axes.y.logarithmic ? Number((10 ** height).toPrecision(3)) : Number(height.toFixed(1));
  }

  private amountWords({ unit }: Axis, value: number): string {
    if (unit === 'Hz') return hertzText(value);
    const amount = Number(value.toFixed(1));
    const sign = amount >= 0 ? '' : this.host.editor.words.spoken ? 'minus ' : '-';
    return `${sign}${Math.abs(amount)}${unit === '%' ? '' : ' '}${unit}`;
  }

  /** Does what a statement of envelope mode means for a curve. Says whether it means anything. */
  private obey(line: string): boolean {
    const { axes, cursor, points, chosen, value } = this;
    const direction = /left|lower|previous|start/.test(line) ? -1 : 1;
    const after = chosen < 0 ? points.filter(({ x }) => x < cursor).length : chosen + 1;
    const neighbour = direction > 0 ? after : (chosen < 0 ? after : chosen) - 1;
    let next = cursor;
    for (let steps = Number(line.split(' ')[2]) || 1; steps > 0; steps--) next = stepAlong(axes.x, next, direction);
    const meets = neighbour in points && direction * (points[neighbour].x - next) <= 0;
    if (/^move /.test(line)) {
      // The cursor stops on each point, so that none is passed unheard.
      if (meets) this.choose(neighbour);
      else this.goTo(next);
    } else if (/^goto /.test(line)) {
      this.goTo(direction > 0 ? axes.x.to : axes.x.from);
    } else if (/^envelope (next|previous)/.test(line)) {
      if (neighbour in points) this.choose(neighbour);
    } else if (/^envelope (add|raise|lower)/.test(line)) {
      this.put({ x: cursor, y: line.includes('add') ? value : stepAlong(axes.y, value, direction) }, after);
    } else if (/^envelope move/.test(line)) {
      if (!meets) this.put({ x: next, y: value }, after);
    } else if (line === 'envelope delete') {
      this.take(points.toSpliced(chosen, 1));
    } else {
      return false;
    }
    return true;
  }

  private choose(index: number): void {
    this.cursor = this.points[index].x;
    this.chosen = index;
  }

  private goTo(x: number): void {
    this.cursor = x;
    this.chosen = this.points.findIndex((point) => point.x === x);
  }

  /** Puts a point in place of the chosen one, or if there is none, before the one at `after`. */
  private put({ x, y }: CurvePoint, after: number): void {
    const { axes, points, chosen } = this;
    const old: DrawnPoint | undefined = points[chosen];
    const xText = old?.x === x ? old.xText : typedOn(axes.x, x);
    const yText = old?.y === y ? old.yText : typedOn(axes.y, y);
    const index = old ? chosen : after;
    this.take(points.toSpliced(index, old ? 1 : 0, { x, y, xText, yText }));
    this.choose(index);
  }

  private retype(points: readonly DrawnPoint[]): void {
    this.take(points);
    this.host.narrate(this.cursorWords);
  }

  private take(points: readonly DrawnPoint[]): void {
    this.points = points;
    this.goTo(this.cursor);
    this.owner.setPoints(textOf(points));
  }
}
