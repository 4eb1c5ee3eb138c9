import { measureProgramme } from '../../../analysis/index.ts';
import { FADE_SHAPES, fromDecibels, recipeOf } from '../../../dsp/index.ts';
import {
  type Applied,
  applyRecipe,
  choice,
  type EffectContext,
  layoutsOf,
  level,
  levelBetween,
  levelFollowerOf,
  mixOf,
  startingAt,
  subjectsOf,
  summaryOf,
  withClips,
} from '../../../editor/index.ts';
import { FIELDS, peakOf, SQUARES, SUM } from '../../../peaks/index.ts';
import type { Clip } from '../../../project/index.ts';
import {
  blendOf,
  byOwnChannel,
  clipsTouching,
  itemsOf,
  mirroredClips,
  replaceClips,
  reversedWithin,
  routingOf,
  voicesIn,
} from '../../../project/index.ts';
import { reachOf, withMembers } from '../../../render/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Family, flag, option, optional, required } from '../../language/command.ts';
import { type EffectCommand, effect, liveEffect, MUST_MEASURE } from '../../language/effect-command.ts';
import { curveOverTime, curveShape, percentAxis, pointsParam, TIME_AXIS } from '../../parameters/curves.ts';
import { DYNAMICS_EFFECTS } from './dynamics.ts';
import { loudnorm } from './loudnorm.ts';

function fade(direction: 'in' | 'out'): EffectCommand {
  return effect({
    name: `fade-${direction}`,
    help: direction === 'in' ? 'Raise the level from silence' : 'Lower the level to silence',
    doing: 'Fading',
    params: { shape: option(choice(FADE_SHAPES), 'the shape of the fade', 'linear') },
    apply(context, { shape }) {
      const [first, end] = [context.whole.from - context.range.from, context.whole.to - context.range.from];
      const [silentAt, fullAt] = direction === 'in' ? [first, end] : [end - 1, first - 1];
      return applyRecipe(context, `Faded ${direction}`, recipeOf('fade', { shape, silentAt, fullAt }));
    },
  });
}

function reverse(context: EffectContext): Promise<Applied> {
  const { project, range, channel, blendFrames, destination } = context;
  const { sampleRate } = project;
  const change = { ...range, inserted: range.to - range.from, map: 1 };
  return withClips(context, 'Reversed', subjectsOf(context), change, async ({ track: { clips } }) => {
    const voices = voicesIn(clips, range);
    const [voice] = voices;
    if (voices.length === 1 && voice.from <= range.from && voice.to >= range.to) {
      const clip = reversedWithin(voice, range, blendOf(clips, voice, range, blendFrames), sampleRate, channel);
      const reach = reachOf(clips, range);
      const members = clipsTouching(clips, reach).map((one) =>
        one.position === clip.position && one.sequence === voice.clip.sequence ? clip : one,
      );
      return withMembers(clips, { reach }, members, change);
    }
    if (channel !== undefined && voice)
      throw new Failure('One channel can be reversed only within one clip; freeze the selection first');
    return replaceClips(
      { store: destination.store, spliceFrames: 0 },
      clips,
      change,
      mirroredClips(clips, range, sampleRate),
    );
  });
}

/** Clips that share a lane get the same offset, so that no step is left where they meet. */
async function removeOffset(context: EffectContext): Promise<Applied> {
  const offsets = new Map<number, Map<string, number[]>>();
  const nameOf = ({ position, offset, frames, name }: Clip): string => `${position} ${offset} ${frames} ${name}`;
  let largest = 0;
  for (const { index, layout } of layoutsOf(context)) {
    const byLane: number[][] = [];
    for (const lane of layout.lanes) {
      const frames = itemsOf(lane.clips).reduce((sum, clip) => sum + clip.frames, 0);
      const summary = await summaryOf(context, lane);
      byLane.push(Array.from({ length: lane.channels }, (_, channel) => -summary[channel * FIELDS + SUM] / frames));
    }
    const own = new Map<string, number[]>();
    for (const { voice, span } of layout.members) {
      if (!span) continue;
      const amounts = routingOf(voice.clip).map((source) => byLane[span.lane][source] ?? 0);
      own.set(nameOf(voice.clip), amounts);
      largest = Math.max(
        largest,
        ...amounts.filter((_, channel) => channel === (context.channel ?? channel)).map(Math.abs),
      );
    }
    offsets.set(index, own);
  }
  const words = largest > 0 ? `Removed a DC offset of ${context.editor.words.level(largest)}` : 'No DC offset found';
  return applyRecipe(context, words, ({ index }) => ({
    recipeFor: (clip) =>
      recipeOf('offset', {
        amounts: byOwnChannel(clip, offsets.get(index)?.get(nameOf(clip)) ?? [], 0, context.channel),
      }),
  }));
}

/** No sound has an RMS as high as the usual peak, so that level stands for none. */
const [USUAL_PEAK, USUAL_RMS] = [fromDecibels(-1), fromDecibels(-20)];

async function rmsOf(context: EffectContext): Promise<number> {
  const { channel, whole, watcher } = context;
  const subjects = subjectsOf(context);
  if (channel === undefined) {
    return (await measureProgramme({ project: mixOf(context), range: whole, pauseFrames: 0 }, watcher)).rms;
  }
  let squares = 0;
  for (const { track } of subjects) squares += (await summaryOf(context, track))[channel * FIELDS + SQUARES];
  return Math.sqrt(squares / (whole.to - whole.from));
}

async function normalizeRms(context: EffectContext, given: number): Promise<Applied> {
  const follower = context.channel === undefined && levelFollowerOf(context);
  if (follower) throw new Failure(`The live ${follower} would change the RMS after the gain; apply its chain first`);
  const [level, rms] = [given === USUAL_PEAK ? USUAL_RMS : given, await rmsOf(context)];
  if (rms === 0) throw new Failure('Silence cannot be normalized');
  const { words } = context.editor;
  const said = `Normalized to ${words.level(level)} RMS, gain ${words.level(level / rms)}`;
  return applyRecipe(context, said, recipeOf('gain', { factor: level / rms }));
}

const commands: readonly EffectCommand[] = [
  liveEffect({
    name: 'gain',
    help: 'Make the audio louder or quieter',
    doing: 'Changing the gain',
    params: { level: required(startingAt(level, '-6dB'), 'a change of level, such as -6dB or 50%') },
    design: ({ words }, { level }) => ({
      words: `Gain ${words.level(level)}`,
      recipe: recipeOf('gain', { factor: level }),
    }),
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
      return applyRecipe(context, 'Gain along a curve', recipeOf('gainAlong', { curve }));
    },
  }),
  effect({
    name: 'normalize',
    help: 'Bring the highest peak of all channels and tracks to a level',
    doing: 'Normalizing',
    whyNotLive: MUST_MEASURE,
    params: {
      level: optional(levelBetween(-120, 24), 'the level of the peak', '-1dB'),
      rms: flag('bring the RMS of their mix to the level instead, or without one to -20dB'),
    },
    async apply(context, { level, rms }) {
      if (rms) return normalizeRms(context, level);
      let peak = 0;
      for (const { track } of subjectsOf(context)) {
        const summary = await summaryOf(context, track);
        const { channel } = context;
        peak = Math.max(
          peak,
          peakOf(channel === undefined ? summary : summary.subarray(channel * FIELDS, (channel + 1) * FIELDS)),
        );
      }
      if (peak === 0) throw new Failure('Silence cannot be normalized');
      const { words } = context.editor;
      const said = `Normalized to ${words.level(level)}, gain ${words.level(level / peak)}`;
      return applyRecipe(context, said, recipeOf('gain', { factor: level / peak }));
    },
  }),
  fade('in'),
  fade('out'),
  liveEffect({
    name: 'invert',
    help: 'Turn the waveform upside down',
    doing: 'Inverting',
    design: () => ({ words: 'Inverted', recipe: recipeOf('gain', { factor: -1 }) }),
  }),
  effect({
    name: 'reverse',
    help: 'Make the audio run backwards',
    doing: 'Reversing',
    apply: reverse,
  }),
  effect({
    name: 'remove-dc',
    help: 'Centre each channel on zero',
    doing: 'Removing the offset',
    whyNotLive: MUST_MEASURE,
    apply: removeOffset,
  }),
];

export const levelEffects: Family = { name: 'Level effects', commands: [...commands, loudnorm, ...DYNAMICS_EFFECTS] };
