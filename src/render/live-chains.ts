// Runs chains as the audio is read, in the tiles that any other computed audio has.

import type { Chain } from '../project/index.ts';
import { reachOfAll, recipesOf } from '../project/index.ts';
import { signalOf, Tiles, throughRecipe } from '../sequence/index.ts';

/** By chain, and by the audio that goes in. */
const known = new WeakMap<Chain, WeakMap<object, Tiles>>();

/** What goes into a chain. */
export interface ChainInput {
  /** An immutable value that stands for the audio. */
  readonly key: object;
  readonly channels: number;
  readonly sampleRate: number;
  read(from: number, out: Float64Array): void;
}

export function readThroughChain(
  chain: Chain,
  { key, channels, sampleRate, read }: ChainInput,
  from: number,
  out: Float64Array,
): void {
  const byInput = known.get(chain) ?? new WeakMap<object, Tiles>();
  let tiles = byInput.get(key);
  if (!tiles) {
    const recipes = recipesOf(chain, channels);
    const signal = recipes.reduce(
      (input, recipe) => throughRecipe({ recipe, sampleRate, origin: 0 }, [input]),
      signalOf(channels, read),
    );
    tiles = new Tiles(signal, reachOfAll(recipes, sampleRate).leadFrames);
    known.set(chain, byInput.set(key, tiles));
  }
  tiles.read(from, out);
}
