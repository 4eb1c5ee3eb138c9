import type { Recipe } from '../../../dsp/index.ts';
import { fromDecibels, recipeOf, toDecibels } from '../../../dsp/index.ts';
import type { Loudness } from '../../../dsp/measure/index.ts';
import type { Applied } from '../../../editor/index.ts';
import {
  applyRecipe,
  during,
  type EffectContext,
  levelBetween,
  mixOf,
  number,
  startingAt,
} from '../../../editor/index.ts';
import type { Project } from '../../../project/index.ts';
import { flattenedMix, isLive, keyAround, voicesIn } from '../../../project/index.ts';
import { tap } from '../../../render/index.ts';
import { Failure } from '../../../system/index.ts';
import { option, required } from '../../language/command.ts';
import { type EffectCommand, effect, MUST_MEASURE } from '../../language/effect-command.ts';

const CLOSE_ENOUGH_LU = 0.03;
const MOST_TRIALS = 8;
/** How much more than the plain gain may go into the limiter. Beyond it, nothing of the sound would be left. */
const MOST_DRIVE_DB = 24;
/** The limiter aims this far under the ceiling, since true-peak meters differ by as much. */
const CEILING_MARGIN_DB = 0.1;
/** It lifts audio that lies wholly under the meter's gate to where it can be measured. */
const LIFT_DB = 60;
const LOOKAHEAD_SECONDS = 0.005;
const RELEASE_SECONDS = 0.08;

/** A gain, and the ceiling of a limiter after it if there is one. */
interface Trial {
  readonly gainDb: number;
  readonly ceilingDb?: number;
}

function trialRecipe({ gainDb, ceilingDb }: Trial, sampleRate: number): Recipe {
  const gain = fromDecibels(gainDb);
  if (ceilingDb === undefined) return recipeOf('gain', { factor: gain });
  const [lookaheadFrames, releaseFrames] = [Math.round(LOOKAHEAD_SECONDS * sampleRate), RELEASE_SECONDS * sampleRate];
  const ceiling = fromDecibels(ceilingDb);
  return recipeOf('limit', { gain, ceiling, lookaheadFrames, releaseFrames, truePeak: true });
}

/** The context for the work that comes after so many others, of a number that is not known yet. */
function turn(context: EffectContext, done: number): EffectContext {
  return during(context, 1 - 0.7 ** done, 1 - 0.7 ** (done + 1));
}

/** Whether a track's audio reaches the mix as it is, and alone. */
function isTheMix({ project, tracks, whole }: EffectContext): boolean {
  const { clips, chain, gain, pan, envelope } = project.tracks[tracks[0]];
  const voices = voicesIn(clips, whole);
  return tracks.length === 1 && gain === 1 && pan === 0 && !envelope.points && !isLive(chain) && voices.length === 1;
}

/** A limiter listens to the mix, so that it turns all tracks down together. */
function applyTrial(context: EffectContext, words: string, trial: Trial): Promise<Applied> {
  const { sampleRate } = context.project;
  const recipe = trialRecipe(trial, sampleRate);
  if (trial.ceilingDb === undefined || isTheMix(context)) return applyRecipe(context, words, recipe);
  const key = keyAround(context.whole, recipe, sampleRate, (range) => flattenedMix(mixOf(context), range));
  return applyRecipe(context, words, () => ({ recipeFor: () => recipe, keyFor: () => key }));
}

async function loudnessAfter(context: EffectContext, trial: Trial): Promise<Loudness> {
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
  for (const gainDb of [0, LIFT_DB]) {
    const { integrated, truePeak, range } = await loudnessAfter(context, { gainDb });
    if (!Number.isFinite(integrated)) continue;
    const loudness = { integrated: integrated - gainDb, truePeak: truePeak - gainDb, range };
    measured.set(context.project, { where, loudness });
    return loudness;
  }
  throw new Failure('The loudness cannot be measured: it takes at least 0.4 seconds that are not silent');
}

/**
 * Tries gains until the result measures right. One measurement would not do: a gain moves quiet passages across the
 * meter's gate, and a limiter takes loudness away.
 */
async function search(
  context: EffectContext,
  target: number,
  mostDb: number,
): Promise<Trial & Loudness & { turns: number }> {
  const before = await loudnessNow(context.isTrial ? context : turn(context, 0));
  const plainDb = target - before.integrated;
  const limited = (peakDb: number, aimDb = mostDb - CEILING_MARGIN_DB): number | undefined =>
    peakDb > mostDb ? aimDb : undefined;
  let trial: Trial = { gainDb: plainDb, ceilingDb: limited(before.truePeak + plainDb) };
  if (context.isTrial) return { ...trial, ...before, integrated: target, turns: 1 };
  let last: { gainDb: number; integrated: number } | undefined;
  for (let turns = 1; ; turns++) {
    const { gainDb, ceilingDb } = trial;
    const result = await loudnessAfter(turn(context, turns), trial);
    const [missLu, overDb] = [target - result.integrated, result.truePeak - mostDb];
    const spent = missLu > 0 && gainDb >= plainDb + MOST_DRIVE_DB;
    if (((Math.abs(missLu) < CLOSE_ENOUGH_LU || spent) && overDb <= 0) || turns === MOST_TRIALS) {
      return { ...trial, ...result, turns: turns + 1 };
    }
    const slope = last && last.gainDb !== gainDb ? (result.integrated - last.integrated) / (gainDb - last.gainDb) : 1;
    last = { gainDb, integrated: result.integrated };
    trial = {
      gainDb: Math.min(plainDb + MOST_DRIVE_DB, gainDb + missLu / Math.max(0.05, Math.min(1, slope || 1))),
      ceilingDb: limited(result.truePeak, (ceilingDb ?? mostDb + overDb) - overDb - CEILING_MARGIN_DB) ?? ceilingDb,
    };
  }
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
    const applied = await applyTrial(during(context, 1 - 0.7 ** found.turns, 1), said.join(', '), found);
    if (Math.abs(found.integrated - lufs) > 0.1) {
      return { ...applied, warning: `${lufsText(lufs)} is out of reach${limits ? ' under that ceiling' : ''}` };
    }
    const over = 'The true peak is over full scale; undo, and add --true-peak -1 to hold it down';
    return found.truePeak > 0 && !limits ? { ...applied, warning: over } : applied;
  },
});
