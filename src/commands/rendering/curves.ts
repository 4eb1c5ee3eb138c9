import type { Curve, CurvePoint } from '../../dsp/index.ts';
import { Failure } from '../../system/index.ts';
import { option, type Param, rest } from '../command.ts';
import { parseTime } from '../times.ts';
import { type CurveAxes, choice, hertz, type ValueType } from '../values.ts';
import type { Stage } from './stage.ts';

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
}

/** Points that are typed on the same spot make a step this wide. */
const STEP_WIDTH = 2 ** -10;

/** A time stays as it was typed, so that a repeated effect fits another selection. */
export const TIME_AXIS: Axis<string> = {
  drawn: { unit: '%', from: 0, to: 100 },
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
  type: { ...hertz, parse: (text, editor) => Math.log2(hertz.parse(text, editor)) },
};

export const curveShape = option(choice(['linear', 'spline']), 'straight lines or a smooth curve', 'linear');

/** The parameter of a curve: all the remaining words, or one quoted word, as points `X=Y`. A form starts at `example`. */
export function pointsParam<X>(x: Axis<X>, y: Axis<number>, example: string): Param<Typed<X>> {
  const type: ValueType<Point<X>[]> = {
    name: `${x.type.name}=${y.type.name}`,
    curve: { x: x.drawn, y: y.drawn },
    choices: () => [example],
    parse: (text, editor) =>
      (text.replace(/\s*=\s*/g, '=').match(/\S+/g) ?? []).map((point) => {
        const sides = point.split('=');
        if (sides.length !== 2 || sides.includes('')) throw new Failure(`${point} is not a point; write ${example}`);
        return { x: x.type.parse(sides[0], editor), y: y.type.parse(sides[1], editor) };
      }),
  };
  return rest(type, `points ${type.name}, such as ${example}`);
}

/** Points may be typed in any order. */
export function curveOf(typed: Typed<number>, shape: Curve['shape']): Curve {
  const points: CurvePoint[] = [];
  for (const { x, y } of typed.flat().sort((a, b) => a.x - b.x)) {
    points.push({ x: Math.max(x, (points.at(-1)?.x ?? Number.NEGATIVE_INFINITY) + STEP_WIDTH), y });
  }
  if (points.length === 0) throw new Failure('The curve needs at least one point, written as X=Y');
  return { shape, points };
}

/** A curve over the frames that a stage renders. Its times count from the start of what the effect is for. */
export function curveOverTime({ editor, whole, range }: Stage, typed: Typed<string>, shape: Curve['shape']): Curve {
  const frames = whole.to - whole.from;
  const points = typed.flat().map(({ x, y }) => {
    const frame = parseTime(x, { sampleRate: editor.project.sampleRate, frames, cursor: 0 });
    if (frame >= 0 && frame <= frames) return { x: whole.from + frame - range.from, y };
    throw new Failure(`${x} is out of range: a point lies from 0% to 100%, which is ${editor.words.length(frames)}`);
  });
  return curveOf([points], shape);
}
