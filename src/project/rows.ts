// Which neighbouring clips an effect runs through in one pass.

import { framesOf, inRow, type Sequence, slice } from '../sequence/index.ts';
import { areAlike, runsOnInto } from './clips.ts';
import type { Clip, Range } from './project.ts';
import { endOfItem } from './project.ts';
import { fadesAt } from './ramps.ts';

/** Audio through which an effect runs without starting anew. A frame of the track is `shift` frames into it. */
export interface Row {
  readonly sequence: Sequence;
  readonly shift: number;
  /** The part of it that the clips in the range take from the effect. */
  wanted?: Range;
}

/**
 * For each clip, the group of those that follow each other with it. Others may start in between: a clip that overlaps
 * them, or those of another channel.
 */
function groupsOf(clips: readonly Clip[], goesOn: (first: Clip, second: Clip) => boolean): Clip[][] {
  const byEnd = new Map<number, Clip[][]>();
  return clips.map((clip) => {
    const ending = byEnd.get(clip.position) ?? [];
    const at = ending.findIndex((group) => goesOn(group[group.length - 1], clip));
    const [group] = at < 0 ? [[] as Clip[]] : ending.splice(at, 1);
    group.push(clip);
    byEnd.set(endOfItem(clip), [...(byEnd.get(endOfItem(clip)) ?? []), group]);
    return group;
  });
}

/** What `make` gives for each of some groups, made once for a group that comes several times. */
function onceEach<Made>(groups: readonly Clip[][], make: (group: readonly Clip[]) => Made): Made[] {
  const made = new Map([...new Set(groups)].map((group) => [group, make(group)]));
  return groups.map((group) => made.get(group) as Made);
}

/** What some clips show, with the audio that is hidden before the first and after the last. */
function rowOf(group: readonly Clip[]): Row {
  const parts = group.map(({ sequence, offset, frames }, at) =>
    slice(sequence, at === 0 ? 0 : offset, at === group.length - 1 ? framesOf(sequence) : offset + frames),
  );
  const sequence = group.length === 1 ? group[0].sequence : parts.reduce((whole, next) => inRow(whole, next));
  return { sequence, shift: group[0].offset - group[0].position };
}

/** For each clip, the row that has all of its audio, hidden or not. */
export function rowsOf(clips: readonly Clip[]): Row[] {
  return onceEach(groupsOf(clips, runsOnInto), rowOf);
}

/** The clips in all channels of their track that meet, or lead to one that meets, a clip with other channels of its own. */
export function unlikeNeighbours(clips: readonly Clip[]): Set<Clip> {
  const full = clips.filter((clip) => !clip.routing?.includes(-1));
  const groups = new Set(groupsOf(full, (_, second) => !second.crossfade));
  return new Set([...groups].filter((group) => group.some((clip) => !areAlike(clip, group[0]))).flat());
}

function isCutBetween(first: Clip, second: Clip): boolean {
  const isSplit = first.sequence.root === second.sequence.root && first.offset + first.frames === second.offset;
  return !isSplit && !runsOnInto(first, second);
}

/**
 * For each clip that a plain cut in a range joins to another, the row that is heard through that cut. A filter must
 * get the cut itself, as it does within one clip, or the click of the cut would pass it.
 */
export function rowsThroughCuts(clips: readonly Clip[], { from, to }: Range): (Row | undefined)[] {
  const goesOn = (first: Clip, second: Clip): boolean => {
    const join = second.position;
    if (!areAlike(first, second)) return false;
    const isPlain = !fadesAt(first, 'end') && !fadesAt(second, 'start') && !second.crossfade;
    return !isCutBetween(first, second) || (isPlain && from < join && join < to);
  };
  return onceEach(groupsOf(clips, goesOn), (group) => {
    const hasCut = group.some((clip, at) => at > 0 && isCutBetween(group[at - 1], clip));
    return hasCut ? rowOf(group) : undefined;
  });
}
