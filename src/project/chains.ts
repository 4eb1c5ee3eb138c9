import type { Recipe } from '../dsp/index.ts';
import { traitsOf } from '../dsp/index.ts';
import type { Sequence } from '../sequence/index.ts';
import { derive, sequenceOf, slice } from '../sequence/index.ts';
import type { Chain, Range } from './project.ts';
/** The recipes of a chain that act on audio of so many channels. */
export function recipesOf(chain: Chain | undefined, channels: number): Recipe[] {
  return (chain ?? []).flatMap(({ recipe, bypassed }) =>
    bypassed || (recipe.channel ?? 0) >= channels ? [] : [recipe],
  );
}

/** Whether a chain has an effect that is not bypassed. */
export function isLive(chain: Chain | undefined): chain is Chain {
  return chain?.some(({ bypassed }) => !bypassed) ?? false;
}

/** How much audio before and after a frame decides what some recipes in a row make of it. */
export function reachOfAll(
  recipes: readonly Recipe[],
  sampleRate: number,
): { leadFrames: number; aheadFrames: number } {
  const traits = recipes.map((recipe) => traitsOf(recipe, sampleRate));
  return {
    leadFrames: traits.reduce((sum, { leadFrames, gridFrames }) => sum + leadFrames + gridFrames - 1, 0),
    aheadFrames: traits.reduce((sum, { aheadFrames, gridFrames }) => sum + aheadFrames + gridFrames - 1, 0),
  };
}

/** A range of some audio as a chain makes it. `make` gives any range of that audio. */
export function throughChain(
  chain: Chain | undefined,
  channels: number,
  sampleRate: number,
  range: Range,
  make: (range: Range) => Sequence,
): Sequence {
  const recipes = recipesOf(chain, channels);
  const { leadFrames, aheadFrames } = reachOfAll(recipes, sampleRate);
  const from = Math.max(0, range.from - leadFrames);
  const whole = recipes.reduce(
    (input, recipe) => sequenceOf(derive(recipe, [input], sampleRate, 0 - from)),
    make({ from, to: range.to + aheadFrames }),
  );
  return slice(whole, range.from - from, range.to - from);
}
