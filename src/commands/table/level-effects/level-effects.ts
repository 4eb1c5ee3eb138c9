import { FADE_SHAPES } from '../../../dsp/index.ts';
import {
  type Applied,
  applyRecipe,
  choice,
  during,
  type EffectContext,
  layoutsOf,
  level,
  levelBetween,
  refill,
  renderLayouts,
  startingAt,
  summaryOf,
  withClips,
} from '../../../editor/index.ts';
import { FIELDS, peakOf, SUM } from '../../../peaks/index.ts';
import { itemsOf, replaceClips } from '../../../project/index.ts';
import { isOneClip, mirroredClips } from '../../../render/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Family, option, optional, required } from '../../language/command.ts';
import { type EffectCommand, effect } from '../../language/effect-command.ts';
import { curveOverTime, curveShape, percentAxis, pointsParam, TIME_AXIS } from '../../parameters/curves.ts';
import { DYNAMICS_EFFECTS } from './dynamics.ts';
import { loudnorm } from './loudnorm.ts';

/** The part of a job's progress that is given to a scan, which is much faster than a render. */
const SCAN_SHARE = 0.15;

function amplify(context: EffectContext, words: string, factor: number): Promise<Applied> {
  return applyRecipe(context, words, { recipe: { effect: 'gain', settings: { factor } }, memoryFrames: 0 });
}

function fade(direction: 'in' | 'out'): EffectCommand {
  return effect({
    name: `fade-${direction}`,
    help: direction === 'in' ? 'Raise the level from silence' : 'Lower the level to silence',
    doing: 'Fading',
    params: { shape: option(choice(FADE_SHAPES), 'the shape of the fade', 'linear') },
    apply(context, { shape }) {
      const [first, end] = [context.whole.from - context.range.from, context.whole.to - context.range.from];
      const [silentFrame, fullFrame] = direction === 'in' ? [first, end] : [end - 1, first - 1];
      return applyRecipe(context, `Faded ${direction}`, {
        recipe: { effect: 'fade', settings: { shape, silentFrame, fullFrame } },
      });
    },
  });
}

const commands: readonly EffectCommand[] = [
  effect({
    name: 'gain',
    help: 'Make the audio louder or quieter',
    doing: 'Changing the gain',
    params: { level: required(startingAt(level, '-6dB'), 'a change of level, such as -6dB or 50%') },
    apply: (context, { level }) => amplify(context, `Gain ${context.editor.words.level(level)}`, level),
  }),
  effect({
    name: 'gain curve',
    help: 'Change the level along a curve over time',
    doing: 'Changing the gain',
    params: {
      points: pointsParam(TIME_AXIS, percentAxis(level, 0, 200), '0%=100% 100%=25%'),
      shape: curveShape,
    },
    apply(context, { points, shape }) {
      const curve = curveOverTime(context, points, shape);
      return applyRecipe(context, 'Gain along a curve', { recipe: { effect: 'gainAlong', settings: { curve } } });
    },
  }),
  effect({
    name: 'normalize',
    help: 'Bring the highest peak of all channels and tracks to a level',
    doing: 'Normalizing',
    params: { level: optional(levelBetween(-120, 24), 'the level of the peak', '-1dB') },
    async apply(context, { level }) {
      let peak = 0;
      for (const index of context.tracks) {
        peak = Math.max(peak, peakOf(await summaryOf(during(context, 0, SCAN_SHARE), context.project.tracks[index])));
      }
      if (peak === 0) throw new Failure('Silence cannot be normalized');
      const { words } = context.editor;
      const said = `Normalized to ${words.level(level)}, gain ${words.level(level / peak)}`;
      return amplify(during(context, SCAN_SHARE, 1), said, level / peak);
    },
  }),
  fade('in'),
  fade('out'),
  effect({
    name: 'invert',
    help: 'Turn the waveform upside down',
    doing: 'Inverting',
    apply: (context) => amplify(context, 'Inverted', -1),
  }),
  effect({
    name: 'reverse',
    help: 'Make the audio run backwards',
    doing: 'Reversing',
    async apply(context) {
      const { project, tracks, range, destination } = context;
      const change = { ...range, inserted: range.to - range.from, map: 1 };
      const target = { project, tracks, store: destination.store, spliceFrames: 0 };
      return withClips(context, 'Reversed', await renderLayouts(context, { backwards: true }), change, async (one) => {
        if (isOneClip(one.layout)) return refill(context, one, change);
        return replaceClips(target, one.track.clips, change, mirroredClips(one.layout, one.lanes));
      });
    },
  }),
  effect({
    name: 'remove-dc',
    help: 'Centre each channel on zero',
    doing: 'Removing the offset',
    async apply(context) {
      const offsets = new Map<number, number[]>();
      // A lane of a preview need not be one of the whole range, so a preview goes by its own stretch.
      const scanning = during({ ...context, whole: context.range }, 0, SCAN_SHARE);
      for (const { index, layout } of layoutsOf(context)) {
        const amounts: number[] = [];
        for (const lane of layout.lanes) {
          const frames = itemsOf(lane.clips).reduce((sum, clip) => sum + clip.frames, 0);
          const summary = await summaryOf(scanning, lane);
          for (let at = SUM; at < summary.length; at += FIELDS) amounts.push(-summary[at] / frames);
        }
        offsets.set(index, amounts);
      }
      const largest = Math.max(...[...offsets.values()].flat().map(Math.abs));
      const words =
        largest > 0 ? `Removed a DC offset of ${context.editor.words.level(largest)}` : 'No DC offset found';
      return applyRecipe(during(context, SCAN_SHARE, 1), words, ({ index }) => ({
        recipe: { effect: 'offset', settings: { amounts: offsets.get(index) ?? [] } },
        memoryFrames: 0,
      }));
    },
  }),
];

export const levelEffects: Family = { name: 'Level effects', commands: [...commands, loudnorm, ...DYNAMICS_EFFECTS] };
