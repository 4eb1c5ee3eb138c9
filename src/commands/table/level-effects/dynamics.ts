import { recipeOf, toDecibels } from '../../../dsp/index.ts';
import { levelBetween, number, secondsBetween } from '../../../editor/index.ts';
import { flag, option, optional } from '../../language/command.ts';
import type { EffectCommand } from '../../language/effect-command.ts';
import { liveEffect } from '../../language/effect-command.ts';

export const DYNAMICS_EFFECTS: readonly EffectCommand[] = [
  liveEffect({
    name: 'compress',
    help: 'Turn down what is louder than a threshold',
    doing: 'Compressing',
    params: {
      threshold: optional(levelBetween(-90, 0), 'the level above which it acts', '-18dB'),
      ratio: option(number(1, 100, { unit: ':1', step: 0.5 }), 'how many dB over the threshold become 1', '3'),
      attack: option(secondsBetween(0, 2), 'how fast the level goes down', '10ms'),
      release: option(secondsBetween(0, 10), 'how fast it comes back', '150ms'),
      knee: option(number(0, 24, { unit: 'dB' }), 'the width of the bend at the threshold', '6dB'),
      makeup: option(levelBetween(-24, 48), 'a gain afterwards', '0dB'),
    },
    design: ({ words }, { threshold, ratio, attack, release, knee, makeup }) => ({
      words: `Compressed ${ratio} to 1 above ${words.level(threshold)}`,
      recipe: recipeOf('compress', {
        thresholdDb: toDecibels(threshold),
        ratio,
        kneeDb: knee,
        attackFrames: attack,
        releaseFrames: release,
        makeup,
      }),
      followsLevel: true,
      makeup,
    }),
  }),
  liveEffect({
    name: 'limit',
    help: 'Hold every peak under a ceiling',
    doing: 'Limiting',
    params: {
      ceiling: optional(levelBetween(-60, 0), 'the highest level', '-1dB'),
      gain: option(levelBetween(-24, 48), 'a gain beforehand', '0dB'),
      lookahead: option(secondsBetween(0, 0.5), 'how early the level starts to go down', '5ms'),
      release: option(secondsBetween(0, 10), 'how fast it comes back', '80ms'),
      truePeak: flag('hold the peaks between samples too'),
    },
    design: ({ words }, { ceiling, gain, lookahead, release, truePeak }) => ({
      words: `Limited to ${words.level(ceiling)}`,
      recipe: recipeOf('limit', { ceiling, gain, lookaheadFrames: lookahead, releaseFrames: release, truePeak }),
      followsLevel: true,
      makeup: gain,
    }),
  }),
];
