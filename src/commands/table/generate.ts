import type { Recipe } from '../../dsp/index.ts';
import { recipeOf } from '../../dsp/index.ts';
import type { EffectContext } from '../../editor/index.ts';
import {
  choice,
  duration,
  hertzText,
  integer,
  level,
  percentBetween,
  ripple,
  spliceFade,
  startingAt,
  steppedFrequency,
} from '../../editor/index.ts';
import { clipNamer, fittingFrames, newTrack, overwriteRange, replaceRange, wholeClip } from '../../project/index.ts';
import { derive, sequenceOf, silence } from '../../sequence/index.ts';
import { Failure } from '../../system/index.ts';
import { type Family, option, required } from '../language/command.ts';
import { CHANGES_LENGTH, type EffectCommand, effect, type Values } from '../language/effect-command.ts';
import { overflowWarning } from '../parameters/ripple-off.ts';

const NAMES = {
  sine: 'sine',
  saw: 'sawtooth',
  pulse: 'pulse',
  noise: 'white noise',
  pink: 'pink noise',
  silence: 'silence',
};

const LARGEST_SEED = 2 ** 31 - 1;
/** Seeds that are picked for the user are short enough to say and to type again. */
const PICKED_SEEDS = 100000;

const params = {
  kind: required(choice(Object.keys(NAMES) as (keyof typeof NAMES)[]), 'what to generate'),
  duration: required(startingAt(duration, '1s'), 'a length'),
  freq: option(steppedFrequency, 'the frequency of a sine, saw or pulse', '440'),
  level: option(level, 'the level of the peaks', '-6dB'),
  width: option(percentBetween(0.1, 99.9), 'how much of each cycle a pulse is high', '50%'),
  seed: option(integer(0, LARGEST_SEED), 'a number that gives the same noise again'),
};

/** What to say of the audio, and the recipe for each track in turn. Silence needs none. */
function planOf(values: Values<typeof params>): { words: string; recipeFor?: (order: number) => Recipe } {
  const { kind, freq, level, width, seed = Math.floor(Math.random() * PICKED_SEEDS) } = values;
  if (kind === 'silence') return { words: NAMES[kind] };
  if (kind === 'noise' || kind === 'pink') {
    return {
      words: `${NAMES[kind]}, seed ${seed}`,
      recipeFor: (order) => recipeOf('noise', { pink: kind === 'pink', level, seed: seed + order }),
    };
  }
  return {
    words: `a ${NAMES[kind]} at ${hertzText(freq)}`,
    recipeFor: () => recipeOf('tone', { wave: kind, frequencyHz: freq, level, width }),
  };
}

const generator: EffectCommand = effect({
  name: 'generate',
  help: 'Insert a tone, noise or silence, in place of any selection',
  doing: 'Generating',
  allChannels: true,
  whyNotLive: CHANGES_LENGTH,
  params,
  rangeOf: ({ range, place }) => range ?? { from: place.cursor, to: place.cursor },
  async apply(context: EffectContext, values) {
    const { editor, project, tracks, whole, destination } = context;
    const frames = values.duration;
    if (frames === 0) throw new Failure('The length must be at least one sample');
    const { words, recipeFor } = planOf(values);
    const made = tracks.map((index, order) => {
      const { channels, clips } = project.tracks[index];
      const empty = silence(channels, frames);
      const sequence = recipeFor ? sequenceOf(derive(recipeFor(order), [empty], project.sampleRate)) : empty;
      return newTrack('', channels, [wholeClip(clipNamer(clips)(NAMES[values.kind]), sequence, 0)]);
    });
    const target = { project, tracks, store: destination.store, spliceFrames: editor.settings.get(spliceFade) };
    const ripples = editor.settings.get(ripple);
    const range = { from: whole.from, to: whole.from + (ripples ? frames : fittingFrames(whole, frames)) };
    return {
      ...(ripples ? replaceRange : overwriteRange)(target, whole, { tracks: made, frames }),
      warning: overflowWarning(editor, frames - (range.to - range.from)),
      words: `Generated ${words}`,
      range,
      cursor: range.to,
    };
  },
});

export const generate: Family = { name: 'Generate', commands: [generator] };
