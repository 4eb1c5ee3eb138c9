// The kinds of thing that can be found, and finding all of them, the next or the previous.

import { ZERO_RUN_FRAMES } from '../peaks/index.ts';
import { type Range, trackFrames } from '../project/index.ts';
import { ClickFinder } from './clicks.ts';
import { DropoutFinder } from './dropouts.ts';
import { FlatTopFinder } from './flat-tops.ts';
import { clipped, eachGapOverTicks, type Hit, reaching } from './gaps.ts';
import type { Steps, Survey } from './survey.ts';

export const KINDS = ['sound', 'silence', 'clipping', 'dropout', 'click'] as const;
export type Kind = (typeof KINDS)[number];

export interface Criteria {
  /** A silence stays below this magnitude in every channel, and a click reaches it. */
  readonly threshold: number;
  /**
   * The shortest silence or dropout. Sounds, or clipped samples, that are closer together count as one.
   * A click has nothing like it for this long to each side.
   */
  readonly minFrames: number;
  /** A lone sound that is no longer than this does not break a silence. */
  readonly tickFrames?: number;
}

export interface Finding extends Range {
  /** For a dropout or a click, the channels that it is in, from 0. */
  readonly channels?: readonly number[];
  /** For a click, its height. */
  readonly level?: number;
}

/** With a threshold of 0, only digital silence counts. */
const FAINTEST = 1e-37;

function loud({ threshold }: Criteria): Hit {
  return reaching(Math.max(threshold, FAINTEST));
}

/** Says, after each finding, whether to stop. */
type Enough = (last: Range, count: number) => boolean;

const never: Enough = () => false;

/** The silences in a range, cut to it, in order. */
export function* findSilences(survey: Survey, range: Range, criteria: Criteria, enough = never): Steps<Range[]> {
  const found: Range[] = [];
  const minFrames = Math.max(1, criteria.minFrames);
  const visit = (gap: Range): boolean => gap.to - gap.from < minFrames || !enough(gap, found.push(gap));
  yield* eachGapOverTicks(survey, range, loud(criteria), criteria, visit);
  return found;
}

/** What lies between the gaps: each from a hit to a hit. */
function* findBursts(
  survey: Survey,
  range: Range,
  hit: Hit,
  lengths: Omit<Criteria, 'threshold'>,
  enough: Enough,
): Steps<Range[]> {
  const found: Range[] = [];
  let { from } = range;
  yield* eachGapOverTicks(survey, range, hit, lengths, (gap) => {
    const burst = { from, to: gap.from };
    const stop = burst.to > burst.from && enough(burst, found.push(burst));
    from = stop ? range.to : gap.to;
    return !stop;
  });
  if (from < range.to) found.push({ from, to: range.to });
  return found;
}

/** Samples at full scale, and flat tops below it. */
function* findClipping(survey: Survey, range: Range, minFrames: number, enough: Enough): Steps<Range[]> {
  const flatTops = new FlatTopFinder(survey);
  const { sectionFrames } = flatTops;
  const joinFrames = Math.max(1, minFrames);
  const found: Range[] = [];
  for (let from = range.from, closed = 0; from < range.to; ) {
    const part = { from, to: Math.min(range.to, from - (from % sectionFrames) + sectionFrames) };
    const full = yield* findBursts(survey, part, clipped, { minFrames }, never);
    for (const run of full.concat(yield* flatTops.find(part, joinFrames)).sort((a, b) => a.from - b.from)) {
      const last = found.at(-1);
      if (!last || run.from - last.to >= joinFrames) found.push(run);
      else found[found.length - 1] = { from: last.from, to: Math.max(last.to, run.to) };
    }
    from = part.to;
    while (closed < found.length && found[closed].to + joinFrames <= from) {
      if (enough(found[closed], ++closed)) return found.slice(0, closed);
    }
  }
  return found;
}

type Dropout = Range & { readonly channels: readonly number[] };

/** Dropouts that overlap in time are one finding. */
function* findDropouts(survey: Survey, range: Range, minFrames: number, enough: Enough): Steps<Finding[]> {
  const all: Dropout[] = [];
  for (let channel = 0; channel < survey.track.channels; channel++) {
    const before = all.length;
    const finder = new DropoutFinder(survey, channel, Math.max(ZERO_RUN_FRAMES, minFrames));
    yield* finder.each(
      range,
      trackFrames(survey.track),
      (run) => !enough(run, all.push({ ...run, channels: [channel] }) - before),
    );
  }
  const found: Dropout[] = [];
  for (const next of all.sort((a, b) => a.from - b.from)) {
    const last = found.at(-1);
    if (!last || next.from >= last.to) {
      found.push(next);
    } else {
      const channels = [...new Set([...last.channels, ...next.channels])].sort((a, b) => a - b);
      found[found.length - 1] = { from: last.from, to: Math.max(last.to, next.to), channels };
    }
  }
  return found;
}

/** Everything of a kind in a range, in order. What comes after the finding that was `enough` may have holes. */
export function findAll(
  survey: Survey,
  kind: Kind,
  range: Range,
  criteria: Criteria,
  enough = never,
): Steps<Finding[]> {
  if (kind === 'silence') return findSilences(survey, range, criteria, enough);
  if (kind === 'dropout') return findDropouts(survey, range, criteria.minFrames, enough);
  if (kind === 'click')
    return new ClickFinder(survey, Math.max(criteria.threshold, FAINTEST), criteria.minFrames).find(range, enough);
  if (kind === 'clipping') return findClipping(survey, range, criteria.minFrames, enough);
  return findBursts(survey, range, loud(criteria), criteria, enough);
}

/** So much of what comes before a frame tells what starts there from what goes on through it. */
function marginOf({ minFrames, tickFrames = 0 }: Criteria): number {
  return minFrames + 3 * tickFrames + 1;
}

/** The first finding that starts after `frame`. */
export function* findNext(survey: Survey, kind: Kind, frame: number, criteria: Criteria): Steps<Finding | undefined> {
  const range = { from: Math.max(0, frame - marginOf(criteria)), to: trackFrames(survey.track) };
  const isAfter = ({ from }: Range): boolean => from > frame;
  return (yield* findAll(survey, kind, range, criteria, isAfter)).find(isAfter);
}

/** The last finding that starts before `frame`. It looks back twice as far each time. */
export function* findPrevious(
  survey: Survey,
  kind: Kind,
  frame: number,
  criteria: Criteria,
): Steps<Finding | undefined> {
  const margin = marginOf(criteria);
  const end = trackFrames(survey.track);
  for (let to = Math.min(frame, end), span = Math.max(65536, 8 * margin); to > 0; span *= 2) {
    const from = Math.max(0, to - span);
    const range = { from: Math.max(0, from - margin), to: Math.min(end, to + margin) };
    const all = yield* findAll(survey, kind, range, criteria);
    const last = all.findLast((finding) => finding.from >= from && finding.from < to);
    // It may go on past the range.
    if (last)
      return kind === 'dropout' || kind === 'click'
        ? last
        : (yield* findAll(survey, kind, { from: last.from, to: end }, criteria, () => true))[0];
    to = from;
  }
  return undefined;
}
