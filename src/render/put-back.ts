import {
  type Clip,
  clipsWithin,
  endOfItem,
  exchanged,
  growthOf,
  mirroredRamps,
  type Retiming,
  retimeClip,
  retimePosition,
  ripple,
  type Timeline,
} from '../project/index.ts';
import { type BlockStore, type Sequence, setFrames, slice } from '../sequence/index.ts';
import type { Layout } from './lanes.ts';

/**
 * The clips of a layout, one at a time, with rendered lanes in place of their samples. Each may write two blocks.
 * Without a `store` to join it on with, what was hidden beyond their edges is dropped.
 */
export function* refilledClips(
  { members }: Layout,
  lanes: readonly Sequence[],
  retiming: Retiming,
  store: BlockStore | undefined,
): Generator<Clip> {
  for (const { voice, span } of members) {
    const { clip } = voice;
    const moved = retimeClip(voice, retiming);
    if (moved.frames === 0) continue;
    if (!span) {
      yield moved;
      continue;
    }
    const [from, to] = [retimePosition(span.from, retiming), retimePosition(span.to, retiming)];
    const content = slice(lanes[span.lane], from - retiming.from, to - retiming.from);
    const start = store ? clip.offset + span.from - clip.position : 0;
    const sequence = store ? setFrames(store, clip.sequence, start, start + span.to - span.from, content) : content;
    yield { ...moved, sequence, offset: start + moved.position - from, thawed: undefined };
  }
}

/** Puts `members` in place of the layout's own, and moves the clips that follow. */
export function withMembers(
  clips: Timeline<Clip>,
  { reach }: Layout,
  members: readonly Clip[],
  retiming: Retiming,
): Timeline<Clip> {
  const [rest] = ripple(clips, { ...reach, inserted: reach.to - reach.from + growthOf(retiming) });
  return exchanged(rest, [], members);
}

/** The clips of a layout's range back to front, from frame 0, over lanes that were rendered backwards. */
export function mirroredClips({ range, members }: Layout, lanes: readonly Sequence[]): Clip[] {
  return members.flatMap(({ voice: { clip: whole, leaving }, span }) => {
    const [clip] = clipsWithin([whole], range);
    if (!span || !clip) return [];
    const end = endOfItem(clip);
    const joined = leaving && end < range.to;
    return {
      name: clip.name,
      routing: clip.routing,
      sequence: slice(lanes[span.lane], range.to - span.to, range.to - span.from),
      offset: span.to - end,
      frames: clip.frames,
      position: range.to - end,
      fadeIn: clip.fadeOut,
      fadeOut: clip.fadeIn,
      ramps: mirroredRamps(clip),
      crossfade: joined
        ? { beforeFrames: leaving.to - end, afterFrames: end - leaving.from, balance: leaving.balance }
        : undefined,
    };
  });
}
