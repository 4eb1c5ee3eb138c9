import {
  type Band,
  type BiquadKind,
  bandBetween,
  biquad,
  type Chebyshev,
  chebyshev,
  gainOf,
  humNotches,
  memoryFramesOf,
  type Section,
} from '../../dsp/filters/index.ts';
import { fromDecibels, recipeOf, toDecibels } from '../../dsp/index.ts';
import type { Editor } from '../../editor/index.ts';
import {
  count,
  frequency,
  hertzText,
  integer,
  levelBetween,
  nextPreferred,
  number,
  oneOf,
  quantity,
  startingAt,
  steppedFrequency,
  stepping,
  type ValueType,
} from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { type Family, option, optional, type Param, required } from '../language/command.ts';
import { type Effect, type EffectCommand, liveEffect, plotOf, type Values } from '../language/effect-command.ts';

interface Filter {
  readonly words: string;
  readonly sections: readonly Section[];
}

function filterEffect<Params extends Record<string, Param>>(
  entry: Pick<Effect<Params>, 'name' | 'help' | 'params'>,
  design: (editor: Editor, values: Values<Params>) => Filter,
): EffectCommand {
  return liveEffect({
    ...entry,
    doing: 'Filtering',
    plot(editor, values) {
      const { sections } = design(editor, values);
      return plotOf(editor, (frequencyHz) => toDecibels(gainOf(sections, frequencyHz / editor.project.sampleRate)));
    },
    design(editor, values) {
      const { words, sections } = design(editor, values);
      if (!Number.isFinite(memoryFramesOf(sections))) {
        throw new Failure('That filter would not be stable: keep it further from 0 Hz and from half the rate');
      }
      return { words, recipe: recipeOf('filter', { sections }) };
    },
  });
}

const EDGES = /\s*(?:\.\.|[-−–])\s*(?=[\d.,])/;

/** One frequency, or the two edges of a band. */
const frequencies: ValueType<number[]> = {
  name: 'HZ',
  step: (text, direction) =>
    text
      .split(EDGES)
      .map((one) => steppedFrequency.step?.(one, direction))
      .join('-'),
  parse(text, editor) {
    const parts = text.split(EDGES);
    if (parts.length !== 2 || parts[0] === '') return [frequency.parse(text, editor)];
    const [low, high] = parts.map((part) => frequency.parse(part, editor));
    if (low < high) return [low, high];
    throw new Failure(`${text} is not a band: its low edge must be under its high edge, as in 300-3k`);
  },
};

const resonance: ValueType<number> = {
  ...number(0.01, 1000),
  step: stepping((amount, direction) => Math.max(0.01, Math.min(1000, nextPreferred(amount, direction)))),
};

function biquadEffect(kind: BiquadKind, title: string, help: string, first: string): EffectCommand {
  const place = required(startingAt(frequencies, first), 'a frequency or a band, such as 300-3k');
  const q = option(resonance, 'the sharpness, unless edges are given', '0.7071');
  const design = (editor: Editor, [low, high]: number[], q: number, gain?: number): Filter => {
    const { sampleRate } = editor.project;
    const band: Band = high ? bandBetween(low / sampleRate, high / sampleRate) : { centre: low / sampleRate, q };
    const where = high ? `from ${hertzText(low)} to ${hertzText(high)}` : `at ${hertzText(low)}`;
    const words = `${title}${gain ? ` ${editor.words.level(gain)}` : ''} ${where}`;
    return { words, sections: [biquad(kind, band, gain)] };
  };
  if (kind.endsWith('pass') || kind === 'notch') {
    const params = { frequency: place, q };
    return filterEffect({ name: kind, help, params }, (editor, values) => design(editor, values.frequency, values.q));
  }
  const params = {
    frequency: place,
    level: required(startingAt(levelBetween(-60, 60), '3dB'), 'the boost, or below 0 the cut'),
    q,
  };
  return filterEffect({ name: kind, help, params }, (editor, { frequency, q, level }) =>
    design(editor, frequency, q, level),
  );
}

const MOST_RIPPLE = 0.29;

/** The share by which the pass band dips. */
const ripple: ValueType<number> = {
  name: 'PERCENT',
  step: stepping((amount, direction) => Math.max(0, Math.min(100 * MOST_RIPPLE, amount + direction / 2))),
  parse(text) {
    const { amount = Number.NaN, unit } = quantity(text, '%|db|') ?? {};
    const share = unit === 'db' ? 1 - fromDecibels(-amount) : amount / 100;
    if (share >= 0 && share <= MOST_RIPPLE) return share;
    throw new Failure(`${text} is not a ripple from 0% to 29%, or from 0 to 2.9 dB`);
  },
};

const evenPoles = oneOf(
  Array.from({ length: 10 }, (_, pair) => 2 * (pair + 1)),
  'an even number of poles',
);

function chebyshevEffect(kind: Chebyshev['kind'], first: string): EffectCommand {
  const params = {
    frequency: required(startingAt(steppedFrequency, first), 'the frequency that is 3 dB down'),
    poles: option(evenPoles, 'the steepness, 6 dB an octave for each', '6'),
    ripple: option(ripple, 'unevenness of the pass band; 0 is Butterworth', '0.5%'),
  };
  const help = `Cut steeply what is ${kind === 'lowpass' ? 'above' : 'below'} a frequency`;
  return filterEffect({ name: `chebyshev ${kind}`, help, params }, ({ project }, { frequency, poles, ripple }) => ({
    words: `Chebyshev ${kind.replace('pass', '-pass')} at ${hertzText(frequency)}, ${poles} poles`,
    sections: chebyshev({ kind, cutoff: frequency / project.sampleRate, poles, ripple }),
  }));
}

const commands: readonly EffectCommand[] = [
  biquadEffect('lowpass', 'Low-pass', 'Cut what is above a frequency', '3k'),
  biquadEffect('highpass', 'High-pass', 'Cut what is below a frequency', '80'),
  biquadEffect('bandpass', 'Band-pass', 'Keep only a band of frequencies', '1k'),
  biquadEffect('notch', 'Notch', 'Take out one frequency', '1k'),
  biquadEffect('peaking', 'Peaking', 'Raise or lower a band of frequencies', '1k'),
  biquadEffect('lowshelf', 'Low shelf', 'Raise or lower the bass', '200'),
  biquadEffect('highshelf', 'High shelf', 'Raise or lower the treble', '3k'),
  chebyshevEffect('lowpass', '3k'),
  chebyshevEffect('highpass', '80'),
  filterEffect(
    {
      name: 'dehum',
      help: 'Take out mains hum and its harmonics',
      params: {
        frequency: optional(
          { ...startingAt(frequency, '50', '60'), step: undefined },
          'the frequency of the mains',
          '50',
        ),
        harmonics: option(integer(1, 100), 'how many notches, the first at the frequency itself', '8'),
        width: option(number(0.1, 20, { unit: 'Hz', step: 0.5 }), 'the width of each notch', '2Hz'),
      },
    },
    ({ project: { sampleRate } }, { frequency, harmonics, width }) => {
      const sections = humNotches(frequency / sampleRate, harmonics, width / sampleRate);
      return {
        words: `Hum removed at ${hertzText(frequency)}, ${count(sections.length, 'notch', 'notches')}`,
        sections,
      };
    },
  ),
];

export const filterEffects: Family = { name: 'Filter effects', commands };
