import { type BlockStore, concat, framesOf, inRow, silence, slice } from '../sequence/index.ts';
import { type Clip, endOfItem, type Fade, type Range, wholeClip } from './project.ts';
import { cutRamps, fadeAsRamp, freedEdge, movedRamps, rampAsFade, weldedFades, withRamps } from './ramps.ts';
import { readyToOpen } from './seams/running-on.ts';
import { type Timeline, touching } from './timeline.ts';
import { weldedWords } from './transcript/clip-words.ts';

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

/** The same audio through another window. Ramps stay with the audio. */
function windowed(clip: Clip, { from, to }: Range): Clip {
  const window = { offset: clip.offset + from - clip.position, frames: to - from, position: from };
  return withRamps({ ...clip, ...window }, movedRamps(clip.ramps, clip.position - from));
}

/** Moves a clip's edges to a range of the track, over audio that stays where it is. The fades go with the edges. */
export function withEdges(clip: Clip, range: Range): Clip {
  const [head, tail] = [range.from !== clip.position, range.to !== endOfItem(clip)];
  let freed = head ? freedEdge(clip, 'start') : clip;
  if (tail) freed = freedEdge(freed, 'end');
  if (range.from < clip.position) freed = readyToOpen(freed, 'start');
  if (range.to > endOfItem(clip)) freed = readyToOpen(freed, 'end');
  const fitted = (fade: Fade | undefined, moves: boolean): Fade | undefined =>
    fade && moves && fade.frames <= clip.frames
      ? { ...fade, frames: Math.min(fade.frames, range.to - range.from) }
      : fade;
  return { ...windowed(freed, range), fadeIn: fitted(freed.fadeIn, head), fadeOut: fitted(freed.fadeOut, tail) };
}

/** The part of a clip that lies in a range inside it, with its part of each fade. */
function pieceOf(clip: Clip, range: Range): Clip {
  const [head, tail] = [range.from > clip.position, range.to < endOfItem(clip)];
  let piece = head ? { ...fadeAsRamp(clip, 'start'), crossfade: undefined } : clip;
  piece = windowed(tail ? fadeAsRamp(piece, 'end') : piece, range);
  if (!piece.ramps) return piece;
  const kept = { from: head ? 0 : Number.NEGATIVE_INFINITY, to: tail ? piece.frames : Number.POSITIVE_INFINITY };
  piece = withRamps(piece, cutRamps(piece.ramps, kept));
  if (head) piece = rampAsFade(piece, 'start');
  return tail ? rampAsFade(piece, 'end') : piece;
}

/**
 * The parts of clips that lie in a range, moved by `shift`. Each keeps its part of its fades. A crossfade is between
 * two clips, so to keep those too, take the clips from `readyToCut`.
 */
export function clipsWithin(clips: readonly Clip[], { from, to }: Range, shift = 0): Clip[] {
  return clips.flatMap((clip) => {
    const range = { from: Math.max(from, clip.position), to: Math.min(to, endOfItem(clip)) };
    return range.from < range.to ? [{ ...pieceOf(clip, range), position: range.from + shift }] : [];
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

/** Whether clips follow each other with nothing hidden between them, as the files of one recording do. */
export function runsOnInto(first: Clip, second: Clip): boolean {
  return (
    endOfItem(first) === second.position && hiddenAfter(first) === 0 && second.offset === 0 && areAlike(first, second)
  );
}

/** One clip of two alike ones, the second straight after the first. With a store, short runs become one block. */
export function weld(store: BlockStore | undefined, first: Clip, second: Clip): Clip {
  const whole = { ...first, ...weldedFades(first, second), transcript: weldedWords(first, second) };
  const rejoined = first.sequence.root === second.sequence.root && first.offset + first.frames === second.offset;
  if (rejoined) return whole;
  const head = slice(first.sequence, 0, first.offset + first.frames);
  const tail = slice(second.sequence, second.offset, framesOf(second.sequence));
  return { ...whole, sequence: store ? concat(store, head, tail) : inRow(head, tail), thawed: undefined };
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
