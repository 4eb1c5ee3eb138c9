// Making derived sources, and what can be known of one without computing it.

import type { Recipe } from '../dsp/index.ts';
import { recipeOf, traitsOf } from '../dsp/index.ts';
import type { Pcm, SampleFormat } from '../formats/index.ts';
import { ENCODINGS } from '../formats/index.ts';
import { framesOf, sequenceOf } from './sequence.ts';
import type { Derived, Leaf, Node, Sequence, Tree } from './tree.ts';
import { eachRun, isDerived } from './tree.ts';
/** Where an input frame of a derived source comes out. */
export function outputFrameOf(
  { recipe, sampleRate, origin }: Omit<Derived, 'frames' | 'channels'>,
  frame: number,
): number {
  const { ratio } = traitsOf(recipe, sampleRate);
  return Math.round((frame - origin) * ratio) - Math.round(-origin * ratio);
}

/** A recipe over some inputs. It computes nothing. */
export function derive(recipe: Recipe, inputs: readonly Sequence[], sampleRate: number, origin = 0): Derived {
  const channels = traitsOf(recipe, sampleRate).channels ?? inputs[0].channels;
  const source = { recipe, inputs, sampleRate, origin };
  return { ...source, channels, frames: outputFrameOf(source, framesOf(inputs[0])) };
}

/** A sequence at another rate, at no cost. */
export function resampled(sequence: Sequence, fromRate: number, toRate: number): Sequence {
  return fromRate === toRate ? sequence : sequenceOf(derive(recipeOf('resample', { toRate }), [sequence], fromRate));
}

/** What it takes to read some audio from anywhere, at its worst place. */
export interface Cost {
  /** How many recipes lie on top of each other. */
  readonly depth: number;
  /** Their lead-ins together. */
  readonly leadFrames: number;
  /**
   * About how many passes it starts to read all of it, and a second of its worst source. Where effects overlap in part,
   * each runs those in its lead-in again, and these multiply.
   */
  readonly passes: number;
  readonly passesInASecond: number;
}

const FREE: Cost = { depth: 0, leadFrames: 0, passes: 0, passesInASecond: 0 };
const costs = new WeakMap<Node | Derived, Cost>();

function together(a: Cost, b: Cost): Cost {
  if (a === FREE || b === FREE) return a === FREE ? b : a;
  return {
    depth: Math.max(a.depth, b.depth),
    leadFrames: Math.max(a.leadFrames, b.leadFrames),
    passes: a.passes + b.passes,
    passesInASecond: Math.max(a.passesInASecond, b.passesInASecond),
  };
}

function costOfRun({ source, frames }: Leaf): Cost {
  if (!isDerived(source)) return FREE;
  const whole = costOf(source);
  const share = (frames + whole.leadFrames) / source.frames;
  return share >= 1 ? whole : { ...whole, passes: 1 + share * (whole.passes - 1) };
}

/** An edited tree costs only as much time as it has new nodes. */
export function costOf(audio: Tree | Derived): Cost {
  if (!audio) return FREE;
  if ('source' in audio) return costOfRun(audio);
  let cost = costs.get(audio);
  if (cost) return cost;
  if ('recipe' in audio) {
    const { leadFrames, ratio } = traitsOf(audio.recipe, audio.sampleRate);
    const under = audio.inputs.map(({ root }) => costOf(root)).reduce(together);
    const [passes, seconds] = [under.passes + 1, audio.frames / ratio / audio.sampleRate];
    cost = {
      depth: under.depth + 1,
      leadFrames: Math.ceil((under.leadFrames + leadFrames) * ratio),
      passes,
      passesInASecond: passes / Math.max(1, seconds),
    };
  } else {
    cost = together(costOf(audio.left), costOf(audio.right));
  }
  costs.set(audio, cost);
  return cost;
}

/** How a source is its input in another guise, so that the input's peaks serve for it. */
export interface Rescaling {
  /** For each channel. */
  readonly gains: readonly number[];
  readonly backwards: boolean;
}

export function rescalingOf({ recipe, channels }: Derived): Rescaling | undefined {
  if (recipe.effect !== 'gain' && recipe.effect !== 'reverse') return undefined;
  const factor = recipe.effect === 'gain' ? recipe.settings.factor : 1;
  const gains = Array.from({ length: channels }, (_, channel) =>
    (recipe.channel ?? channel) === channel ? factor : 1,
  );
  return { gains, backwards: recipe.effect === 'reverse' };
}

/** The formats in which the audio under a tree is stored, through any recipes. */
export function formatsUnder(
  tree: Tree,
  found = new Set<SampleFormat>(),
  seen = new Set<Derived>(),
): Set<SampleFormat> {
  eachRun(tree, 0, Number.POSITIVE_INFINITY, ({ source }) => {
    if (!isDerived(source)) return void (source && found.add(ENCODINGS[source.encoding].format));
    if (seen.has(source)) return;
    seen.add(source);
    for (const { root } of source.inputs) formatsUnder(root, found, seen);
  });
  return found;
}

/**
 * Calls `visit` with each stored source that is heard in a range, through any recipes, and with where it is heard,
 * counted from `from`. What an effect only listens to counts as heard.
 */
export function eachStoredRun(
  tree: Tree,
  from: number,
  to: number,
  visit: (source: Pcm, from: number, to: number) => void,
): void {
  const seen = new Map<Derived, Set<string>>();
  const walk = (node: Tree, start: number, end: number, placed: (frame: number) => number): void =>
    eachRun(node, start, end, ({ source, startFrame, frames }, offset) => {
      const [first, last] = [placed(offset), placed(offset + frames)].map(Math.round).sort((a, b) => a - b);
      if (!isDerived(source)) return void (source && visit(source, first, last));
      // Inputs share their sources, which would be walked twice as often at each depth.
      const ranges = seen.get(source) ?? new Set();
      if (ranges.has(`${startFrame} ${frames} ${first}`)) return;
      seen.set(source, ranges.add(`${startFrame} ${frames} ${first}`));
      const { ratio } = traitsOf(source.recipe, source.sampleRate);
      const backwards = source.recipe.effect === 'reverse';
      const inner = backwards ? source.frames - startFrame - frames : Math.floor(startFrame / ratio);
      const innerPlaced = (frame: number): number =>
        placed(offset + (backwards ? frames - frame : Math.min(frames, frame * ratio)));
      for (const { root } of source.inputs) walk(root, inner, inner + Math.ceil(frames / ratio), innerPlaced);
    });
  walk(tree, from, to, (frame) => frame);
}
