import { alone, measureProgramme } from '../../../analysis/index.ts';
import { fromDecibels, recipeOf, toDecibels } from '../../../dsp/index.ts';
import type { Design, Editor, EffectContext } from '../../../editor/index.ts';
import {
  applyDesign,
  hertz,
  hertzText,
  levelBetween,
  number,
  secondsBetween,
  steppedFrequency,
  subjectsOf,
} from '../../../editor/index.ts';
import { clipsTouching } from '../../../project/index.ts';
import type { Family } from '../../language/command.ts';
import { option, optional } from '../../language/command.ts';
import type { Values } from '../../language/effect-command.ts';
import { liveEffect } from '../../language/effect-command.ts';
import { denoise, denoiseSpeech, noiseSample } from './denoise.ts';
import { roomFill, roomSample } from './room.ts';

/** A selection of up to this is one fault, and is replaced whole. */
const SHORT_SECONDS = 0.02;
/** The gate's threshold where it cannot be found from the audio, and how much audio it is found from. */
const CHAIN_THRESHOLD = fromDecibels(-45);
const LISTENING_SECONDS = 300;
/** The lowest rates hold no sibilance as high as the usual frequency. */
const HIGHEST_SHARE_OF_RATE = 0.36;

const declick = liveEffect({
  name: 'declick',
  help: 'Mend clicks and crackle, or all of a selection of up to 20 ms, and leave every other sample as it is',
  doing: 'Mending clicks',
  neverLouder: true,
  params: {
    sensitivity: optional(number(-12, 12, { unit: 'dB' }), 'more finds fainter clicks, and those of the mouth', '0dB'),
  },
  design: (_, { sensitivity }) => ({
    words: 'Mended clicks',
    recipe: recipeOf('declick', { strictness: fromDecibels(-sensitivity) ** 2 }),
  }),
  apply(context, _, design) {
    const frames = context.whole.to - context.whole.from;
    const isShort = context.editor.range && frames <= Math.ceil(SHORT_SECONDS * context.project.sampleRate);
    const chosen = isShort ? { words: 'Interpolated', recipe: recipeOf('interpolate', { frames }) } : design;
    return applyDesign({ ...context, blendFrames: 0 }, chosen);
  },
});

const declip = liveEffect({
  name: 'declip',
  help: 'Rebuild flat tops, at any level',
  doing: 'Rebuilding peaks',
  params: {
    threshold: option(
      levelBetween(-60, 24),
      'rebuild all that reaches this level, for tops that a codec or filter has rippled',
    ),
  },
  design: (_, { threshold }) => ({ words: 'Rebuilt flat tops', recipe: recipeOf('declip', { threshold }) }),
});

const GATE_PARAMS = {
  threshold: optional(
    levelBetween(-90, 0),
    'the RMS level under which it closes; found if left out, or in a chain -45dB',
  ),
  ratio: option(
    number(1, 100, { unit: ':1', step: 0.5 }),
    'how many dB one under the threshold becomes; 2 expands gently',
    '10',
  ),
  range: option(number(-120, 120, { unit: 'dB' }), 'the most that it turns down', '24dB'),
  attack: option(secondsBetween(0, 0.5), 'how long before a sound it starts to open', '10ms'),
  hold: option(secondsBetween(0, 2), 'how long it stays open after one', '100ms'),
  release: option(secondsBetween(0, 5), 'how long it then takes to close', '150ms'),
};

function gateDesign({ words }: Editor, values: Values<typeof GATE_PARAMS>): Design {
  const { threshold = CHAIN_THRESHOLD, ratio, range, attack, hold, release } = values;
  const times = { attackFrames: attack, holdFrames: hold, releaseFrames: release };
  return {
    words: `Gated under ${words.level(threshold)}`,
    recipe: recipeOf('gate', { thresholdDb: toDecibels(threshold), ratio, rangeDb: Math.abs(range), ...times }),
    followsLevel: true,
  };
}

/** The lowest that any of the tracks needs, so that none loses a word. */
async function speechThreshold(context: EffectContext): Promise<number> {
  const { project, whole, watcher } = context;
  let least = 1;
  for (const { track } of subjectsOf(context)) {
    const from = Math.max(whole.from, clipsTouching(track.clips, whole)[0]?.position ?? 0);
    const range = { from, to: Math.min(whole.to, from + LISTENING_SECONDS * project.sampleRate) };
    const request = { project: alone(project, track), range, pauseFrames: 0 };
    least = Math.min(least, (await measureProgramme(request, watcher)).threshold);
  }
  return least < 1 ? least : CHAIN_THRESHOLD;
}

const gate = liveEffect({
  name: 'gate',
  help: 'Turn down what is quieter than a threshold, as a gate or an expander',
  doing: 'Gating',
  neverLouder: true,
  params: GATE_PARAMS,
  design: gateDesign,
  async apply(context, values) {
    const threshold = values.threshold ?? (await speechThreshold(context));
    return applyDesign(context, gateDesign(context.editor, { ...values, threshold }));
  },
});

const deess = liveEffect({
  name: 'deess',
  help: 'Turn down the treble of sharp s sounds',
  doing: 'De-essing',
  params: {
    reduction: optional(number(-24, 24, { unit: 'dB' }), 'the most that they go down', '8dB'),
    frequency: option({ ...steppedFrequency, parse: hertz.parse }, 'where their band starts', '4.5k'),
    threshold: option(levelBetween(-90, 0), 'the RMS level of that band under which nothing is done', '-45dB'),
  },
  design({ project }, { reduction, frequency, threshold }) {
    const frequencyHz = Math.min(frequency, HIGHEST_SHARE_OF_RATE * project.sampleRate);
    return {
      words: `De-essed by up to ${Math.abs(reduction)} dB over ${hertzText(frequencyHz)}`,
      recipe: recipeOf('deess', { frequencyHz, thresholdDb: toDecibels(threshold), mostDb: Math.abs(reduction) }),
      followsLevel: true,
    };
  },
});

export const repair: Family = {
  name: 'Repair',
  commands: [declick, declip, gate, deess, noiseSample, denoise, denoiseSpeech, roomSample, roomFill],
};
