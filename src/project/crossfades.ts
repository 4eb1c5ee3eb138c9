import { Failure } from '../system/index.ts';
import { clipNamer } from './clip-names.ts';
import { clipsTouching, shareChannels, withEdges } from './clips.ts';
import { isCrowded } from './cutting.ts';
import { heal } from './healing.ts';
import { type Clip, type Crossfade, endOfItem, type Range, type Side } from './project.ts';
import { freedEdge } from './ramps.ts';
import type { PastEdit } from './seams/copies.ts';
import { unweld } from './seams/parting.ts';
import { readyToOpen } from './seams/running-on.ts';
import { exchanged, type Timeline, touching } from './timeline.ts';
import { clipBefore, heardClip, type Overlap, overlapOf, voiceOf } from './voices.ts';

/** A track's clips, two of which meet at `frame`. */
export interface Joined {
  readonly clips: Timeline<Clip>;
  readonly frame: number;
}

/** The frames from `from` to `to`, both included, at which one clip ends and another starts. */
export function joinsWithin(clips: Timeline<Clip>, { from, to }: Range): number[] {
  const starting = clipsTouching(clips, { from, to: to + 1 }).filter(({ position }) => position >= from);
  return [...new Set(starting.filter((clip) => clipBefore(clips, clip)).map(({ position }) => position))];
}

/** The clips that start at a join: one, or one for each channel that was edited by itself. */
function incomingAt({ clips, frame }: Joined): [Clip, number][] {
  const starting = touching(clips, frame, frame + 1)
    .filter(([clip]) => clip.position === frame && clipBefore(clips, clip))
    .sort(([a], [b]) => Number(!a.crossfade) - Number(!b.crossfade));
  return starting.filter(([clip], at) => starting.findIndex(([other]) => shareChannels(clip, other)) === at);
}

/** The crossfade at a join as it was asked for, and as it sounds. */
export function crossfadeAt(join: Joined): { wanted?: Crossfade; heard?: Overlap } {
  const [clip] = incomingAt(join)[0] ?? [];
  return { wanted: clip?.crossfade, heard: clip && overlapOf(clipBefore(join.clips, clip), clip) };
}

export function withCrossfade(join: Joined, crossfade: Crossfade | undefined): Joined {
  const incoming = incomingAt(join);
  const outgoing = touching(join.clips, join.frame - 1, join.frame).filter(([clip]) => endOfItem(clip) === join.frame);
  const indices = [...outgoing, ...incoming].map(([, index]) => index);
  const opened = (clip: Clip, side: Side): Clip => freedEdge(crossfade ? readyToOpen(clip, side) : clip, side);
  const changed = [
    ...outgoing.map(([clip]) => opened(clip, 'end')),
    ...incoming.map(([clip]) => ({ ...opened(clip, 'start'), crossfade })),
  ];
  return { ...join, clips: exchanged(join.clips, indices, changed) };
}

/** Each pair of clips of which the second takes over from the first within a range, and where both sound. */
export function overlapsWithin(clips: Timeline<Clip>, range: Range): (Range & { pair: [Clip, number][] })[] {
  const near = touching(clips, range.from, range.to);
  return near.flatMap((first, at) => {
    const to = endOfItem(first[0]);
    for (let next = at + 1; next < near.length && near[next][0].position < Math.min(to, range.to) - 1; next++) {
      const [clip] = near[next];
      if (endOfItem(clip) >= to && to > range.from + 1 && shareChannels(first[0], clip)) {
        return [{ from: clip.position, to, pair: [first, near[next]] }];
      }
    }
    return [];
  });
}

function trimmedToJoin(clips: Timeline<Clip>, range: Range): Joined | undefined {
  const overlaps = overlapsWithin(clips, range);
  if (overlaps.length === 0) return undefined;
  const frame = Math.floor((Math.max(range.from, overlaps[0].from) + Math.min(range.to, overlaps[0].to)) / 2);
  const indices = overlaps.flatMap(({ pair }) => pair.map(([, index]) => index));
  if (new Set(indices).size < indices.length || overlaps.some(({ from, to }) => frame <= from || frame >= to)) {
    throw new Failure('More than two clips overlap there; a crossfade is from one clip to one other');
  }
  const trimmed = overlaps.flatMap(({ pair: [[first], [second]] }) => [
    withEdges(first, { from: first.position, to: frame }),
    withEdges(second, { from: frame, to: endOfItem(second) }),
  ]);
  return { clips: exchanged(clips, indices, trimmed), frame };
}

function unwelded(
  clips: Timeline<Clip>,
  range: Range,
  past: readonly PastEdit[],
  fresh = clipNamer(clips),
): Joined | undefined {
  const [removed, added]: [number[], Clip[]] = [[], []];
  let frame: number | undefined;
  for (const [clip, index] of touching(clips, range.from, range.to)) {
    const parts = unweld(
      heardClip(voiceOf(clips, clip)),
      frame === undefined ? range : { from: frame, to: frame },
      past,
    );
    if (!parts) continue;
    frame = parts[1].position;
    removed.push(index);
    added.push(parts[0], { ...parts[1], name: fresh(clip.name) });
  }
  return frame === undefined ? undefined : { clips: exchanged(clips, removed, added), frame };
}

/**
 * Finds or makes the join that a crossfade over `range` is meant for: where two clips meet, where two overlap, which
 * are then trimmed to meet, or where a cut was welded shut. `past` gives the track's edits, oldest first.
 */
export function joinFor(clips: Timeline<Clip>, range: Range, past: () => readonly PastEdit[]): Joined | undefined {
  const only = (frames: number[]): Joined | undefined => {
    if (frames.length > 1) throw new Failure(`There are ${frames.length} joins there; select around one`);
    return frames.length > 0 ? { clips, frame: frames[0] } : undefined;
  };
  return (
    only(joinsWithin(clips, { from: range.from + 1, to: range.to - 1 })) ??
    trimmedToJoin(clips, range) ??
    unwelded(clips, range, past()) ??
    only(joinsWithin(clips, range))
  );
}

/** The joins and welded cuts in a range, ends included, in order. It stops looking for cuts when it has `most`. */
export function seamsWithin(clips: Timeline<Clip>, range: Range, past: readonly PastEdit[], most: number): number[] {
  const seams = new Set(joinsWithin(clips, range));
  for (let parted = clips, turn = 0; seams.size < most && turn < most; turn++) {
    const cut = unwelded(parted, range, past);
    if (!cut) break;
    seams.add(cut.frame);
    parted = cut.clips;
  }
  return [...seams].sort((a, b) => a - b);
}

/**
 * A crossfade over the join or the welded cut at a frame, which leaves any overlap there as it is. A join holds one
 * crossfade, so where the cut went through several clips, each overlaps with what it was cut from instead.
 */
export function smoothedAt(
  clips: Timeline<Clip>,
  frame: number,
  crossfade: Crossfade,
  past: readonly PastEdit[],
): Joined {
  const at = { from: frame, to: frame };
  const parted = unwelded(clips, at, past, (name) => name)?.clips ?? clips;
  if (!incomingAt({ clips: parted, frame }).some(([clip]) => isCrowded(parted, frame, clip))) {
    return withCrossfade(unwelded(clips, at, past) ?? { clips, frame }, crossfade);
  }
  const spliceFrames = crossfade.beforeFrames + crossfade.afterFrames;
  return { clips: heal({ spliceFrames, balance: crossfade.balance }, parted, frame), frame };
}
