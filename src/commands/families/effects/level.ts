import { FADE_SHAPES } from '../../../dsp/index.ts';
import { FIELDS, peakOf, SUM } from '../../../peaks/index.ts';
import { itemsOf, replaceClips } from '../../../project/index.ts';
import { isOneClip, mirroredClips } from '../../../project/render/index.ts';
import { Failure } from '../../../system/index.ts';
import { option, optional, required } from '../../command.ts';
import { curveOverTime, curveShape, percentAxis, pointsParam, TIME_AXIS } from '../../rendering/curves.ts';
import { type EffectCommand, effect } from '../../rendering/effect.ts';
import { summaryOf } from '../../rendering/measuring.ts';
import { levelBetween, startingAt } from '../../rendering/quantities.ts';
import { type Applied, during, type Stage } from '../../rendering/stage.ts';
import { refill, renderSubjects, subjectsOf, treat, withClips } from '../../rendering/treat.ts';
import { choice, level } from '../../values.ts';

/** The part of a job's progress that is given to a scan, which is much faster than a render. */
const SCAN_SHARE = 0.15;

function amplify(stage: Stage, words: string, factor: number): Promise<Applied> {
  return treat(stage, words, { recipe: { effect: 'gain', settings: { factor } }, memoryFrames: 0 });
}

function fade(direction: 'in' | 'out'): EffectCommand {
  return effect({
    name: `fade-${direction}`,
    help: direction === 'in' ? 'Raise the level from silence' : 'Lower the level to silence',
    doing: 'Fading',
    params: { shape: option(choice(FADE_SHAPES), 'the shape of the fade', 'linear') },
    apply(stage, { shape }) {
      const [first, end] = [stage.whole.from - stage.range.from, stage.whole.to - stage.range.from];
      const [silentFrame, fullFrame] = direction === 'in' ? [first, end] : [end - 1, first - 1];
      return treat(stage, `Faded ${direction}`, {
        recipe: { effect: 'fade', settings: { shape, silentFrame, fullFrame } },
      });
    },
  });
}

export const LEVEL_EFFECTS: readonly EffectCommand[] = [
  effect({
    name: 'gain',
    help: 'Make the audio louder or quieter',
    doing: 'Changing the gain',
    params: { level: required(startingAt(level, '-6dB'), 'a change of level, such as -6dB or 50%') },
    apply: (stage, { level }) => amplify(stage, `Gain ${stage.editor.words.level(level)}`, level),
  }),
  effect({
    name: 'gain curve',
    help: 'Change the level along a curve over time',
    doing: 'Changing the gain',
    params: {
      points: pointsParam(TIME_AXIS, percentAxis(level, 0, 200), '0%=100% 100%=25%'),
      shape: curveShape,
    },
    apply(stage, { points, shape }) {
      const curve = curveOverTime(stage, points, shape);
      return treat(stage, 'Gain along a curve', { recipe: { effect: 'gainAlong', settings: { curve } } });
    },
  }),
  effect({
    name: 'normalize',
    help: 'Bring the highest peak of all channels and tracks to a level',
    doing: 'Normalizing',
    params: { level: optional(levelBetween(-120, 24), 'the level of the peak', '-1dB') },
    async apply(stage, { level }) {
      let peak = 0;
      for (const index of stage.tracks) {
        peak = Math.max(peak, peakOf(await summaryOf(during(stage, 0, SCAN_SHARE), stage.project.tracks[index])));
      }
      if (peak === 0) throw new Failure('Silence cannot be normalized');
      const { words } = stage.editor;
      const said = `Normalized to ${words.level(level)}, gain ${words.level(level / peak)}`;
      return amplify(during(stage, SCAN_SHARE, 1), said, level / peak);
    },
  }),
  fade('in'),
  fade('out'),
  effect({
    name: 'invert',
    help: 'Turn the waveform upside down',
    doing: 'Inverting',
    apply: (stage) => amplify(stage, 'Inverted', -1),
  }),
  effect({
    name: 'reverse',
    help: 'Make the audio run backwards',
    doing: 'Reversing',
    async apply(stage) {
      const { project, tracks, range, destination } = stage;
      const change = { ...range, inserted: range.to - range.from, map: 1 };
      const target = { project, tracks, store: destination.store, spliceFrames: 0 };
      return withClips(stage, 'Reversed', await renderSubjects(stage, { backwards: true }), change, async (one) => {
        if (isOneClip(one.layout)) return refill(stage, one, change);
        return replaceClips(target, one.track.clips, change, mirroredClips(one.layout, one.lanes));
      });
    },
  }),
  effect({
    name: 'remove-dc',
    help: 'Centre each channel on zero',
    doing: 'Removing the offset',
    async apply(stage) {
      const offsets = new Map<number, number[]>();
      // A lane of a preview need not be one of the whole range, so a preview goes by its own stretch.
      const scanning = during({ ...stage, whole: stage.range }, 0, SCAN_SHARE);
      for (const { index, layout } of subjectsOf(stage)) {
        const amounts: number[] = [];
        for (const lane of layout.lanes) {
          const frames = itemsOf(lane.clips).reduce((sum, clip) => sum + clip.frames, 0);
          const summary = await summaryOf(scanning, lane);
          for (let at = SUM; at < summary.length; at += FIELDS) amounts.push(-summary[at] / frames);
        }
        offsets.set(index, amounts);
      }
      const largest = Math.max(...[...offsets.values()].flat().map(Math.abs));
      const words = largest > 0 ? `Removed a DC offset of ${stage.editor.words.level(largest)}` : 'No DC offset found';
      return treat(during(stage, SCAN_SHARE, 1), words, ({ index }) => ({
        recipe: { effect: 'offset', settings: { amounts: offsets.get(index) ?? [] } },
        memoryFrames: 0,
      }));
    },
  }),
];
