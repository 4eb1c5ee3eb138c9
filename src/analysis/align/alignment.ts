// Finds how two recordings of one event lie to each other: roughly by their levels, then exactly by their waveforms.
import type { Range } from '../../project/index.ts';
import { stepFramesFor } from '../contour.ts';
import { type LevelMatch, matchesByLevel, type Rhythm, rhythmOf } from './by-level.ts';
import { type WaveformMatch, WaveformMatcher } from './by-waveform.ts';
import type { Match, Recording } from './recording.ts';

/** The reference has at `x + lag + drift * (x - frame)` what the other recording has at `x`. */
interface Line {
  readonly frame: number;
  readonly lag: number;
  readonly drift: number;
}

export interface Alignment extends Line {
  /** The part of the other recording that the reference has too. `frame` is its middle. */
  readonly overlap: Range;
  /** Whether the waveforms match. If only the levels do, the lag is good to a step of their contour. */
  readonly coherent: boolean;
  readonly inverted: boolean;
  /** How many places were compared, and at how many the match was found. */
  readonly places: number;
  readonly agreeing: number;
}

const MOST_PLACES = 48;
/** So many places show whether a rough match is worth following. */
const TRIAL_PLACES = 6;
const MOST_TRIALS = 12;
/** Chance gives a window a strength of up to about 5. Where there is room for only a few windows, one must do much better. */
const STRONG = 5.3;
const STRONG_ALONE = 16;
/** Two clocks differ by less than this. */
const MOST_DRIFT = 2e-3;
/** Matches within this of a line are taken to be of one source, and within the second, of one room. */
const SAME_SOURCE_SECONDS = 0.00025;
const SAME_ROOM_SECONDS = 0.03;
/** What levels must reach to be believed with no help from the waveforms. */
const LEVELS_ALONE = { correlation: 0.35, strength: 18, lead: 1.6 };

const lagOn = ({ frame, lag, drift }: Line, at: number): number => lag + drift * (at - frame);

function near<One extends Match>(matches: readonly One[], line: Line, frames: number): One[] {
  return matches.filter(({ frame, lag }) => Math.abs(lag - lagOn(line, frame)) <= frames);
}

function leastSquares(matches: readonly Match[]): Line {
  const mean = (of: (match: Match) => number): number =>
    matches.reduce((sum, one) => sum + of(one), 0) / matches.length;
  const [frame, lag] = [mean((one) => one.frame), mean((one) => one.lag)];
  const drift = mean((one) => (one.frame - frame) * (one.lag - lag)) / mean((one) => (one.frame - frame) ** 2);
  return { frame, lag, drift: Math.abs(drift) <= MOST_DRIFT ? drift : 0 };
}

/**
 * The line through the most matches. Each talker reaches two microphones with a delay of their own, so a fit to all of
 * the matches would take a change of talker for drift. For the same reason, a level line wins unless it is well beaten.
 */
function bestLine(matches: readonly Match[], frames: number): Line {
  let [best, bestScore] = [matches.slice(0, 1), 0];
  for (const [index, a] of matches.entries()) {
    for (const b of matches.slice(index)) {
      const drift = a === b ? 0 : (b.lag - a.lag) / (b.frame - a.frame);
      const on = Math.abs(drift) <= MOST_DRIFT ? near(matches, { ...a, drift }, frames) : [];
      const score = on.reduce((sum, { strength }) => sum + 1 + strength / 1e4, a === b ? 1.5 : 0);
      if (score > bestScore) [best, bestScore] = [on, score];
    }
  }
  return leastSquares(best);
}

class Aligner {
  private readonly matcher: WaveformMatcher;

  constructor(
    private readonly reference: Recording,
    private readonly other: Recording,
    private readonly rhythm: Rhythm,
    private readonly sampleRate: number,
    private readonly stillWanted: () => void,
  ) {
    this.matcher = new WaveformMatcher(reference, other, sampleRate);
  }

  /** Follows a rough match through the whole overlap, if the waveforms bear it out. */
  follow(rough: Match): Alignment | undefined {
    const { windowFrames } = this.matcher;
    const overlap = this.overlapAt(rough.lag);
    const reach = 30 * this.sampleRate;
    const around = { from: Math.max(overlap.from, rough.frame - reach), to: Math.min(overlap.to, rough.frame + reach) };
    const compare = (range: Range, most: number, known: WaveformMatch[]): [WaveformMatch[], number] => {
      const places = this.placesIn(
        range,
        Math.max(1, Math.min(most, Math.floor((range.to - range.from) / windowFrames))),
      );
      const found: WaveformMatch[] = [];
      for (const frame of places.sort((a, b) => Math.abs(a - rough.frame) - Math.abs(b - rough.frame))) {
        this.stillWanted();
        const all = [...known, ...found];
        const match = this.matcher.match(frame, all.length > 2 ? lagOn(this.lineOf(all), frame) : rough.lag);
        if (match.strength >= STRONG) found.push(match);
      }
      return [found, places.length];
    };
    const [first] = compare(around, TRIAL_PLACES, []);
    if (first.length === 0) first.push(...compare(overlap, TRIAL_PLACES, [])[0]);
    if (first.length === 0) return undefined;
    const [found, places] = compare(overlap, MOST_PLACES, first);
    if (found.length === 0) return undefined;
    const line = this.lineOf(found);
    const agreeing = near(found, line, SAME_ROOM_SECONDS * this.sampleRate);
    const plain = 2 * agreeing.length >= places && agreeing.some(({ strength }) => strength >= STRONG_ALONE);
    if (!plain && agreeing.length < 3 + places / 16) return undefined;
    const inverted = 2 * agreeing.filter((match) => match.inverted).length > agreeing.length;
    return { ...this.centred(line), coherent: true, inverted, places, agreeing: agreeing.length };
  }

  /** Goes by the levels alone, if their best match stands clear of every other. */
  byLevels(matches: readonly LevelMatch[]): Alignment | undefined {
    const { correlation, strength, lead } = LEVELS_ALONE;
    const good = matches.filter((match) => match.correlation >= correlation && match.strength >= strength);
    if (good.length === 0) return undefined;
    const { stepFrames } = this.rhythm;
    const line = bestLine(good, 2 * stepFrames);
    const agreeing = near(good, line, 2 * stepFrames);
    const rival = matches.find(({ frame, lag }) => Math.abs(lag - lagOn(line, frame)) > this.sampleRate);
    if (agreeing.length === 0 || agreeing[0].strength < lead * (rival?.strength ?? 0)) return undefined;
    return { ...this.centred(line), coherent: false, inverted: false, places: good.length, agreeing: agreeing.length };
  }

  private lineOf(matches: readonly Match[]): Line {
    return bestLine(matches, Math.max(1, SAME_SOURCE_SECONDS * this.sampleRate));
  }

  private centred(line: Line): Line & { overlap: Range } {
    const overlap = this.overlapAt(Math.round(line.lag));
    const frame = Math.round((overlap.from + overlap.to) / 2);
    return { frame, lag: lagOn(line, frame), drift: line.drift, overlap };
  }

  private overlapAt(lag: number): Range {
    const [{ range }, { range: own }] = [this.reference, this.other];
    return { from: Math.max(own.from, range.from - lag), to: Math.min(own.to, range.to - lag) };
  }

  /** In each of `count` equal parts of a range, the frame where most goes on. Their windows do not overlap much. */
  private placesIn({ from, to }: Range, count: number): number[] {
    const { values, stepFrames, from: origin } = this.rhythm;
    const size = (to - from) / count;
    const play = Math.max(0, size - this.matcher.windowFrames) / 2;
    return Array.from({ length: count }, (_, part) => {
      const middle = from + (part + 0.5) * size;
      let [best, most] = [middle, 0];
      for (let frame = middle - play; frame < middle + play; frame += stepFrames) {
        const step = Math.floor((frame - origin) / stepFrames);
        let rise = 0;
        for (let i = -5; i < 5; i++) rise += values[step + i] ?? 0;
        if (rise > most) [best, most] = [frame, rise];
      }
      return Math.round(best);
    });
  }
}

/** Undefined if the two have nothing in common. `progress` may throw to stop. */
export function findAlignment(
  reference: Recording,
  other: Recording,
  sampleRate: number,
  progress: (share: number) => void,
): Alignment | undefined {
  const [frames, otherFrames] = [reference, other].map(({ range }) => range.to - range.from);
  const stepFrames = stepFramesFor(Math.max(frames, otherFrames), sampleRate);
  const split = (0.8 * frames) / (frames + otherFrames);
  const known = rhythmOf(reference, stepFrames, (share) => progress(split * share));
  const rhythm = rhythmOf(other, stepFrames, (share) => progress(split + (0.8 - split) * share));
  const matches = matchesByLevel(known, rhythm, (share) => progress(0.8 + 0.1 * share));
  const aligner = new Aligner(reference, other, rhythm, sampleRate, () => progress(0.9));
  // A steady sound has no rhythm to go by, but may lie nearly right already.
  const asItLies = { frame: other.range.from, lag: 0, strength: 0 };
  let best: Alignment | undefined;
  for (const rough of [...matches.slice(0, MOST_TRIALS), asItLies]) {
    if (best && Math.abs(lagOn(best, rough.frame) - rough.lag) < sampleRate / 2) continue;
    const found = aligner.follow(rough);
    if (found && found.agreeing > (best?.agreeing ?? 0)) best = found;
    if (best && 2 * best.agreeing > best.places) break;
  }
  return best ?? aligner.byLevels(matches);
}
