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

function groupsOf(clips: readonly Clip[], goesOn: (first: Clip, second: Clip) => boolean): Clip[][] {
  const groups: Clip[][] = [];
  for (const clip of clips) {
    const group = groups.at(-1);
    if (group && goesOn(group[group.length - 1], clip)) group.push(clip);
    else groups.push([clip]);
  }
  return groups;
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
  return groupsOf(clips, runsOnInto).flatMap((group) => Array<Row>(group.length).fill(rowOf(group)));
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
    if (endOfItem(first) !== join || !areAlike(first, second)) return false;
    const isPlain = !fadesAt(first, 'end') && !fadesAt(second, 'start') && !second.crossfade;
    return !isCutBetween(first, second) || (isPlain && from < join && join < to);
  };
  return groupsOf(clips, goesOn).flatMap((group) => {
    const hasCut = group.some((clip, at) => at > 0 && isCutBetween(group[at - 1], clip));
    return Array<Row | undefined>(group.length).fill(hasCut ? rowOf(group) : undefined);
  });
}
