// Keeps the blocks that projects use from being removed.
import { type BlockStore, TreeCounts } from '../sequence/index.ts';
import type { Retainer } from '../undo/index.ts';
import type { Clip, Track } from './project.ts';
import type { TimelineLeaf } from './timeline.ts';

/** A project or an excerpt. */
export interface HasTracks {
  readonly tracks: readonly Track[];
}

/** Keeps the blocks of projects and excerpts in a store, at the cost of only what is new in each. */
export function trackRetainer(store: BlockStore): Retainer<HasTracks> {
  const counts: TreeCounts<TimelineLeaf<Clip>> = new TreeCounts(({ value }, step) => {
    if (step === 1) store.retain(value.sequence);
    else store.release(value.sequence);
    counts.count(value.thawed, step);
  });
  const count = ({ tracks }: HasTracks, step: 1 | -1): void => {
    for (const track of tracks) counts.count(track.clips, step);
  };
  return { retain: (holder) => count(holder, 1), release: (holder) => count(holder, -1) };
}
