// Where to cut between two words, given that a recogniser's times are loose.

import type { Word } from '../../project/index.ts';
import type { TrackAudio } from '../../render/index.ts';
import { powersOf } from './powers.ts';

const HOP_SECONDS = 0.005;
/** A point is as loud as this many hops around it, which is more than a cycle of a low voice. */
const WINDOW_HOPS = 4;
/** How far an edge may move, and what that costs: of two points nearly as quiet, the nearer is the likelier. */
const REACH_HOPS = 30;
const DECIBELS_PER_HOP = 0.2;
/** It takes back no more than this share of the word that goes. */
const INWARD_SHARE = 0.45;
/**
 * Further into that word than this, it goes only to a pause. The stop in "still" is as quiet as a pause in most
 * rooms, and a cut there would leave the s.
 */
const NEAR_HOPS = 6;
/** A pause is so far below the speech around it for so long. Inside the time of a kept word, only the first counts. */
const PAUSES = [
  { decibels: 25, hops: 24 },
  { decibels: 35, hops: 15 },
  { decibels: 55, hops: 1 },
];
/** Quieter than this, against the speech, is no better. */
const FLOOR_DECIBELS = 60;

/** One edge of a cut. */
export interface CutEdge {
  readonly frame: number;
  /** 1 if what goes lies after it, and -1 if before. */
  readonly way: 1 | -1;
  /** How far from the edge the middle of what goes is. */
  readonly goneFrames: number;
  /** The nearest word on the other side, and how far that side's audio goes. */
  readonly kept: Word | undefined;
  readonly limit: number;
}

/**
 * The quietest point near an edge that takes nothing of the kept word. That word's own time is entered only if it is
 * a guess, or if it plainly holds a pause, as Whisper's often do.
 */
export function quietPoint(tracks: readonly TrackAudio[], edge: CutEdge, sampleRate: number): number {
  const { frame, way, goneFrames, kept, limit } = edge;
  const hopFrames = Math.max(2, Math.round(HOP_SECONDS * sampleRate));
  const side = 2 * REACH_HOPS + PAUSES[0].hops + WINDOW_HOPS;
  const powers = powersOf(tracks, frame - side * hopFrames, hopFrames, 2 * side);
  if (way < 0) powers.reverse();
  // From here on, places are hops from the edge, which rise into what goes.
  const hopsTo = (other: number): number => (way * (other - frame)) / hopFrames;
  const peak = Math.max(...powers);
  const levels = powers.map((_, at) => {
    const window = powers.subarray(Math.max(0, at - WINDOW_HOPS / 2), at + WINDOW_HOPS / 2);
    return Math.max(
      -FLOOR_DECIBELS,
      10 * Math.log10(window.reduce((sum, power) => sum + power) / window.length / peak),
    );
  });
  const isPause = (hop: number, kinds = PAUSES): boolean =>
    kinds.some(({ decibels, hops }) => {
      let [from, to] = [side + hop, side + hop];
      while (levels[to] <= -decibels) to++;
      while (to > from && levels[from - 1] <= -decibels) from--;
      return to - from >= hops;
    });
  const quietest = (from: number, to: number, allows: (hop: number) => boolean): number | undefined => {
    const costAt = (hop: number): number => levels[side + hop] + Math.abs(hop) * DECIBELS_PER_HOP;
    let best: number | undefined;
    for (let hop = Math.ceil(from); hop <= to; hop++) {
      if ((best === undefined || costAt(hop) < costAt(best)) && allows(hop)) best = hop;
    }
    return best;
  };

  const [keptEdge, keptFar] = kept ? (way > 0 ? [kept.to, kept.from] : [kept.from, kept.to]).map(hopsTo) : [];
  const innermost = Math.min(REACH_HOPS, (2 * INWARD_SHARE * goneFrames) / hopFrames);
  const deepest = Math.max(
    -2 * REACH_HOPS,
    hopsTo(limit),
    kept ? keptEdge - INWARD_SHARE * (keptEdge - keptFar) : -side,
  );
  // Half a window is left beside a kept word, for the crossfade.
  const outermost = Math.max(-REACH_HOPS, deepest, kept && !kept.estimated ? keptEdge + WINDOW_HOPS / 2 : -side);
  const near =
    quietest(outermost, innermost, (hop) => hop <= NEAR_HOPS || isPause(hop)) ??
    Math.max(0, Math.min(innermost, outermost));
  const inKept = isPause(Math.round(near))
    ? undefined
    : quietest(deepest, outermost, (hop) => isPause(hop, PAUSES.slice(0, 1)));
  return frame + way * Math.round(hopFrames * (inKept ?? near));
}
