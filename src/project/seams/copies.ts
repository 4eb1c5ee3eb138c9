// Traces the audio on each side of a seam back to what it is a copy of: the source of a leaf, or the track before a cut.

import { costOf, eachRun, framesOf, getSamples, type Sequence, sequenceOf } from '../../sequence/index.ts';
import { type Change, mapThrough } from '../change.ts';
import { clipsTouching } from '../clips.ts';
import type { Clip, Range } from '../project.ts';
import type { Timeline } from '../timeline.ts';

/** No stored block is longer, so a seam that lies inside one is at most this far from a leaf of its source. */
const REACH_FRAMES = 2 ** 16;
/** So much must be alike for a clip from before an edit to count as the same audio. */
const PROOF_FRAMES = 256;

/** Two passes of an effect over the same audio differ by no more. */
const COMPUTED_TOLERANCE = 1e-6;

/** An edit that a track went through, and its clips before it. */
export interface PastEdit {
  readonly clips: Timeline<Clip>;
  readonly change: Change;
}

/** A stretch of a clip's sequence that is the same as `origin` is `shift` frames later. */
export interface Copy extends Range {
  readonly origin: Sequence;
  readonly shift: number;
}

/** For how many frames from `frame` on, or back from it, a sequence is the same as the origin of a copy. */
function likeFrames(sequence: Sequence, { origin, shift }: Copy, frame: number, way: 1 | -1, most: number): number {
  const room = way > 0 ? Math.min(framesOf(sequence), framesOf(origin) - shift) - frame : frame + Math.min(0, shift);
  const { channels } = sequence;
  const limit = Math.min(most, room);
  const tolerance = costOf(origin.root).depth > 0 ? COMPUTED_TOLERANCE : 0;
  for (let done = 0; done < limit; done += PROOF_FRAMES) {
    const frames = Math.min(PROOF_FRAMES, limit - done);
    const from = way > 0 ? frame + done : frame - done - frames;
    const [own, other] = [new Float64Array(frames * channels), new Float64Array(frames * channels)];
    getSamples(sequence, from, own);
    getSamples(origin, from + shift, other);
    const differs = (sample: number, at: number): boolean => Math.abs(sample - other[at]) > tolerance;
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

export function copiesInLeaves(sequence: Sequence, range: Range): Copy[] {
  const copies: Copy[] = [];
  const start = Math.max(0, range.from - REACH_FRAMES);
  eachRun(sequence.root, start, range.to + REACH_FRAMES, ({ source, startFrame, frames }, offset) => {
    if (!source) return;
    const from = start + offset;
    copies.push(grown(sequence, { origin: sequenceOf(source), shift: startFrame - from, from, to: from + frames }));
  });
  return copies;
}

/** `toSequence` is added to a frame of the track. */
export function copiesInPast(sequence: Sequence, range: Range, past: readonly PastEdit[], toSequence: number): Copy[] {
  const changes = past.map(({ change }) => change);
  return past.flatMap(({ clips, change }, age) =>
    ([-1, 1] as const).flatMap((way) => {
      const [then, since] = way < 0 ? [change.from, change.from] : [change.to, change.from + change.inserted];
      const frame = mapThrough(since, changes.slice(age + 1), way < 0 ? 'before' : 'after') + toSequence;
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

/** Where one pass of an effect hands over to another, the first still runs on alike, and so that is no seam. */
export function isRunThrough(copies: readonly Copy[], edge: number): boolean {
  return copies.some(
    ({ origin, from, to }) => from + PROOF_FRAMES < edge && edge < to - PROOF_FRAMES && costOf(origin.root).depth > 0,
  );
}
