import type { Framing } from '../../dsp/fourier/index.ts';
import { recipeOf, type TimeMap, timeMapAlong } from '../../dsp/index.ts';
import { STRETCH_MODES, type StretchMode } from '../../dsp/stretch/index.ts';
import {
  type Applied,
  applyRecipe,
  applyStored,
  choice,
  count,
  during,
  type EffectContext,
  hertz,
  hertzText,
  number,
  percentBetween,
  percentText,
  readyToRetime,
  startingAt,
  type ValueType,
} from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { type Family, option, required } from '../language/command.ts';
import { CHANGES_LENGTH, type EffectCommand, effect, isEffect } from '../language/effect-command.ts';
import { curveOverTime, curveShape, percentAxis, pointsParam, TIME_AXIS } from '../parameters/curves.ts';
import { FRAMING_PARAMS, framingOf } from '../parameters/framing.ts';
import { withChainsAnew } from './chains/designing.ts';

const percent = percentBetween(5, 2000);

const VOCODER_PARAMS = {
  mode: option(choice(STRETCH_MODES), 'natural, purer or metallic', 'locked'),
  ...FRAMING_PARAMS,
};

const [LOWEST_RATE, HIGHEST_RATE] = [1000, 768000];

const rate: ValueType<number> = {
  name: 'HZ',
  choices: () => ['48000', '44100', '32000', '22050', '16000', '8000', '88200', '96000', '192000'],
  parse(text, editor) {
    const rateHz = hertz.parse(text, editor);
    if (Number.isInteger(rateHz) && rateHz >= LOWEST_RATE && rateHz <= HIGHEST_RATE) return rateHz;
    throw new Failure(`${text} is not a sample rate: a whole number from ${LOWEST_RATE} to ${HIGHEST_RATE} Hz`);
  },
};

function stretch(
  context: EffectContext,
  words: string,
  map: TimeMap,
  values: Framing & { mode: StretchMode },
): Promise<Applied> {
  const settings = { map, mode: values.mode, framing: framingOf(values) };
  return applyStored(readyToRetime(context), words, recipeOf('stretch', settings), map);
}

/** Makes `toRate` frames of each second, and leaves the project's rate as it is. */
function respace(context: EffectContext, words: string, toRate: number): Promise<Applied> {
  return applyRecipe(context, words, recipeOf('resample', { toRate }));
}

async function resample(
  context: EffectContext,
  sampleRate: number,
  effects: readonly EffectCommand[],
): Promise<Applied> {
  const { project, destination, editor } = context;
  const words = `Resampled to ${hertzText(sampleRate)}`;
  if (sampleRate === project.sampleRate) throw new Failure(`The rate is ${hertzText(sampleRate)} already`);
  if (context.whole.to === 0)
    return {
      words,
      project: withChainsAnew(editor, { ...project, sampleRate }, effects),
      changes: [],
      range: context.range,
    };
  const all = { ...context, blendFrames: 0, tracks: project.tracks.map((_, index) => index) };
  if (context.isTrial) {
    // There and back again, so that it plays at the rate of the bypass.
    const { project: there, range } = await respace(during(all, 0, 0.5), words, sampleRate);
    return respace({ ...all, project: there, range }, words, project.sampleRate ** 2 / sampleRate);
  }
  const applied = await respace({ ...all, destination: { ...destination, sampleRate } }, words, sampleRate);
  const converted = (frames: number): number => Math.round((frames * sampleRate) / project.sampleRate);
  const timeReference = project.metadata?.timeReference;
  const timed = project.metadata && timeReference && { ...project.metadata, timeReference: converted(timeReference) };
  const clock = { headFrames: converted(project.headFrames), metadata: timed || project.metadata };
  return {
    ...applied,
    project: withChainsAnew(editor, { ...applied.project, ...clock, sampleRate }, effects),
  };
}

const commands: readonly EffectCommand[] = [
  effect({
    name: 'stretch',
    help: 'Make the audio longer or shorter at the same pitch',
    doing: 'Stretching',
    stores: true,
    allChannels: true,
    whyNotLive: CHANGES_LENGTH,
    params: { percent: required(startingAt(percent, '125%'), 'the new length in percent'), ...VOCODER_PARAMS },
    apply: (context, values) => stretch(context, `Stretched to ${percentText(values.percent)}`, values.percent, values),
  }),
  effect({
    name: 'stretch curve',
    help: 'Stretch by a percentage that follows a curve over time',
    doing: 'Stretching',
    stores: true,
    allChannels: true,
    whyNotLive: CHANGES_LENGTH,
    params: {
      points: pointsParam(TIME_AXIS, percentAxis(percent, 5, 300), '0%=100% 100%=200%'),
      shape: curveShape,
      ...VOCODER_PARAMS,
    },
    apply(context, values) {
      const map = timeMapAlong(
        curveOverTime(context, values.points, values.shape),
        context.range.to - context.range.from,
      );
      return stretch(context, 'Stretched along a curve', map, values);
    },
  }),
  effect({
    name: 'pitch',
    help: 'Make the audio higher or lower at the same length',
    doing: 'Shifting the pitch',
    stores: true,
    params: {
      semitones: required(startingAt(number(-36, 36, { unit: 'st' }), '2'), 'a number of semitones'),
      ...VOCODER_PARAMS,
    },
    apply(context, values) {
      const { semitones, mode } = values;
      const words = `Pitch ${semitones < 0 ? 'down' : 'up'} ${count(Math.abs(semitones), 'semitone')}`;
      const settings = { ratio: 2 ** (semitones / 12), mode, framing: framingOf(values) };
      return applyStored(context, words, recipeOf('pitch', settings));
    },
  }),
  effect({
    name: 'varispeed',
    help: 'Change speed and pitch together, as a tape would',
    doing: 'Changing the speed',
    allChannels: true,
    whyNotLive: CHANGES_LENGTH,
    params: { percent: required(startingAt(percent, '110%'), 'the new speed in percent') },
    apply: (context, { percent }) =>
      respace(readyToRetime(context), `Speed ${percentText(percent)}`, context.project.sampleRate / percent),
  }),
];

/** It is given the families whose effects may be in chains, which a new rate designs anew. */
export function timeEffects(families: readonly Family[]): Family {
  const effects = families.flatMap(({ commands }) => commands.filter(isEffect));
  const resampling = effect({
    name: 'resample',
    help: 'Change the sample rate of the whole project',
    doing: 'Resampling',
    allChannels: true,
    whyNotLive: CHANGES_LENGTH,
    params: { rate: required(rate, 'a sample rate') },
    rangeOf: ({ frames }) => ({ from: 0, to: frames }),
    apply: (context, { rate }) => resample(context, rate, effects),
  });
  return { name: 'Time effects', commands: [...commands, resampling] };
}
