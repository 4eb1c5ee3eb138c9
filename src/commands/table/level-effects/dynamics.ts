import { toDecibels } from '../../../dsp/index.ts';
import type { Applied, EffectContext } from '../../../editor/index.ts';
import { applyRecipe, levelBetween, number, secondsBetween } from '../../../editor/index.ts';
import { newTrack } from '../../../project/index.ts';
import type { Recipe } from '../../../render/index.ts';
import { flag, option, optional } from '../../language/command.ts';
import { type EffectCommand, effect } from '../../language/effect-command.ts';

/** Where clips sound at once, it is their sum that the effect listens to. */
function followLevel(context: EffectContext, words: string, recipe: Recipe): Promise<Applied> {
  return applyRecipe(context, words, ({ track: { name, channels, clips }, layout }) => {
    const tracks = [{ ...newTrack(name, channels), clips }];
    return { recipe, key: layout.lanes.length > 1 ? { ...context.project, tracks } : undefined };
  });
}

export const DYNAMICS_EFFECTS: readonly EffectCommand[] = [
  effect({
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
    apply: (context, { threshold, ratio, attack, release, knee, makeup }) =>
      followLevel(context, `Compressed ${ratio} to 1 above ${context.editor.words.level(threshold)}`, {
        effect: 'compress',
        settings: {
          thresholdDb: toDecibels(threshold),
          ratio,
          kneeDb: knee,
          attackFrames: attack,
          releaseFrames: release,
          makeup,
        },
      }),
  }),
  effect({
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
    apply: (context, { ceiling, gain, lookahead, release, truePeak }) =>
      followLevel(context, `Limited to ${context.editor.words.level(ceiling)}`, {
        effect: 'limit',
        settings: { ceiling, gain, lookaheadFrames: lookahead, releaseFrames: release, truePeak },
      }),
  }),
];
