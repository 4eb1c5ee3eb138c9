// Cutting a track's clips without changing how they sound, even inside a crossfade.
import type { Ramp } from '../dsp/index.ts';
import { clipsTouching, clipsWithin, extentOf, shareChannels } from './clips.ts';
import { type Clip, endOfItem, type Range } from './project.ts';
import { movedRamps, withRamps } from './ramps.ts';
import { exchanged, type Timeline, timelineOf, touchesAny, touching } from './timeline.ts';
import { clipBefore, type Overlap, type Voice, voiceOf, voicesIn } from './voices.ts';

/** Each crossfade that some voices take part in, with its join. */
function crossfadesOf(voices: readonly Voice[]): [join: number, overlap: Overlap, clip: Clip][] {
  return voices.flatMap(({ clip, entering, leaving }) => [
    ...(entering ? [[clip.position, entering, clip] as [number, Overlap, Clip]] : []),
    ...(leaving ? [[endOfItem(clip), leaving, clip] as [number, Overlap, Clip]] : []),
  ]);
}

/** Whether more than two clips meet at a join, so that only their order says which of them its crossfade is between. */
export function isCrowded(clips: Timeline<Clip>, join: number, like: Clip): boolean {
  const near = clipsTouching(clips, { from: join - 1, to: join + 1 });
  return (
    near.filter((clip) => (clip.position === join || endOfItem(clip) === join) && shareChannels(clip, like)).length > 2
  );
}

/** The joins whose crossfades a cut would change, and the frames at which edges lie once those are overlaps. */
function joinsCutAt(clips: Timeline<Clip>, frame: number): { joins: Set<number>; edges: Set<number> } {
  const [joins, edges] = [new Set<number>(), new Set([frame])];
  for (const edge of edges) {
    const all = crossfadesOf(voicesIn(clips, { from: edge - 1, to: edge + 1 }));
    for (const [join, { from, to }, clip] of all) {
      if (edges.has(join) || (from < frame && frame < to) || isCrowded(clips, join, clip)) joins.add(join);
    }
    for (const [join, { from, to }] of all) if (joins.has(join)) edges.add(join).add(from).add(to);
  }
  return { joins, edges };
}

/** A voice's clip, widened over the crossfades at some joins, each of which it then has as a ramp. */
function overlapping({ clip, entering, leaving }: Voice, joins: ReadonlySet<number>): Clip {
  const head = joins.has(clip.position) ? entering : undefined;
  const tail = joins.has(endOfItem(clip)) ? leaving : undefined;
  if (!head && !tail) return clip;
  const [from, to] = [head?.from ?? clip.position, tail?.to ?? endOfItem(clip)];
  const ramp = ({ balance }: Overlap, silent: number, full: number): Ramp => ({
    shape: balance,
    silentAt: silent - 0.5 - from,
    fullAt: full - 0.5 - from,
  });
  const ramps = movedRamps(clip.ramps, clip.position - from);
  if (head) ramps.push(ramp(head, head.from, head.to));
  if (tail) ramps.push(ramp(tail, tail.to, tail.from));
  return {
    ...withRamps(clip, ramps),
    ...(head && { fadeIn: undefined, crossfade: undefined }),
    ...(tail && { fadeOut: undefined }),
    offset: clip.offset + from - clip.position,
    position: from,
    frames: to - from,
  };
}

/** A voice without what is stored but not heard, where a cut at `frame` or a new edge would let it be heard. */
function asHeard(clips: Timeline<Clip>, voice: Voice, frame: number, edges: ReadonlySet<number>): Voice {
  const { entering, leaving } = voice;
  let { clip } = voice;
  const { position, fadeIn, fadeOut, crossfade } = clip;
  const end = endOfItem(clip);
  if (entering && fadeIn && frame <= position + fadeIn.frames) clip = { ...clip, fadeIn: undefined };
  if (leaving && fadeOut && frame >= end - fadeOut.frames) clip = { ...clip, fadeOut: undefined };
  if (crossfade && !entering && (edges.has(position) || clipBefore(clips, clip)))
    clip = { ...clip, crossfade: undefined };
  if (crossfade && entering && (entering.to === end || entering.from === clipBefore(clips, clip)?.position)) {
    const [beforeFrames, afterFrames] = [position - entering.from, entering.to - position];
    clip = { ...clip, crossfade: { ...crossfade, beforeFrames, afterFrames } };
  }
  return { ...voice, clip };
}

/** Removes a crossfade at `frame` that is no longer than the one which will take its place. */
function withoutSplice(clips: Timeline<Clip>, frame: number, spliceFrames: number): Timeline<Clip> {
  const spliced = touching(clips, frame, frame + 1).filter(([clip]) => {
    const entering = clip.position === frame && voiceOf(clips, clip).entering;
    const half = Math.ceil(spliceFrames / 2);
    return (
      entering &&
      frame - entering.from <= half &&
      entering.to - frame <= half &&
      !clip.fadeIn &&
      !clipBefore(clips, clip)?.fadeOut
    );
  });
  return exchanged(
    clips,
    spliced.map(([, index]) => index),
    spliced.map(([clip]) => ({ ...clip, crossfade: undefined })),
  );
}

function readyAt(clips: Timeline<Clip>, frame: number): Timeline<Clip> {
  const { to } = extentOf(clipsTouching(clips, { from: frame - 1, to: frame + 1 }));
  if (!touchesAny(clips, frame - 1, to + 1, ({ crossfade, fadeOut }) => crossfade || fadeOut)) return clips;
  const { joins, edges } = joinsCutAt(clips, frame);
  const near = new Map<number, Clip>();
  for (const edge of edges) {
    for (const [clip, index] of touching(clips, edge - 1, edge + 1)) {
      near.set(index, clip);
      // A crossfade is kept by the clip that it leads to.
      const end = endOfItem(clip);
      for (const [next, at] of touching(clips, end, end + 1)) if (next.position === end) near.set(at, next);
    }
  }
  const [removed, added]: [number[], Clip[]] = [[], []];
  for (const [index, clip] of [...near].sort(([a], [b]) => a - b)) {
    const ready = overlapping(asHeard(clips, voiceOf(clips, clip), frame, edges), joins);
    if (ready === clip) continue;
    removed.push(index);
    added.push(ready);
  }
  return exchanged(clips, removed, added);
}

/**
 * Clips that sound the same, and still will when each is cut by itself at the ends of a range: a crossfade that lies
 * over one becomes two clips that overlap. If the cut edges will get crossfades, `spliceFrames` is their length.
 */
export function readyToCut(clips: Timeline<Clip>, { from, to }: Range, spliceFrames = 0): Timeline<Clip> {
  return [...new Set([from, to])]
    .filter(Number.isFinite)
    .reduce((line, frame) => readyAt(spliceFrames > 0 ? withoutSplice(line, frame, spliceFrames) : line, frame), clips);
}

/** Clips that sound as a range of a track does, moved by `shift`, and are silent outside it. */
export function cutOut(clips: Timeline<Clip>, range: Range, shift = 0, spliceFrames = 0): Timeline<Clip> {
  return timelineOf(clipsWithin(clipsTouching(readyToCut(clips, range, spliceFrames), range), range, shift));
}
