// Finding the audio that lay beyond a cut which has been welded shut.

import { traitsOf } from '../../dsp/index.ts';
import type { Derived } from '../../sequence/index.ts';
import {
  derive,
  framesOf,
  inRow,
  isDerived,
  leafAt,
  outputFrameOf,
  padded,
  reversed,
  type Sequence,
  sequenceOf,
  silence,
  slice,
} from '../../sequence/index.ts';
import { mapThrough } from '../change.ts';
import { clipsTouching, clipsWithin, splitAt } from '../clips.ts';
import { type Clip, endOfItem, type Range } from '../project.ts';
import type { Timeline } from '../timeline.ts';
import { withPartedWords } from '../transcript/following.ts';
import { type Copy, copiesInLeaves, copiesInPast, isRunThrough, type PastEdit } from './copies.ts';
import { ranOn, reachOf } from './running-on.ts';

// A plain cut welds its two sides into one clip, with no audio hidden at the seam. To fade across it afterwards,
// each side is traced back to audio that it is a copy of. If an effect lies over the seam, its input is parted, and each side gets the effect by itself.

/** The clips that ended where each edit began and that started where it ended, as it found them. */
function sidesInPast(past: readonly PastEdit[]): [endings: Clip[], starts: Clip[]] {
  const at = (clips: Timeline<Clip>, from: number): Clip[] =>
    clipsWithin(clipsTouching(clips, { from, to: from + 1 }), { from, to: from + 1 });
  return [
    past.flatMap(({ clips, change }) => at(clips, change.from - 1)),
    past.flatMap(({ clips, change }) => at(clips, change.to)),
  ];
}

/** The two sides of a seam, each with the audio that lay beyond it. */
interface Parted {
  readonly frame: number;
  /** Its frames are those of the welded sequence. */
  readonly outgoing: Sequence;
  /** The seam lies at `incomingFrame` in it. */
  readonly incoming: Sequence;
  readonly incomingFrame: number;
}

/** Where a seam is looked for in a sequence. The range includes its ends. */
interface Search extends Range {
  readonly middle: number;
  readonly past: readonly PastEdit[];
  readonly toSequence: number;
}

function nearest({ from, to, middle }: Search, seams: readonly number[]): number | undefined {
  return seams
    .filter((seam) => seam >= from && seam <= to)
    .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))
    .at(0);
}

function partedAtCopies(sequence: Sequence, search: Search, copies: readonly Copy[]): Parted | undefined {
  const beyondEnd = (copy: Copy): number => framesOf(copy.origin) - copy.shift - copy.to;
  const beyondStart = (copy: Copy): number => copy.from + copy.shift;
  const ending = copies.filter((copy) => beyondEnd(copy) > 0);
  const starting = copies.filter((copy) => beyondStart(copy) > 0);
  const edges = [...ending.map(({ to }) => to), ...starting.map(({ from }) => from)];
  const frame = nearest(
    search,
    edges.filter((edge) => !isRunThrough(copies, edge)),
  );
  if (frame === undefined) return undefined;

  // Samples that are alike by chance make a copy reach a little past the seam.
  const [outgoing] = ending
    .filter(({ from, to }) => from < frame && frame <= to)
    .sort((a, b) => a.to - b.to || beyondEnd(b) - beyondEnd(a));
  const [incoming] = starting
    .filter(({ from, to }) => from <= frame && frame < to)
    .sort((a, b) => b.from - a.from || beyondStart(b) - beyondStart(a));
  const none = silence(sequence.channels, 0);
  const after = outgoing ? slice(outgoing.origin, frame + outgoing.shift, framesOf(outgoing.origin)) : none;
  const before = incoming ? slice(incoming.origin, 0, frame + incoming.shift) : none;
  const [head, tail] = [slice(sequence, 0, frame), slice(sequence, frame, framesOf(sequence))];
  const whole = ranOn(tail, 'start') ?? inRow(before, tail);
  return {
    frame,
    outgoing: ranOn(head, 'end') ?? inRow(head, after),
    incoming: whole,
    incomingFrame: framesOf(whole) - framesOf(tail),
  };
}

/** Parts the output of an effect where its input has a seam. Out of the seam's reach, each side is the output as it was. */
function partedOutput(source: Derived, search: Search): Parted | undefined {
  const { recipe, inputs, sampleRate, origin } = source;
  const { ratio } = traitsOf(recipe, sampleRate);
  const backwards = recipe.effect === 'reverse';
  if (recipe.effect === 'mix' && inputs.length > 1) return undefined;
  const inward = (frame: number): number => (backwards ? source.frames - frame : frame / ratio);
  const [from, to] = [inward(search.from), inward(search.to)].sort((a, b) => a - b);
  const inner = parted(inputs[0], {
    ...search,
    from: Math.max(1, Math.floor(from)),
    to: Math.min(framesOf(inputs[0]) - 1, Math.ceil(to)),
    middle: inward(search.middle),
    past: ratio === 1 && !backwards ? search.past : [],
  });
  if (!inner) return undefined;
  if (backwards) {
    const [outgoing, incoming] = [reversed(inner.incoming, sampleRate), reversed(inner.outgoing, sampleRate)];
    return { frame: source.frames - inner.frame, outgoing, incoming, incomingFrame: framesOf(incoming) - inner.frame };
  }
  const frame = outputFrameOf(source, inner.frame);
  const reach = reachOf(source);
  // A key goes with each side as it lies beside the welded input.
  const over = (input: Sequence, shift: number): Derived => {
    const keys = inputs.slice(1).map((key) => padded(key, -shift, framesOf(key)));
    return derive(recipe, [input, ...keys], sampleRate, origin + shift);
  };
  const [first, second] = [over(inner.outgoing, 0), over(inner.incoming, inner.incomingFrame - inner.frame)];
  const incomingFrame = outputFrameOf(second, inner.incomingFrame);
  const [whole, kept] = [sequenceOf(source), Math.max(0, frame - reach)];
  return {
    frame,
    outgoing: inRow(slice(whole, 0, kept), slice(sequenceOf(first), kept, first.frames)),
    incoming: inRow(slice(sequenceOf(second), 0, incomingFrame + reach), slice(whole, frame + reach, source.frames)),
    incomingFrame,
  };
}

function partedUnderEffects(sequence: Sequence, search: Search): Parted | undefined {
  const found: Parted[] = [];
  for (let at = search.from; at <= search.to && sequence.root; ) {
    const [{ source, startFrame, frames }, within] = leafAt(sequence.root, at);
    const [start, end] = [at - within, at - within + frames];
    const shift = startFrame - start;
    const [from, to] = [Math.max(at, start + 1) + shift, Math.min(search.to, end - 1) + shift];
    const own = { ...search, from, to, middle: search.middle + shift, toSequence: search.toSequence + shift };
    const inner = isDerived(source) && from <= to ? partedOutput(source, own) : undefined;
    if (inner && inner.frame > startFrame && inner.frame < startFrame + frames) {
      const { outgoing, incoming, incomingFrame } = inner;
      found.push({
        frame: inner.frame - shift,
        outgoing: inRow(slice(sequence, 0, start), slice(outgoing, startFrame, framesOf(outgoing))),
        incoming: inRow(
          slice(incoming, 0, incomingFrame + end + shift - inner.frame),
          slice(sequence, end, framesOf(sequence)),
        ),
        incomingFrame,
      });
    }
    at = end;
  }
  return found.sort((a, b) => Math.abs(a.frame - search.middle) - Math.abs(b.frame - search.middle))[0];
}

function parted(sequence: Sequence, search: Search): Parted | undefined {
  const { past, toSequence } = search;
  const earlier = copiesInPast(sequence, search, past, toSequence);
  const found =
    partedAtCopies(sequence, search, [...copiesInLeaves(sequence, search), ...earlier]) ??
    partedUnderEffects(sequence, search);
  if (found) return found;
  // A cut of whole cycles leaves no trace in the samples, and what it removed is like what is on each side.
  const changes = past.map(({ change }) => change);
  const cuts = changes.map(({ from }, age) => mapThrough(from, changes.slice(age + 1)) + toSequence);
  const frame = nearest(
    search,
    cuts.filter((cut) => earlier.some(({ from, to }) => from < cut && cut < to)),
  );
  return frame === undefined ? undefined : { frame, outgoing: sequence, incoming: sequence, incomingFrame: frame };
}

/**
 * Parts a clip at the welded seam that is nearest to the middle of `range`, ends included, and puts back the audio
 * that lay beyond each side, where it can be found. `past` is oldest first. The two clips sound as the one did, but
 * for how an effect rang on after the seam.
 */
export function unweld(clip: Clip, range: Range, past: readonly PastEdit[]): Clip[] | undefined {
  const toSequence = clip.offset - clip.position;
  const found = parted(clip.sequence, {
    from: Math.max(range.from, clip.position + 1) + toSequence,
    to: Math.min(range.to, endOfItem(clip) - 1) + toSequence,
    middle: (range.from + range.to) / 2 + toSequence,
    past,
    toSequence,
  });
  if (!found) return undefined;
  const [first, second] = splitAt(clip, found.frame - toSequence);
  const parts = [
    { ...first, sequence: found.outgoing },
    { ...second, sequence: found.incoming, offset: found.incomingFrame },
  ];
  if (!clip.transcript) return parts;
  const [endings, starts] = sidesInPast(past);
  return withPartedWords(parts, [...endings, first], [...starts, second]);
}
