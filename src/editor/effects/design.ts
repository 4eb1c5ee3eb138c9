// Effects that need nothing but their values, and so can be applied or kept live in a chain.

import type { Recipe } from '../../dsp/index.ts';
import type { Clip, Voice } from '../../project/index.ts';
import { byOwnChannel, flattened, keyAround, voicesIn } from '../../project/index.ts';
import type { Sequence } from '../../sequence/index.ts';
import type { Subject } from './apply.ts';
import { applyRecipe } from './apply.ts';
import type { Applied, EffectContext } from './context.ts';
/** Puts values for the channels of a track in the order of the channels that the effect is given. */
export type ChannelPicker = <Value>(values: readonly Value[], otherwise: Value) => Value[];

export interface Design {
  /** The start of the outcome, such as "High-pass at 80 Hz". */
  readonly words: string;
  /** A function, if its settings depend on the track. */
  readonly recipe: Recipe | ((subject: Subject, pick: ChannelPicker) => Recipe);
  /** Set if its gain follows the level. Where clips sound at once, it then listens to their sum. */
  readonly followsLevel?: boolean;
  /** See `Applied`. */
  readonly makeup?: number;
}

/** The recipe of a design for all of a track, or for one of its channels. */
export function recipeForTrack({ recipe }: Design, subject: Subject, channel?: number): Recipe {
  const all = channel === undefined ? Array.from({ length: subject.track.channels }, (_, index) => index) : [channel];
  const whole =
    typeof recipe === 'function'
      ? recipe(subject, (values, otherwise) => all.map((at) => values[at] ?? otherwise))
      : recipe;
  return channel === undefined || subject.track.channels === 1 ? whole : { ...whole, channel };
}

export async function applyDesign(
  context: EffectContext,
  { words, recipe, followsLevel, makeup }: Design,
): Promise<Applied> {
  const { project, range, channel } = context;
  const { sampleRate } = project;
  const applied = await applyRecipe(context, words, (subject) => {
    const { track } = subject;
    const recipes = new Map<string, Recipe>();
    const recipeFor = (clip: Clip): Recipe => {
      if (typeof recipe !== 'function') return recipe;
      const name = `${clip.sequence.channels} ${clip.routing}`;
      const own =
        recipes.get(name) ?? recipe(subject, (values, otherwise) => byOwnChannel(clip, values, otherwise, channel));
      recipes.set(name, own);
      return own;
    };
    let key: Sequence | undefined;
    const keyFor = (voice: Voice): Sequence | undefined => {
      if (!followsLevel || channel !== undefined || voicesIn(track.clips, voice).length === 1) return undefined;
      key ??= keyAround(range, recipeFor(voice.clip), sampleRate, (around) => flattened(track, around, sampleRate));
      return key;
    };
    return { recipeFor, keyFor };
  });
  return { ...applied, makeup };
}
