import type { Processor, Reach, StreamShape } from '../processor.ts';
import { partly } from './partly.ts';
import { EFFECTS, type EffectVersion } from './table.ts';

type Effects = typeof EFFECTS;
type SettingsOf<Name extends keyof Effects> = Parameters<Effects[Name][number]['start']>[1];

/** An effect by name, version and values, as plain data that threads and projects can hold. */
export type Recipe = {
  /** The one channel that it acts on. The others pass as they are. */
  readonly channel?: number;
} & {
  [Name in keyof Effects]: { readonly effect: Name; readonly version: number; readonly settings: SettingsOf<Name> };
}[keyof Effects];

/** The recipe of an effect's latest version. */
export function recipeOf<Name extends keyof Effects>(effect: Name, settings: SettingsOf<Name>): Recipe {
  return { effect, version: EFFECTS[effect].length, settings } as Recipe;
}

function versionOf({ effect, version }: Recipe): EffectVersion<unknown> {
  const found = Object.hasOwn(EFFECTS, effect) && EFFECTS[effect][version - 1];
  if (!found) throw new RangeError(`this trimbin does not know version ${version} of the effect ${effect}`);
  return found as EffectVersion<unknown>;
}

/** What must be known of a recipe to run it from anywhere. */
export interface Traits extends Required<Reach> {
  readonly timed: boolean;
  readonly linear: boolean;
  readonly ratio: number;
  readonly channels: number | undefined;
}

/** It throws if the recipe is not one that this trimbin knows. */
export function traitsOf(recipe: Recipe, sampleRate: number): Traits {
  const { reach, ratio, channels, timed = false, linear = false } = versionOf(recipe);
  const { leadFrames = 0, aheadFrames = 0, gridFrames = 1 } = reach?.(recipe.settings, sampleRate) ?? {};
  return {
    leadFrames: Math.ceil(leadFrames),
    aheadFrames: Math.ceil(aheadFrames),
    gridFrames,
    timed,
    linear,
    ratio: ratio?.(recipe.settings, sampleRate) ?? 1,
    channels: channels?.(recipe.settings),
  };
}

export function startRecipe(recipe: Recipe, shape: StreamShape): Processor {
  const { start } = versionOf(recipe);
  return partly((own) => start(own, recipe.settings), shape, recipe.channel);
}

/** No command makes a recipe that reaches further, at any rate. */
const MOST_AHEAD_FRAMES = 2 ** 24;
const TRIED_FRAMES = 64;

/** Throws unless a recipe from a file can be run on inputs of these widths. It is tried on a little audio. */
export function checkRecipe(recipe: Recipe, widths: readonly number[], sampleRate: number): void {
  versionOf(recipe);
  const channels = widths.reduce((sum, width) => sum + width);
  let works = false;
  try {
    const { leadFrames, aheadFrames, ratio, channels: mixed } = traitsOf(recipe, sampleRate);
    // The channels of a source keep one time, so none can change its length alone.
    const hasChannel = recipe.channel === undefined || (recipe.channel < widths[0] && ratio === 1);
    const fits = hasChannel && ratio > 2 ** -11 && ratio < 2 ** 11 && (mixed ?? 1) <= 1024;
    if (fits && Number.isSafeInteger(leadFrames) && leadFrames >= 0 && aheadFrames <= MOST_AHEAD_FRAMES) {
      const processor = startRecipe(recipe, { channels, sampleRate, keyChannels: mixed ? 0 : channels - widths[0] });
      const samples = Float64Array.from({ length: TRIED_FRAMES * channels }, (_, at) => Math.sin(at));
      works = processor.push(samples).every(Number.isFinite) && processor.flush().every(Number.isFinite);
    }
  } catch {
    // The cause would name a variable, and not the setting.
  }
  if (!works) throw new RangeError(`the settings of a ${recipe.effect} recipe are not valid`);
}
