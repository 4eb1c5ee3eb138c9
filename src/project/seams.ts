// Finding the audio that lay beyond a cut which has been welded shut.
import {
  type BlockStore,
  concat,
  eachRun,
  framesOf,
  getSamples,
  type Sequence,
  sequenceOf,
  slice,
} from '../sequence/index.ts';
import { type Change, mapThrough } from './change.ts';
import { clipsTouching, splitAt } from './clips.ts';
import { type Clip, endOfItem, type Range } from './project.ts';
import type { Timeline } from './timeline.ts';

// A plain cut welds its two sides into one clip, with no audio hidden at the seam. To fade across it afterwards,
// each side is traced back to audio that it is a copy of: the source of a leaf, or the track before the cut.

/** No stored block is longer, so a seam that lies inside one is at most this far from a leaf of its source. */
const REACH_FRAMES = 2 ** 16;
/** So much must be alike for a clip from before an edit to count as the same audio. */
const PROOF_FRAMES = 256;

/** An edit that a track went through, and its clips before it. */
export interface PastEdit {
  readonly clips: Timeline<Clip>;
  readonly change: Change;
}

/** A stretch of a clip's sequence that is the same as `origin` is `shift` frames later. */
interface Copy extends Range {
  readonly origin: Sequence;
  readonly shift: number;
}

/** For how many frames from `frame` on, or back from it, a sequence is the same as the origin of a copy. */
function likeFrames(sequence: Sequence, { origin, shift }: Copy, frame: number, way: 1 | -1, most: number): number {
  const room = way > 0 ? Math.min(framesOf(sequence), framesOf(origin) - shift) - frame : frame + Math.min(0, shift);
  const { channels } = sequence;
  const limit = Math.min(most, room);
  for (let done = 0; done < limit; done += PROOF_FRAMES) {
    const frames = Math.min(PROOF_FRAMES, limit - done);
    const from = way > 0 ? frame + done : frame - done - frames;
    const [own, other] = [new Float64Array(frames * channels), new Float64Array(frames * channels)];
    getSamples(sequence, from, own);
    getSamples(origin, from + shift, other);
    const differs = (sample: number, at: number): boolean => sample !== other[at];
    const at = Math.floor((way > 0 ? own.findIndex(differs) : own.findLastIndex(differs)) / channels);
    if (at >= 0) return done + (way > 0 ? at : frames - 1 - at);
  }
  return Math.max(0, limit);
}

/** A copy with all on either side of it that is alike too, such as what was merged from it into a block. */
function grown(sequence: Sequence, copy: Copy): Copy {
  const from = copy.from - likeFrames(sequence, copy, copy.from, -1, REACH_FRAMES);
  return { ...copy, from, to: copy.to + likeFrames(sequence, copy, copy.to, 1, REACH_FRAMES) };
}

function copiesInLeaves(sequence: Sequence, range: Range): Copy[] {
  const copies: Copy[] = [];
  const start = Math.max(0, range.from - REACH_FRAMES);
  eachRun(sequence.root, start, range.to + REACH_FRAMES, ({ source, startFrame, frames }, offset) => {
    if (!source) return;
    const from = start + offset;
    copies.push(grown(sequence, { origin: sequenceOf(source), shift: startFrame - from, from, to: from + frames }));
  });
  return copies;
}

function copiesInPast(clip: Clip, range: Range, past: readonly PastEdit[]): Copy[] {
  const { sequence } = clip;
  const changes = past.map(({ change }) => change);
  return past.flatMap(({ clips, change }, age) =>
    ([-1, 1] as const).flatMap((way) => {
      const [then, since] = way < 0 ? [change.from, change.from] : [change.to, change.from + change.inserted];
      const frame =
        mapThrough(since, changes.slice(age + 1), way < 0 ? 'before' : 'after') + clip.offset - clip.position;
      if (frame < range.from || frame > range.to) return [];
      const near = clipsTouching(clips, way < 0 ? { from: then - 1, to: then } : { from: then, to: then + 1 });
      return near.flatMap(({ sequence: origin, offset, position }) => {
        const [from, to] = way < 0 ? [frame - PROOF_FRAMES, frame] : [frame, frame + PROOF_FRAMES];
        const copy = { origin, shift: offset + then - position - frame, from, to };
        const alike = origin.channels === sequence.channels;
        return alike && likeFrames(sequence, copy, frame, way, PROOF_FRAMES) === PROOF_FRAMES
          ? [grown(sequence, copy)]
          : [];
      });
    }),
  );
}

/**
 * Parts a clip at the welded seam that is nearest to the middle of `range`, ends included, and puts back the audio
 * that lay beyond each side, where it can be found. `past` is oldest first. The two clips sound as the one did.
 */
export function unweld(store: BlockStore, clip: Clip, range: Range, past: readonly PastEdit[]): Clip[] | undefined {
  const { sequence, offset, position } = clip;
  const toSequence = offset - position;
  const within = {
    from: Math.max(range.from, position + 1) + toSequence,
    to: Math.min(range.to, endOfItem(clip) - 1) + toSequence,
  };
  const copies = [...copiesInLeaves(sequence, within), ...copiesInPast(clip, within, past)];
  const beyondEnd = (copy: Copy): number => framesOf(copy.origin) - copy.shift - copy.to;
  const beyondStart = (copy: Copy): number => copy.from + copy.shift;
  const ending = copies.filter((copy) => beyondEnd(copy) > 0);
  const starting = copies.filter((copy) => beyondStart(copy) > 0);
  const middle = (range.from + range.to) / 2 + toSequence;
  const nearest = (seams: number[]): number | undefined =>
    seams
      .filter((seam) => seam >= within.from && seam <= within.to)
      .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))
      .at(0);
  const frame = nearest([...ending.map(({ to }) => to), ...starting.map(({ from }) => from)]);
  if (frame === undefined) {
    // A cut of whole cycles leaves no trace in the samples, and what it removed is like what is on each side.
    const changes = past.map(({ change }) => change);
    const cut = nearest(changes.map(({ from }, age) => mapThrough(from, changes.slice(age + 1)) + toSequence));
    return cut === undefined ? undefined : splitAt(clip, cut - toSequence);
  }

  // Samples that are alike by chance make a copy reach a little past the seam.
  const [outgoing] = ending
    .filter(({ from, to }) => from < frame && frame <= to)
    .sort((a, b) => a.to - b.to || beyondEnd(b) - beyondEnd(a));
  const [incoming] = starting
    .filter(({ from, to }) => from <= frame && frame < to)
    .sort((a, b) => b.from - a.from || beyondStart(b) - beyondStart(a));
  const [first, second] = splitAt(clip, frame - toSequence);
  const [head, tail] = [slice(sequence, 0, frame), slice(sequence, frame, framesOf(sequence))];
  const after = outgoing && slice(outgoing.origin, frame + outgoing.shift, framesOf(outgoing.origin));
  const before = incoming && slice(incoming.origin, 0, frame + incoming.shift);
  return [
    { ...first, sequence: after ? concat(store, head, after) : head },
    { ...second, sequence: before ? concat(store, before, tail) : tail, offset: before ? framesOf(before) : 0 },
  ];
}
