// Runs the effect at an end of some audio on over what lies beyond that end in its source.

import { traitsOf } from '../../dsp/index.ts';
import type { Derived, Sequence, Source } from '../../sequence/index.ts';
import { costOf, derive, framesOf, inRow, isDerived, leafAt, sequenceOf, slice } from '../../sequence/index.ts';
import type { Clip, Side } from '../project.ts';

/** How far from a seam in its input the output of an effect is touched by it. */
export function reachOf({ recipe, sampleRate, inputs }: Derived): number {
  const { ratio, leadFrames, aheadFrames, gridFrames } = traitsOf(recipe, sampleRate);
  return Math.ceil((Math.max(leadFrames, aheadFrames) + gridFrames + costOf(inputs[0].root).leadFrames) * ratio);
}

/** Whether each frame of a source comes from the same frame of its only input. */
function keepsTime({ inputs, recipe, sampleRate }: Derived): boolean {
  return inputs.length === 1 && recipe.effect !== 'reverse' && traitsOf(recipe, sampleRate).ratio === 1;
}

/**
 * A sequence that ends in an effect, with the effect run on over the audio that lies beyond that end in its source.
 * Undefined if it ends in anything else. `isInner` lets it end in stored audio too.
 */
export function ranOn(sequence: Sequence, side: Side, isInner = false): Sequence | undefined {
  const frames = framesOf(sequence);
  if (!sequence.root) return undefined;
  const [{ source, startFrame, frames: own }] = leafAt(sequence.root, side === 'start' ? 0 : frames - 1);
  const endFrame = startFrame + own;
  if (!isDerived(source)) {
    if (!source || !isInner) return undefined;
    const all = sequenceOf(source);
    return side === 'start'
      ? inRow(slice(all, 0, startFrame), sequence)
      : inRow(sequence, slice(all, endFrame, source.frames));
  }
  const { recipe, inputs, sampleRate, origin } = source;
  const [input] = inputs;
  if (!keepsTime(source)) return undefined;
  const kept = side === 'start' ? slice(input, startFrame, source.frames) : slice(input, 0, endFrame);
  const longer = ranOn(kept, side, true);
  if (!longer || framesOf(longer) === framesOf(kept)) return undefined;
  const [gained, redone] = [framesOf(longer) - framesOf(kept), Math.min(own, reachOf(source))];
  const made = sequenceOf(
    derive(recipe, [longer], sampleRate, side === 'start' ? origin - startFrame + gained : origin),
  );
  return side === 'start'
    ? inRow(slice(made, 0, gained + redone), slice(sequence, redone, frames))
    : inRow(slice(sequence, 0, frames - redone), slice(made, endFrame - redone, framesOf(made)));
}

/** What a frame of a sequence is made of. */
interface Makeup {
  /** From the top down. */
  readonly effects: readonly Derived[];
  readonly source: Source | undefined;
  readonly frame: number;
  /** How many frames up to this one, and from it on, are made of the same. */
  readonly run: Record<Side, number>;
}

function makeupAt({ root }: Sequence, frame: number): Makeup {
  if (!root) return { effects: [], source: undefined, frame, run: { start: 0, end: 0 } };
  const [{ source, startFrame, frames }, within] = leafAt(root, frame);
  const run = { start: within + 1, end: frames - within };
  if (!isDerived(source) || !keepsTime(source)) return { effects: [], source, frame: startFrame + within, run };
  const below = makeupAt(source.inputs[0], startFrame + within);
  return {
    ...below,
    effects: [source, ...below.effects],
    run: { start: Math.min(run.start, below.run.start), end: Math.min(run.end, below.run.end) },
  };
}

/** Whether the same effects lie over two frames in a row of one source, but as different passes. */
function handsOver(before: Makeup, after: Makeup): boolean {
  const recipesOf = ({ effects }: Makeup): string => JSON.stringify(effects.map(({ recipe }) => recipe));
  return (
    before.source === after.source &&
    before.frame + 1 === after.frame &&
    before.effects.some((effect, depth) => effect !== after.effects[depth]) &&
    recipesOf(before) === recipesOf(after)
  );
}

/**
 * A clip whose hidden audio may be heard beyond an edge. Where an effect ran through a cut there, from or into the
 * neighbouring clip, what lies near the edge is made anew from the clip's own audio, or the two sides would not meet.
 */
export function readyToOpen(clip: Clip, side: Side): Clip {
  const { sequence, offset, frames } = clip;
  const [edge, end] = [side === 'start' ? offset : offset + frames, framesOf(sequence)];
  if (edge <= 0 || edge >= end) return clip;
  const [before, after] = [makeupAt(sequence, edge - 1), makeupAt(sequence, edge)];
  const shown = side === 'start' ? slice(sequence, edge, end) : slice(sequence, 0, edge);
  const longer = handsOver(before, after) && ranOn(shown, side);
  if (!longer) return clip;
  const gained = framesOf(longer) - framesOf(shown);
  const beyond = Math.min(gained, reachOf(before.effects[0]), (side === 'start' ? before : after).run[side]);
  return {
    ...clip,
    sequence:
      side === 'start'
        ? inRow(slice(sequence, 0, edge - beyond), slice(longer, gained - beyond, framesOf(longer)))
        : inRow(slice(longer, 0, edge + beyond), slice(sequence, edge + beyond, end)),
  };
}
