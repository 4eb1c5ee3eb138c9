import { type Framing, type Response, responseAt, type SoftCutoff, softCutoffAt } from '../../../dsp/fourier/index.ts';
import { recipeOf, toDecibels } from '../../../dsp/index.ts';
import { applyRecipe, hertzText, level, number, startingAt, steppedFrequency } from '../../../editor/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Family, option, type Param, required } from '../../language/command.ts';
import { type EffectCommand, effect, liveEffect, plotOf, type Values } from '../../language/effect-command.ts';
import {
  type Axis,
  curveOf,
  curveOverTime,
  curveShape,
  FREQUENCY_AXIS,
  pointsParam,
  TIME_AXIS,
} from '../../parameters/curves.ts';
import { FRAMING_PARAMS, framingOf } from '../../parameters/framing.ts';

/** It stands in for silence, which a curve of decibels cannot reach. */
const QUIETEST_DB = -200;

const DECIBEL_AXIS: Axis<number> = {
  drawn: { unit: 'dB', from: -36, to: 24 },
  place: (levelDb) => levelDb,
  type: { ...level, parse: (text, editor) => Math.max(QUIETEST_DB, toDecibels(level.parse(text, editor))) },
};

function fourierEffect<Params extends Record<string, Param>>(
  kind: string,
  help: string,
  own: Params,
  design: (values: Values<Params>) => { words: string; response: Response },
): EffectCommand {
  return liveEffect({
    name: `fourier ${kind}`,
    help,
    doing: 'Filtering',
    params: { ...own, ...FRAMING_PARAMS },
    plot(editor, values) {
      const { response } = design(values as Values<Params>);
      return plotOf(editor, (frequencyHz) => toDecibels(responseAt(response, frequencyHz)));
    },
    design(_, values) {
      const { words, response } = design(values as Values<Params>);
      const settings = { response, framing: framingOf(values as Framing) };
      return { words: `Fourier ${words}`, recipe: recipeOf('fourierFilter', settings) };
    },
  });
}

function cutoffPreset(kind: SoftCutoff['kind'], first: string): EffectCommand {
  const help = `Remove all ${kind === 'lowpass' ? 'above' : 'below'} a frequency, with no shift of phase`;
  const params = { frequency: required(startingAt(steppedFrequency, first), 'the cutoff') };
  return fourierEffect(kind, help, params, ({ frequency }) => ({
    words: `${kind.replace('pass', '-pass')} at ${hertzText(frequency)}`,
    response: { fromHz: 0, toHz: frequency, passes: kind === 'lowpass' },
  }));
}

function bandPreset(kind: 'pass' | 'stop'): EffectCommand {
  const help = `Remove all ${kind === 'pass' ? 'outside' : 'inside'} a band, with no shift of phase`;
  const params = {
    low: required(startingAt(steppedFrequency, '300'), 'the low edge'),
    high: required(startingAt(steppedFrequency, '3k'), 'the high edge'),
  };
  return fourierEffect(`band${kind}`, help, params, ({ low, high }) => {
    if (low >= high)
      throw new Failure(`${hertzText(high)} is out of range: the high edge must be over ${hertzText(low)}`);
    const words = `band-${kind} from ${hertzText(low)} to ${hertzText(high)}`;
    return { words, response: { fromHz: low, toHz: high, passes: kind === 'pass' } };
  });
}

function sweepEffect(kind: SoftCutoff['kind']): EffectCommand {
  return effect({
    name: `sweep ${kind}`,
    help: `Cut what is ${kind === 'lowpass' ? 'above' : 'below'} a frequency that follows a curve`,
    doing: 'Filtering',
    params: {
      points: pointsParam(TIME_AXIS, FREQUENCY_AXIS, '0%=200 100%=4k'),
      shape: curveShape,
      softness: option(number(0.05, 8, { step: 0.25 }), 'the width of the cutoff in octaves', '1'),
      ...FRAMING_PARAMS,
    },
    /** The response at the first point. */
    plot(editor, { points, softness }) {
      const cutoff = points.flat()[0]?.y ?? 0;
      const gainAt = (octaves: number): number => softCutoffAt({ kind, softnessOctaves: softness }, octaves - cutoff);
      return plotOf(editor, (frequencyHz) => toDecibels(gainAt(Math.log2(frequencyHz))));
    },
    apply(context, values) {
      const cutoff = curveOverTime(context, values.points, values.shape);
      const settings = { kind, cutoff, softnessOctaves: values.softness, framing: framingOf(values) };
      return applyRecipe(context, `Swept a ${kind.replace('pass', '-pass')}`, recipeOf('sweep', settings));
    },
  });
}

const commands: readonly EffectCommand[] = [
  fourierEffect(
    'curve',
    'Give each frequency the level that a curve says',
    { points: pointsParam(FREQUENCY_AXIS, DECIBEL_AXIS, '100=0 1k=0 10k=0'), shape: curveShape },
    ({ points, shape }) => ({ words: 'filter along a curve', response: curveOf(points, shape) }),
  ),
  cutoffPreset('lowpass', '3k'),
  cutoffPreset('highpass', '80'),
  bandPreset('pass'),
  bandPreset('stop'),
  sweepEffect('lowpass'),
  sweepEffect('highpass'),
];

export const fourierEffects: Family = { name: 'Fourier effects', commands };
