import { type BlockStore, concat, framesOf, silence, slice } from '../sequence/index.ts';
import { type Clip, endOfItem, type Fade, type Range, wholeClip } from './project.ts';
import { type Timeline, touching } from './timeline.ts';

export function clipsTouching(clips: Timeline<Clip>, { from, to }: Range): Clip[] {
  return touching(clips, from, to).map(([clip]) => clip);
}

/** From the first start to the last end of some clips or markers. */
export function extentOf(clips: readonly Pick<Clip, 'position' | 'frames'>[]): Range {
  return {
    from: clips.reduce((first, clip) => Math.min(first, clip.position), Number.POSITIVE_INFINITY),
    to: clips.reduce((last, clip) => Math.max(last, endOfItem(clip)), 0),
  };
}

/** How much audio lies hidden beyond a clip's end. */
export function hiddenAfter(clip: Clip): number {
  return framesOf(clip.sequence) - clip.offset - clip.frames;
}

function fitted(fade: Fade | undefined, frames: number): Fade | undefined {
  return fade && { ...fade, frames: Math.min(fade.frames, frames) };
}

/** Moves a clip's edges to a range of the track, over audio that stays where it is. The fades go with the edges. */
export function withEdges(clip: Clip, { from, to }: Range): Clip {
  const frames = to - from;
  const [fadeIn, fadeOut] = [fitted(clip.fadeIn, frames), fitted(clip.fadeOut, frames)];
  return { ...clip, offset: clip.offset + from - clip.position, frames, position: from, fadeIn, fadeOut };
}

/** The parts of clips that lie in a range, moved by `shift`. Only windows change. A cut edge has no fade. */
export function clipsWithin(clips: readonly Clip[], { from, to }: Range, shift = 0): Clip[] {
  return clips.flatMap((clip) => {
    const range = { from: Math.max(from, clip.position), to: Math.min(to, endOfItem(clip)) };
    if (range.from >= range.to) return [];
    const head = range.from > clip.position && { fadeIn: undefined, crossfade: undefined };
    const tail = range.to < endOfItem(clip) && { fadeOut: undefined };
    return [{ ...withEdges(clip, range), ...head, ...tail, position: range.from + shift }];
  });
}

/** For each of `channels` channels, the channel of the clip's sequence that it plays, or -1. */
export function routingOf(clip: Clip): readonly number[] {
  return clip.routing ?? Array.from({ length: clip.sequence.channels }, (_, channel) => channel);
}

/** Reroutes a clip. `sources` names, for each new channel, the track channel that it was, or -1. */
export function rerouted(clip: Clip, sources: readonly number[]): Clip {
  const before = routingOf(clip);
  const routing = sources.map((source) => before[source] ?? -1);
  const plain = routing.length === clip.sequence.channels && routing.every((source, channel) => source === channel);
  return { ...clip, routing: plain ? undefined : routing };
}

/** Whether two clips sound in the same channels of their track. */
export function shareChannels(a: Clip, b: Clip): boolean {
  if (!a.routing && !b.routing) return true;
  const other = routingOf(b);
  return routingOf(a).every((source, channel) => source < 0 === other[channel] < 0);
}

/** Whether two clips can be windows onto one sequence. */
export function areAlike(a: Clip, b: Clip): boolean {
  return a.sequence.channels === b.sequence.channels && String(a.routing) === String(b.routing);
}

/** One clip of two alike ones, the second straight after the first. Writes at most one block. */
export function weld(store: BlockStore, first: Clip, second: Clip): Clip {
  const frames = first.frames + second.frames;
  const rejoined = first.sequence.root === second.sequence.root && first.offset + first.frames === second.offset;
  if (rejoined) return { ...first, frames, fadeOut: second.fadeOut };
  const head = slice(first.sequence, 0, first.offset + first.frames);
  const tail = slice(second.sequence, second.offset, framesOf(second.sequence));
  return { ...first, sequence: concat(store, head, tail), frames, fadeOut: second.fadeOut, thawed: undefined };
}

/** The two windows on either side of a frame inside a clip. */
export function splitAt(clip: Clip, frame: number): Clip[] {
  return [
    ...clipsWithin([clip], { from: clip.position, to: frame }),
    ...clipsWithin([clip], { from: frame, to: endOfItem(clip) }),
  ];
}

/** One clip of alike ones that are in order and do not overlap. The gaps between them become silence. */
export function joined(store: BlockStore, clips: readonly Clip[]): Clip {
  return clips.reduce((whole, clip) => {
    const gapFrames = clip.position - endOfItem(whole);
    const gap = wholeClip('', silence(clip.sequence.channels, gapFrames), 0);
    return { ...weld(store, gapFrames > 0 ? weld(store, whole, gap) : whole, clip), thawed: undefined };
  });
}
