import { type CurveAxes, count } from '../../commands/index.ts';
import { type Curve, type CurvePoint, curveAt } from '../../dsp/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { type Dialog, type Hints, type Host, hintWords } from './dialog.ts';
import { TextEntry } from './prompt.ts';

/** How many presses of a key cross each axis. */
const STEPS = 60;

type Axis = CurveAxes['x'];

/** Where a value lies along an axis, from 0 to 1. */
export function shareOf({ from, to, logarithmic }: Axis, value: number): number {
  const share = logarithmic ? Math.log(value / from) / Math.log(to / from) : (value - from) / (to - from);
  return Math.max(0, Math.min(1, share || 0));
}

export function valueAt({ from, to, logarithmic }: Axis, share: number): number {
  return Number((logarithmic ? from * (to / from) ** share : from + share * (to - from)).toPrecision(3));
}

/** The value one step on, on a grid of round numbers where the axis allows. */
function stepAlong(axis: Axis, value: number, steps: number): number {
  if (axis.logarithmic) return valueAt(axis, Math.max(0, Math.min(1, shareOf(axis, value) + steps / STEPS)));
  const rough = (axis.to - axis.from) / STEPS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const size = power * (rough / power < 2 ? 1 : rough / power < 5 ? 2 : 5);
  return Math.max(axis.from, Math.min(axis.to, Number(((Math.round(value / size) + steps) * size).toPrecision(6))));
}

function amountOf(text: string, axis: Axis): number {
  if (/^(start|end|-inf)/i.test(text)) return /^end/i.test(text) ? axis.to : axis.from;
  return Number.parseFloat(text.replace(',', '.')) * (/k/i.test(text) ? 1000 : 1);
}

/** Edits a list of points with the keys of envelope mode. */
export class CurveDialog implements Dialog {
  readonly hints: Hints = [
    ['←→', 'move'],
    ['a', 'add'],
    ['n', 'next'],
    ['↑↓', 'value'],
    ['H L', 'shift'],
    ['d', 'delete'],
    [':', 'type'],
    ['Esc', 'done'],
  ];
  /** In the units of the axes, by rising x. */
  points: CurvePoint[];
  cursor: number;

  constructor(
    private readonly host: Host,
    readonly label: string,
    readonly axes: CurveAxes,
    text: string,
    private readonly onChange: (text: string) => void,
  ) {
    this.points = this.parse(text);
    this.cursor = this.points[0]?.x ?? axes.x.from;
  }

  /** The points, as shares of the axes. */
  get curve(): Curve {
    const { x, y } = this.axes;
    const points = this.points.map((point) => ({ x: shareOf(x, point.x), y: shareOf(y, point.y) }));
    return { shape: 'linear', points: points.length > 0 ? points : [{ x: 0, y: 0.5 }] };
  }

  get announcement(): string {
    return `${this.label} curve, ${count(this.points.length, 'point')}; ${this.cursorWords}`;
  }

  get cursorWords(): string {
    const { axes, points, cursor } = this;
    const index = points.findIndex(({ x }) => x === cursor);
    return `${this.value} ${axes.y.unit} at ${cursor} ${axes.x.unit}${index < 0 ? '' : `, point ${index + 1} of ${points.length}`}`;
  }

  handle(input: Input): void {
    const { host, axes, cursor, points, value } = this;
    const line = ('key' in input && host.keymap.lookUp(input.key, 'envelope')) || '';
    const direction = /left|lower|previous|start/.test(line) ? -1 : 1;
    const others = points.filter(({ x }) => x !== cursor);
    const neighbour = direction > 0 ? points.find(({ x }) => x > cursor) : points.findLast(({ x }) => x < cursor);
    if (/^(cancel|mode normal|quit)$/.test(line)) return void host.close();
    if (line === 'prompt')
      return void host.open(new TextEntry(host, 'points: ', this.text, (text) => this.take(this.parse(text))));
    if (/^move /.test(line)) this.cursor = stepAlong(axes.x, cursor, direction * (Number(line.split(' ')[2]) || 1));
    else if (/^goto /.test(line)) this.cursor = direction > 0 ? axes.x.to : axes.x.from;
    else if (/^envelope (next|previous)/.test(line)) this.cursor = neighbour?.x ?? cursor;
    else if (line === 'envelope add') this.take([...others, { x: cursor, y: value }]);
    else if (/^envelope (raise|lower)/.test(line))
      this.take([...others, { x: cursor, y: stepAlong(axes.y, value, direction) }]);
    else if (!/^envelope (move|delete)/.test(line)) return void host.narrate(hintWords(this.hints));
    else if (others.length === points.length) return void host.refuse('No point here');
    else if (line === 'envelope delete') this.take(others);
    else this.shift(others, stepAlong(axes.x, cursor, direction), neighbour);
    host.narrate(this.cursorWords);
  }

  private get value(): number {
    const { axes, cursor } = this;
    return (
      this.points.find(({ x }) => x === cursor)?.y ?? valueAt(axes.y, curveAt(this.curve, shareOf(axes.x, cursor)))
    );
  }

  private get text(): string {
    const [x, y] = [this.axes.x, this.axes.y].map(({ unit }) => (unit === '%' ? unit : ''));
    return this.points.map((point) => `${point.x}${x}=${point.y}${y}`).join(' ');
  }

  private parse(text: string): CurvePoint[] {
    const pairs = text.split(/\s+/).map((pair) => pair.split('='));
    const points = pairs.map(([x, y = '']) => ({ x: amountOf(x, this.axes.x), y: amountOf(y, this.axes.y) }));
    return points.filter(({ x, y }) => Number.isFinite(x + y)).sort((a, b) => a.x - b.x);
  }

  private shift(others: CurvePoint[], x: number, neighbour: CurvePoint | undefined): void {
    if (neighbour && Math.abs(neighbour.x - this.cursor) <= Math.abs(x - this.cursor)) return;
    const y = this.value;
    this.cursor = x;
    this.take([...others, { x, y }]);
  }

  private take(points: CurvePoint[]): void {
    this.points = points.sort((a, b) => a.x - b.x);
    this.onChange(this.text);
  }
}
