// Walking a track for the stretches between samples that pass a test, such as silences between sounds.
import { type Cell, CLIPPED, MAX, MIN } from '../peaks/index.ts';
import type { Range } from '../project/index.ts';
import type { Sieve, Steps, Survey } from './survey.ts';

/** A kind of sample, in any channel. A summary that passes its test is sure to stand for one. */
export interface Hit extends Sieve {
  /** A sample is of this kind if it is at or below the first of these, or at or above the second. */
  bounds(clipLevel: number): [number, number];
}

/** Samples whose magnitude is at least `level`, which is above 0. */
export function reaching(level: number): Hit {
  // Pyramids hold float32, and must agree with the samples on which side of the level they are.
  const bound = Math.fround(level);
  const least = bound * (1 - 2 ** -25);
  return {
    bounds: () => [-least, least],
    summaries: (fields) => (values, offset) => {
      for (let i = 0; i < fields.length; i++) {
        const at = offset + fields[i];
        if (at >= offset && (values[at + MAX] >= least || values[at + MIN] <= -least)) return true;
      }
      return false;
    },
  };
}

export const clipped: Hit = {
  bounds: (clipLevel) => [-1, clipLevel],
  summaries: (fields) => (values, offset) => fields.some((at) => at >= 0 && values[offset + at + CLIPPED] > 0),
};

/** The first frame of a range that is a hit. */
export function* firstHit(survey: Survey, { from, to }: Range, hit: Hit): Steps<number | undefined> {
  for (let cell = survey.next(from, to, hit); cell; cell = survey.next(cell.to, to, hit)) {
    const [low, high] = hit.bounds(survey.clipLevelAt(cell.from));
    const samples = survey.read(cell);
    for (let i = 0; i < samples.length; i++) {
      if (samples[i] <= low || samples[i] >= high) return cell.from + Math.floor(i / survey.track.channels);
    }
    yield cell.to;
  }
  return undefined;
}

/** The finest cells of a range that may hold a hit. */
function cellsOf(survey: Survey, { from, to }: Range, hit: Hit): Cell[] {
  const cells = [];
  for (let cell = survey.next(from, to, hit); cell; cell = survey.next(cell.to, to, hit)) cells.push(cell);
  return cells;
}

/** The last frame among some cells that is a hit. */
function* lastHit(survey: Survey, cells: readonly Cell[], hit: Hit): Steps<number | undefined> {
  for (const cell of cells.toReversed()) {
    const [low, high] = hit.bounds(survey.clipLevelAt(cell.from));
    const samples = survey.read(cell);
    for (let i = samples.length - 1; i >= 0; i--) {
      if (samples[i] <= low || samples[i] >= high) return cell.from + Math.floor(i / survey.track.channels);
    }
    yield cell.to;
  }
  return undefined;
}

/** How far a search hops in one step, in lengths of the shortest gap. */
const HOPS_IN_A_STEP = 8192;
/** Sound seldom stays under a threshold for this long. */
const PROBE_FRAMES = 64;

/** Reads a cell. Returns the gaps that end in it and that `counts`, and the last hit so far. */
function gapsAmong(
  survey: Survey,
  cell: Range,
  hit: Hit,
  lastBefore: number,
  counts: (from: number, to: number) => boolean,
): { gaps: Range[]; last: number } {
  const { channels } = survey.track;
  const [low, high] = hit.bounds(survey.clipLevelAt(cell.from));
  const samples = survey.read(cell);
  const gaps: Range[] = [];
  let last = lastBefore;
  for (let frame = cell.from, i = 0; frame < cell.to; frame++, i += channels) {
    for (let j = i; j < i + channels; j++) {
      if (samples[j] > low && samples[j] < high) continue;
      if (frame > last + 1 && counts(last + 1, frame)) gaps.push({ from: last + 1, to: frame });
      last = frame;
      break;
    }
  }
  return { gaps, last };
}

/** A hit among the last few frames before `to`, if they lie in one piece and have one. */
function probe(survey: Survey, to: number, hit: Hit): number | undefined {
  const from = to - PROBE_FRAMES;
  if (survey.pieceOf(from).to < to) return undefined;
  const { last } = gapsAmong(survey, { from, to }, hit, -1, () => false);
  return last < 0 ? undefined : last;
}

/**
 * Calls `visit` with each stretch of a range that has no hit, is as long as it can be, and is at least `minFrames`
 * long or at an end of the range, until it returns false.
 *
 * No such gap lies between two hits that are within `minFrames` of each other. So it hops from one bin with a hit to the
 * furthest within that reach, and reads samples only beside a hole. Where bins are too long for that, it hops by
 * reading a few frames at the end of its reach.
 */
function* eachGap(
  survey: Survey,
  range: Range,
  hit: Hit,
  minFrames: number,
  visit: (gap: Range) => boolean,
): Steps<void> {
  // The last hit so far lies in this. At first, it is the frame before the range.
  let last: Range = { from: range.from - 1, to: range.from };
  const frameAt = (frame: number): Range => ({ from: frame, to: frame + 1 });
  const lastCells = (): Cell[] => (last.to - last.from > 1 ? cellsOf(survey, last, hit) : []);
  const counts = (from: number, to: number): boolean => to - from >= (from === range.from ? 1 : minFrames);

  for (let at = range.from; ; yield at) {
    const cell = survey.next(at, range.to, hit, minFrames / 2);
    if (!cell) break;
    if (cell.values) {
      if (counts(last.from + 1, cell.to - 1)) {
        const [before, after] = [lastCells(), survey.next(cell.from, cell.to, hit) as Cell];
        if (counts((before.at(-1)?.from ?? last.from) + 1, after.to - 1) || cell.to - cell.from > survey.readFrames) {
          const from = ((yield* lastHit(survey, before, hit)) ?? last.from) + 1;
          const to = (yield* firstHit(survey, cell, hit)) ?? cell.from;
          if (counts(from, to) && !visit({ from, to })) return;
        }
      }
      const further = survey.hop(cell.from, Math.min(range.to, at + HOPS_IN_A_STEP * minFrames), hit, minFrames);
      last = further && further.to >= cell.to ? further : cell;
      at = last.to;
      continue;
    }
    const reach = last.from + minFrames + 1;
    const probes = last.from >= range.from && reach <= range.to && reach - PROBE_FRAMES > cell.from;
    const probed = probes && survey.grainAt(cell.from) > minFrames / 2 ? probe(survey, reach, hit) : undefined;
    if (probed !== undefined) {
      last = frameAt(probed);
      at = last.to;
      continue;
    }
    const found = gapsAmong(survey, cell, hit, (yield* lastHit(survey, lastCells(), hit)) ?? last.from, counts);
    if (!found.gaps.every(visit)) return;
    last = frameAt(found.last);
    at = cell.to;
  }
  const from = ((yield* lastHit(survey, lastCells(), hit)) ?? last.from) + 1;
  if (from < range.to) visit({ from, to: range.to });
}

/** `eachGap`, in which a burst of hits of up to `tickFrames`, with twice as long a gap on each side, does not count. */
export function* eachGapOverTicks(
  survey: Survey,
  range: Range,
  hit: Hit,
  { minFrames, tickFrames = 0 }: { minFrames: number; tickFrames?: number },
  visit: (gap: Range) => boolean,
): Steps<void> {
  const leastFrames = Math.max(1, minFrames);
  if (tickFrames === 0) return yield* eachGap(survey, range, hit, leastFrames, visit);
  let open: Range | undefined;
  const close = (gap: Range): boolean =>
    (gap.to - gap.from < leastFrames && gap.from > range.from && gap.to < range.to) || visit(gap);
  yield* eachGap(survey, range, hit, Math.min(leastFrames, 2 * tickFrames), (gap) => {
    if (open && gap.from - open.to <= tickFrames) {
      open = { from: open.from, to: gap.to };
      return true;
    }
    const goesOn = !open || close(open);
    open = goesOn ? gap : undefined;
    return goesOn;
  });
  if (open) close(open);
}
