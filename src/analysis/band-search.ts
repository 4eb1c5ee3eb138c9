// A search for the rises of a band, spread over the cores.
import { availableParallelism } from 'node:os';
import { type Range, trackFrames } from '../project/index.ts';
import type { TrackAudio } from '../render/index.ts';
import { runTask, type Watcher } from '../system/index.ts';
import { type BandCriteria, type BandRequest, bandStretchFrames, findRises, joinRises, type Rise } from './bands.ts';

/** A track of no more samples than this is searched sooner than a thread starts. */
const SMALL_SAMPLES = 2 ** 21;
const MOST_THREADS = 8;

export interface BandSearch {
  readonly track: TrackAudio;
  readonly range: Range;
  readonly criteria: BandCriteria;
  readonly backwards?: boolean;
  /** Says whether to stop, given the whole rises so far, in order of time. */
  enough(found: readonly Rise[]): boolean;
}

/** The rises that touch a range, in order of time. */
export async function searchBand(
  { track, range, criteria, backwards, enough }: BandSearch,
  watcher: Watcher,
): Promise<Rise[]> {
  const wanted = (rises: readonly Rise[]): Rise[] =>
    rises.filter(({ from, to }) => from < range.to && to > range.from && to - from >= (criteria.minFrames ?? 0));
  if (trackFrames(track) * track.channels <= SMALL_SAMPLES) {
    const steps = findRises(track, range, criteria);
    for (let step = steps.next(); ; step = steps.next()) if (step.done) return wanted(joinRises(step.value, criteria));
  }
  const frames = bandStretchFrames(criteria);
  const stretches: Range[] = [];
  for (let from = Math.floor(range.from / frames) * frames; from < range.to; from += frames)
    stretches.push({ from: Math.max(from, range.from), to: Math.min(from + frames, range.to) });
  if (backwards) stretches.reverse();

  const request: BandRequest = {
    track: { channels: track.channels, clips: track.clips },
    criteria,
    stretches,
    claimed: new Int32Array(new SharedArrayBuffer(4)),
  };
  const waiting = new Map<number, Rise[]>();
  let [found, taken, share, isOver] = [[] as Rise[], 0, 0, false];
  const take = ([index, rises]: [number, Rise[]]): void => {
    waiting.set(index, rises);
    for (let next = waiting.get(taken); next && !isOver; next = waiting.get(taken)) {
      const { from, to } = stretches[taken];
      waiting.delete(taken++);
      if (next.length > 0) found = joinRises([...found, ...next], criteria);
      // One that comes near the edge of what has been searched may go on beyond it.
      isOver = enough(
        wanted(found).filter((rise) => (backwards ? rise.from > from + frames / 64 : rise.to < to - frames / 64)),
      );
      if (isOver) Atomics.store(request.claimed, 0, stretches.length);
    }
  };
  const progress = (own: number): void => {
    share = Math.max(share, own);
    watcher.progress(share);
  };
  const threads = Math.min(stretches.length, availableParallelism(), MOST_THREADS);
  const tasks = Array.from({ length: threads }, () =>
    runTask('find-band', request, { signal: watcher.signal, progress }, take),
  );
  await Promise.all(tasks).finally(() => Atomics.store(request.claimed, 0, stretches.length));
  return wanted(found);
}
