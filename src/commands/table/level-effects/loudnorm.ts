import type { Levelling, Recipe } from '../../../dsp/index.ts';
import {
  findLevelling,
  fromDecibels,
  levellingBy,
  limitingOf,
  plainLoudness,
  recipeOf,
  toDecibels,
} from '../../../dsp/index.ts';
import type { Loudness } from '../../../dsp/measure/index.ts';
import type { Applied } from '../../../editor/index.ts';
import {
  applyRecipe,
  during,
  type EffectContext,
  levelBetween,
  levelFollowerOf,
  mixOf,
  number,
  startingAt,
} from '../../../editor/index.ts';
import type { Project } from '../../../project/index.ts';
import { flattenedMix, isLive, keyAround, projectChannels, throughChain, voicesIn } from '../../../project/index.ts';
import { tap } from '../../../render/index.ts';
import { Failure } from '../../../system/index.ts';
import { option, required } from '../../language/command.ts';
import { type EffectCommand, effect, MUST_MEASURE } from '../../language/effect-command.ts';

function trialRecipe({ gainDb, ceilingDb }: Levelling, sampleRate: number): Recipe {
  if (ceilingDb === undefined) return recipeOf('gain', { factor: fromDecibels(gainDb) });
  return recipeOf('limit', limitingOf(gainDb, ceilingDb, sampleRate));
}

/** The context for the work that comes after so many others, of a number that is not known yet. */
function turn(context: EffectContext, done: number): EffectContext {
  return during(context, 1 - 0.7 ** done, 1 - 0.7 ** (done + 1));
}

/** Whether a track's audio reaches the mix as it is, and alone. */
function isTheMix({ project, tracks, whole }: EffectContext): boolean {
  const { clips, chain, gain, pan, envelope } = project.tracks[tracks[0]];
  const voices = voicesIn(clips, whole);
  return (
    tracks.length === 1 &&
    gain === 1 &&
    pan === 0 &&
    !envelope.points &&
    ![chain, project.chain].some(isLive) &&
    voices.length === 1
  );
}

/** A limiter listens to the mix, so that it turns all tracks down together. */
function applyTrial(context: EffectContext, words: string, trial: Levelling): Promise<Applied> {
  const { sampleRate } = context.project;
  const recipe = trialRecipe(trial, sampleRate);
  if (trial.ceilingDb === undefined || isTheMix(context)) return applyRecipe(context, words, recipe);
  const mix = mixOf(context);
  const key = keyAround(context.whole, recipe, sampleRate, (range) =>
    throughChain(mix.chain, projectChannels(mix), sampleRate, range, (own) => flattenedMix(mix, own)),
  );
  return applyRecipe(context, words, () => ({ recipeFor: () => recipe, keyFor: () => key }));
}

async function loudnessAfter(context: EffectContext, trial: Levelling): Promise<Loudness> {
  const { sampleRate, channelMask } = context.project;
  const isPlain = trial.gainDb === 0 && trial.ceilingDb === undefined;
  const { project } = isPlain ? context : await applyTrial({ ...context, isTrial: true }, '', trial);
  const stream = { lanes: [], mix: mixOf({ ...context, project }), range: context.whole, sampleRate };
  return tap({ name: 'loudness', settings: { channelMask }, stream }, context.watcher);
}

/** The latest measurement of each project, so that a preview measures only once. */
const measured = new WeakMap<Project, { where: string; loudness: Loudness }>();

async function loudnessNow(context: EffectContext): Promise<Loudness> {
  const where = JSON.stringify([context.whole, context.tracks]);
  const known = measured.get(context.project);
  if (known?.where === where) return known.loudness;
  const loudness = await plainLoudness((trial) => loudnessAfter(context, trial));
  if (!Number.isFinite(loudness.integrated)) {
    throw new Failure('The loudness cannot be measured: it takes at least 0.4 seconds that are not silent');
  }
  measured.set(context.project, { where, loudness });
  return loudness;
}

async function search(
  context: EffectContext,
  target: number,
  mostDb: number,
): Promise<Levelling & Loudness & { turns: number }> {
  const before = await loudnessNow(context.isTrial ? context : turn(context, 0));
  let turns = 1;
  if (context.isTrial)
    return { ...levellingBy(target - before.integrated, before, mostDb), ...before, integrated: target, turns };
  const found = await findLevelling(before, target, mostDb, (trial) => loudnessAfter(turn(context, turns++), trial));
  return { ...found, turns };
}

export const loudnorm: EffectCommand = effect({
  name: 'loudnorm',
  help: 'Bring the loudness of the selected tracks to a target',
  doing: 'Setting the loudness',
  allChannels: true,
  whyNotLive: MUST_MEASURE,
  params: {
    lufs: required(startingAt(number(-69, 0, { unit: 'LUFS' }), '-16', '-14', '-19', '-23'), 'a loudness in LUFS'),
    truePeak: option(startingAt(levelBetween(-24, 0), '-1dB'), 'a ceiling for the true peak, which a limiter holds'),
  },
  async apply(context, { lufs, truePeak: ceiling = Number.POSITIVE_INFINITY }) {
    const found = await search(context, lufs, toDecibels(ceiling));
    const { words } = context.editor;
    const decibels = (amountDb: number): string => words.level(fromDecibels(amountDb));
    const lufsText = (amount: number): string => decibels(amount).replace('dB', 'LUFS');
    const limits = found.ceilingDb !== undefined;
    const said = [`Loudness ${lufsText(found.integrated)}`, `gain ${decibels(found.gainDb)}`];
    if (!context.isTrial) said.push(`true peak ${decibels(found.truePeak)}${limits ? ' by limiting' : ''}`);
    const follower = levelFollowerOf(context);
    const misses = Math.abs(found.integrated - lufs) > 0.1;
    if (follower && !context.isTrial && (misses || found.truePeak > toDecibels(Math.min(1, ceiling)))) {
      const cause = `${lufsText(lufs)} is out of reach, since the live ${follower} comes after the gain`;
      throw new Failure(`${cause}; apply its chain first, or export with --loudness`);
    }
    const applied = await applyTrial(during(context, 1 - 0.7 ** found.turns, 1), said.join(', '), found);
    const warnings = [
      misses && `${lufsText(lufs)} is out of reach${limits ? ' under that ceiling' : ''}`,
      !misses &&
        found.truePeak > 0 &&
        !limits &&
        'The true peak is over full scale; undo, and add --true-peak -1 to hold it down',
      follower && `The gain changes what the live ${follower} does; to keep its sound, undo and apply its chain first`,
    ];
    return { ...applied, warning: warnings.filter(Boolean).join('. ') || applied.warning };
  },
});
