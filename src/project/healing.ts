// What becomes of the clips that an edit makes meet: a weld, a crossfade, or a bridge over a step in level.
import type { BlockStore } from '../sequence/index.ts';
import { areAlike, shareChannels, weld } from './clips.ts';
import { readyToCut } from './cutting.ts';
import { type Clip, endOfItem, type Fade, type Side } from './project.ts';
import { bridged, fadesAt, innerRamps, SMALLEST_STEP, unbridged, weldedFades } from './ramps.ts';
import { readyToOpen } from './seams/running-on.ts';
import { exchanged, itemsOf, type Timeline, timelineOf, touching } from './timeline.ts';
import { clipAfter, clipBefore, voiceGain, voiceOf } from './voices.ts';

export interface Healing {
  /** Without one, a short run is not copied into a block, and so can still be traced to the audio around it. */
  readonly store?: BlockStore;
  /** The length of a crossfade for every new join. At 0, audio that meets is welded into one clip. */
  readonly spliceFrames: number;
  readonly balance?: number;
  /** Without crossfades, how long a step in level may take to bridge. At 0 it stays. */
  readonly bridgeFrames?: number;
}

type Indexed = [clip: Clip, index: number];

/** Pairs each clip that ends at a seam with the one most like it that starts there. */
function pairsOf(ending: readonly Indexed[], starting: readonly Indexed[]): [Indexed, Indexed][] {
  const likeness = ([[a], [b]]: [Indexed, Indexed]): number =>
    2 * Number(a.name === b.name) + Number(a.sequence === b.sequence);
  const taken = new Set<Indexed>();
  return ending
    .flatMap((first) => starting.map((second): [Indexed, Indexed] => [first, second]))
    .filter(([[a], [b]]) => shareChannels(a, b))
    .sort((a, b) => likeness(b) - likeness(a))
    .filter(([first, second]) => !taken.has(first) && !taken.has(second) && taken.add(first).add(second));
}

/** Whether two clips can be one, with each fade that they have still at one of its edges. */
function canWeld(first: Clip, second: Clip): boolean {
  if (first.name !== second.name || !areAlike(first, second) || first.thawed || second.thawed) return false;
  const inner = innerRamps(weldedFades(first, second));
  return inner === 0 || innerRamps(first) + innerRamps(second) > 0;
}

/** The gain that a clip has, or would have, on the first frame after a seam. */
function gainAtSeam(clips: Timeline<Clip>, clip: Clip, side: Side, seam: number): number {
  return voiceGain({ ...voiceOf(clips, clip), clip: unbridged(clip, side) }, seam);
}

/** Two clips that meet, the louder of which is turned down there to the level of the other. */
function levelled(clips: Timeline<Clip>, [first, second]: [Clip, Clip], frames: number): [Clip, Clip] {
  if (frames === 0) return [first, second];
  const [before, after] = [
    gainAtSeam(clips, first, 'end', second.position),
    gainAtSeam(clips, second, 'start', second.position),
  ];
  const [head, tail] = [unbridged(first, 'end'), unbridged(second, 'start')];
  if (Math.abs(before - after) < SMALLEST_STEP) return [head, tail];
  return before > after
    ? [bridged(head, 'end', after / before, frames), tail]
    : [head, bridged(tail, 'start', before / after, frames)];
}

/** Welds or crossfades the clips that meet at `seam`. Clips of different names stay apart. */
export function heal(
  { store, spliceFrames, balance = 0.5, bridgeFrames = 0 }: Healing,
  clips: Timeline<Clip>,
  seam: number,
): Timeline<Clip> {
  const near = touching(clips, seam - 1, seam + 1);
  const ending = near.filter(([clip]) => endOfItem(clip) === seam && !fadesAt(clip, 'end'));
  const starting = near.filter(([clip]) => clip.position === seam && !fadesAt(clip, 'start') && !clip.crossfade);
  const pairs = pairsOf(ending, starting);
  const [removed, added]: [number[], Clip[]] = [[], []];
  const replace = (old: readonly Indexed[], fresh: readonly Clip[]): void => {
    if (old.length === fresh.length && old.every(([clip], at) => clip === fresh[at])) return;
    removed.push(...old.map(([, index]) => index));
    added.push(...fresh);
  };
  const meeting = near.filter(([clip]) => clip.position === seam || endOfItem(clip) === seam);
  for (const pair of pairs) {
    const [[first], [second]] = pair;
    if (spliceFrames === 0) {
      const [head, tail] = levelled(clips, [first, second], bridgeFrames);
      replace(pair, canWeld(head, tail) ? [weld(store, head, tail)] : [head, tail]);
      continue;
    }
    const beforeFrames = Math.floor(spliceFrames / 2);
    const crossfade = { beforeFrames, afterFrames: spliceFrames - beforeFrames, balance };
    const faded = [
      unbridged(readyToOpen(first, 'end'), 'end'),
      { ...unbridged(readyToOpen(second, 'start'), 'start'), crossfade },
    ];
    // A join holds one crossfade. Where more clips meet, each pair overlaps instead.
    const alone = meeting.filter(([clip]) => shareChannels(clip, first)).length === 2;
    replace(pair, alone ? faded : itemsOf(readyToCut(timelineOf(faded), { from: seam, to: seam })));
  }
  // One of two overlapping clips may meet nothing, while the other goes on.
  for (const [side, all] of [
    ['end', ending],
    ['start', starting],
  ] as const) {
    for (const one of all.filter((one) => !pairs.flat().includes(one))) {
      const [clip] = one;
      const frames = Math.ceil(spliceFrames / 2) || (clip.ramps ? bridgeFrames : 0);
      const beside = pairs.some(([[first]]) => shareChannels(first, clip));
      if (beside && frames > 0) replace([one], [bridged(unbridged(clip, side), side, 0, frames)]);
    }
  }
  return exchanged(clips, removed, added);
}

/** Gives a short fade to the edges at `seam` that face a gap and have none. */
export function soften(clips: Timeline<Clip>, seam: number, frames: number): Timeline<Clip> {
  const [removed, added]: [number[], Clip[]] = [[], []];
  for (const [clip, index] of touching(clips, seam - 1, seam + 1)) {
    const fade: Fade = { frames: Math.min(frames, clip.frames), shape: 'linear' };
    const starts = clip.position === seam && !fadesAt(clip, 'start') && !clipBefore(clips, clip);
    const ends = endOfItem(clip) === seam && !fadesAt(clip, 'end') && !clipAfter(clips, clip);
    if (!starts && !ends) continue;
    removed.push(index);
    added.push(starts ? { ...clip, fadeIn: fade } : { ...clip, fadeOut: fade });
  }
  return exchanged(clips, removed, added);
}
