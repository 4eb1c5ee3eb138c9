import { type Cell, CLIPPED, MAX, MIN } from '../../peaks/index.ts';
import type { Range } from '../project.ts';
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

const CELLS_IN_A_STEP = 4096;

/**
 * Calls `visit` with each stretch of a range that has no hit, is as long as it can be, and is at least `minFrames`
 * long or at an end of the range, until it returns false.
 *
 * No such stretch fits in a cell of half that length with a hit in it, or between two that touch. So it goes by such
 * cells, and reads samples only beside a hole among them.
 */
export function* eachGap(
  survey: Survey,
  range: Range,
  hit: Hit,
  minFrames: number,
  visit: (gap: Range) => boolean,
): Steps<void> {
  const { channels } = survey.track;
  // The last hit so far lies from `lastFrom` up to `lastTo`. At first, it is the frame before the range.
  let [lastFrom, lastTo] = [range.from - 1, range.from];
  const lastCells = (): Cell[] => (lastTo - lastFrom > 1 ? cellsOf(survey, { from: lastFrom, to: lastTo }, hit) : []);
  const counts = (from: number, to: number): boolean => to - from >= (from === range.from ? 1 : minFrames);

  for (let at = range.from, cells = 1; ; cells++) {
    const cell = survey.next(at, range.to, hit, minFrames / 2);
    if (!cell) break;
    at = cell.to;
    if (cell.values) {
      if (counts(lastFrom + 1, cell.to - 1)) {
        const before = lastCells();
        const after = survey.next(cell.from, cell.to, hit) as Cell;
        if (counts((before.at(-1)?.from ?? lastFrom) + 1, after.to - 1) || lastTo - lastFrom > survey.readFrames) {
          const from = ((yield* lastHit(survey, before, hit)) ?? lastFrom) + 1;
          const to = (yield* firstHit(survey, cell, hit)) ?? cell.from;
          if (counts(from, to) && !visit({ from, to })) return;
          yield at;
        }
      }
      [lastFrom, lastTo] = [cell.from, cell.to];
      if (cells % CELLS_IN_A_STEP === 0) yield at;
      continue;
    }
    let last = (yield* lastHit(survey, lastCells(), hit)) ?? lastFrom;
    const [low, high] = hit.bounds(survey.clipLevelAt(cell.from));
    const samples = survey.read(cell);
    const gaps: Range[] = [];
    for (let frame = cell.from, i = 0; frame < cell.to; frame++, i += channels) {
      for (let j = i; j < i + channels; j++) {
        if (samples[j] > low && samples[j] < high) continue;
        if (counts(last + 1, frame)) gaps.push({ from: last + 1, to: frame });
        last = frame;
        break;
      }
    }
    if (!gaps.every(visit)) return;
    [lastFrom, lastTo] = [last, last + 1];
    yield at;
  }
  const from = ((yield* lastHit(survey, lastCells(), hit)) ?? lastFrom) + 1;
  if (from < range.to) visit({ from, to: range.to });
}
