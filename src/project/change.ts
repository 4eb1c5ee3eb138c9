// How positions follow an edit.
import { endOfItem, type Marker, type Range } from './project.ts';
import { countBefore, exchanged, type Placed, spliced, type Timeline, touching } from './timeline.ts';

/**
 * What an edit did to time: the range became `inserted` frames long. Everything that has a position (markers,
 * envelope points, the selection, the playhead) follows an edit by being mapped through its changes.
 */
export interface Change extends Range {
  readonly inserted: number;
}

/**
 * Where a position ends up. One inside the replaced range goes to the range's start.
 * One exactly at an insertion stays with the audio on its `side`.
 */
function mapPosition(position: number, change: Change, side: 'before' | 'after' = 'after'): number {
  const { from, to, inserted } = change;
  if (position < from || (position === from && side === 'before')) return position;
  return position < to ? from : position - (to - from) + inserted;
}

export function mapThrough(position: number, changes: readonly Change[], side?: 'before' | 'after'): number {
  return changes.reduce((mapped, change) => mapPosition(mapped, change, side), position);
}

/** The changes that undo `changes`. */
export function invertChanges(changes: readonly Change[]): Change[] {
  return changes.map(({ from, to, inserted }) => ({ from, to: from + inserted, inserted: to - from })).reverse();
}

/** Takes out the items that a change touches, and moves those after it. Returns the rest, and the touched ones. */
export function ripple<Item extends Placed>(line: Timeline<Item>, change: Change): [Timeline<Item>, Item[]] {
  const { from, to, inserted } = change;
  const touched = touching(line, from, to);
  const indices = touched.map(([, index]) => index);
  const rest = exchanged(line, indices, []);
  const firstAfter = countBefore(rest, to);
  return [spliced(rest, firstAfter, firstAfter, [], inserted - (to - from)), touched.map(([item]) => item)];
}

/** Markers follow their audio, and go when all of it goes. */
export function mapMarkers(markers: Timeline<Marker>, change: Change): Timeline<Marker> {
  const [rest, touched] = ripple(markers, change);
  const kept = touched.flatMap((marker) => {
    const position = mapPosition(marker.position, change, 'before');
    const frames = mapPosition(endOfItem(marker), change, 'before') - position;
    return frames > 0 ? [{ ...marker, position, frames }] : [];
  });
  return exchanged(rest, [], kept);
}
