import type { Curve, CurvePoint } from '../../dsp/index.ts';
import type { EffectContext } from '../../editor/index.ts';
import {
  type CurveAxes,
  choice,
  hertz,
  parseTime,
  quantity,
  rangeOrTracks,
  type ValueContext,
  type ValueType,
} from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { option, type Param, rest } from '../language/command.ts';

interface Point<X> {
  readonly x: X;
  readonly y: number;
}

/** The points of each word. */
type Typed<X> = readonly (readonly Point<X>[])[];

/** One axis of a curve: how its values are typed, and how it is drawn. */
export interface Axis<Value> {
  readonly type: ValueType<Value>;
  readonly drawn: CurveAxes['x'];
  /** A value in the unit that the axis is drawn in. */
  place(value: Value, editor: ValueContext): number;
}

/** A point in the units that its axes are drawn in, with the text that each side was typed as. */
export interface DrawnPoint extends CurvePoint {
  readonly xText: string;
  readonly yText: string;
}

/** The type of a list of points, which a form can draw and edit. */
export interface PointsType extends ValueType<unknown> {
  readonly curve: CurveAxes;
  /** By rising x. It fails as the effect would on these points. */
  drawnPoints(text: string, editor: ValueContext): DrawnPoint[];
}

export function isPointsType(type: ValueType<unknown> | undefined): type is PointsType {
  return type !== undefined && 'drawnPoints' in type;
}

const NO_POINTS = 'The curve needs at least one point, written as X=Y';

/** Points that are typed on the same spot make a step this wide. */
const STEP_WIDTH = 2 ** -10;

/** The frame that a typed time means in a stretch of so many frames. */
function frameWithin(text: string, frames: number, { project, words }: ValueContext): number {
  const frame = parseTime(text, { sampleRate: project.sampleRate, frames, cursor: 0 });
  if (frame >= 0 && frame <= frames) return frame;
  throw new Failure(`${text} is out of range: a point lies from 0% to 100%, which is ${words.length(frames)}`);
}

/** A time stays as it was typed, so that a repeated effect fits another selection. */
export const TIME_AXIS: Axis<string> = {
  drawn: { unit: '%', from: 0, to: 100 },
  place(text, editor) {
    const { from, to } = rangeOrTracks(editor);
    const frame = frameWithin(text, to - from, editor);
    // A percentage stays as round as it was typed, though it means a whole frame.
    return quantity(text, '%')?.amount ?? (100 * frame) / (to - from);
  },
  type: {
    name: 'TIME',
    parse(text, { project }) {
      parseTime(text, { sampleRate: project.sampleRate, frames: 0, cursor: 0 });
      return text;
    },
  },
};

/** Its values are in octaves from 1 Hz. They may pass half the rate, so that one curve serves every rate. */
export const FREQUENCY_AXIS: Axis<number> = {
  drawn: { unit: 'Hz', from: 20, to: 20000, logarithmic: true },
  place: (octaves) => 2 ** octaves,
  type: { ...hertz, parse: (text, editor) => Math.log2(hertz.parse(text, editor)) },
};

/** The axis of a factor, drawn in percent. */
export function percentAxis(type: ValueType<number>, from: number, to: number): Axis<number> {
  return { type, drawn: { unit: '%', from, to }, place: (factor) => 100 * factor };
}

export const curveShape = option(choice(['linear', 'spline']), 'straight lines or a smooth curve', 'linear');

/** The parameter of a curve: all the remaining words, or one quoted word, as points `X=Y`. A form starts at `example`. */
export function pointsParam<X>(x: Axis<X>, y: Axis<number>, example: string): Param<Typed<X>> {
  const pairsOf = (text: string): string[][] =>
    (text.replace(/\s+/g, ' ').replace(/ ?= ?/g, '=').match(/\S+/g) ?? []).map((point) => {
      const sides = point.split('=');
      if (sides.length !== 2 || sides.includes('')) throw new Failure(`${point} is not a point; write ${example}`);
      return sides;
    });
  const placed = <Value>({ type, place }: Axis<Value>, text: string, editor: ValueContext): number =>
    Number(place(type.parse(text, editor), editor).toPrecision(12));
  const type: PointsType & ValueType<Point<X>[]> = {
    name: `${x.type.name}=${y.type.name}`,
    curve: { x: x.drawn, y: y.drawn },
    choices: () => [example],
    parse: (text, editor) =>
      pairsOf(text).map(([xText, yText]) => ({ x: x.type.parse(xText, editor), y: y.type.parse(yText, editor) })),
    drawnPoints(text, editor) {
      const pairs = pairsOf(text);
      if (pairs.length === 0) throw new Failure(NO_POINTS);
      return pairs
        .map(([xText, yText]) => ({ xText, yText, x: placed(x, xText, editor), y: placed(y, yText, editor) }))
        .sort((a, b) => a.x - b.x);
    },
  };
  return rest<Point<X>[]>(type, `each is ${type.name}, such as ${example}`);
}

/** Points may be typed in any order. */
export function curveOf(typed: Typed<number>, shape: Curve['shape']): Curve {
  const points: CurvePoint[] = [];
  for (const { x, y } of typed.flat().sort((a, b) => a.x - b.x)) {
    points.push({ x: Math.max(x, (points.at(-1)?.x ?? Number.NEGATIVE_INFINITY) + STEP_WIDTH), y });
  }
  if (points.length === 0) throw new Failure(NO_POINTS);
  return { shape, points };
}

/** A curve over the frames that a context renders. Its times count from the start of what the effect is for. */
export function curveOverTime(
  { editor, whole, range }: EffectContext,
  typed: Typed<string>,
  shape: Curve['shape'],
): Curve {
  const points = typed.flat().map(({ x, y }) => ({
    x: whole.from + frameWithin(x, whole.to - whole.from, editor) - range.from,
    y,
  }));
  return curveOf([points], shape);
}
