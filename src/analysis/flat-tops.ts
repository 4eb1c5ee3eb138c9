// Finding audio that was clipped below full scale, or clipped and then turned down: peaks cut flat at one level.

import { ENCODINGS, isFloat } from '../formats/index.ts';
import { FIELDS, MAX, MIN } from '../peaks/index.ts';
import { type Range, trackFrames } from '../project/index.ts';
import { isDerived } from '../sequence/index.ts';
import { measure } from './levels.ts';
import type { Sieve, Steps, Survey } from './survey.ts';

// Clipped audio goes no higher than its flat tops. So a track is judged in windows, and only the highest and lowest
// peaks of each are read. A level that proves flat is a ceiling, wherever the windows of its section reach it.

const MOST_WINDOWS = 256;
const SHORTEST_WINDOW_FRAMES = 2 ** 14;
const SHORTEST_SECTION_FRAMES = 2 ** 22;
/** How many peaks at one level are looked at in a section. */
const MOST_PEAKS = 64;
const FAINTEST_TOP = 0.001;
const [SHORTEST_TOP_FRAMES, LONGEST_TOP_FRAMES] = [3, 4096];
/** A flat top wavers by up to this share of its level, or by as many steps of its format as dither adds. */
const WAVER = 2 ** -11;
const DITHER_STEPS = 3;
/** Samples that differ by less than this share are equal but for rounding. */
const ROUNDING = 1e-6;
/** Half its length beyond a flat top, the wave has fallen by this many times the waver. A round one falls by 4 to 12. */
const CORNER = 32;

/** The highest or lowest that a channel goes in a window. */
interface Top extends Range {
  readonly channel: number;
  readonly sign: 1 | -1;
  readonly level: number;
  readonly waver: number;
}

/** What is known of the peaks at one level. */
interface Ceiling {
  readonly level: number;
  looked: number;
  flat: number;
  /** The most equal samples in a row that one of them had. */
  equal: number;
}

function isProven({ flat, equal }: Ceiling): boolean {
  return flat > 1 || equal > SHORTEST_TOP_FRAMES;
}

function sieveFor({ channel, sign }: Top, least: number): Sieve {
  const field = sign > 0 ? MAX : MIN;
  return {
    summaries: (fields) => (values, offset) =>
      fields[channel] >= 0 && sign * values[offset + fields[channel] + field] >= least * (1 - ROUNDING),
  };
}

/** The runs of frames in which the channel of a top is at `least` or beyond. */
function runsAmong(samples: Float64Array, channels: number, { channel, sign }: Top, least: number): Range[] {
  const runs: Range[] = [];
  for (let i = channel; i < samples.length; i += channels) {
    if (sign * samples[i] < least) continue;
    const from = (i - channel) / channels;
    while (i < samples.length && sign * samples[i] >= least) i += channels;
    runs.push({ from, to: (i - channel) / channels });
  }
  return runs;
}

export class FlatTopFinder {
  /** Sections lie on a grid of this many frames, so that no answer depends on where a search began. */
  readonly sectionFrames: number;
  private readonly windowFrames: number;
  private readonly end: number;

  constructor(private readonly survey: Survey) {
    this.end = trackFrames(survey.track);
    this.windowFrames = 2 ** Math.ceil(Math.log2(Math.max(SHORTEST_WINDOW_FRAMES, this.end / MOST_WINDOWS)));
    this.sectionFrames = Math.max(SHORTEST_SECTION_FRAMES, 4 * this.windowFrames);
  }

  /** Where a range within one section is at a ceiling, in no order. Runs closer than `joinFrames` may come as one. */
  *find(range: Range, joinFrames: number): Steps<Range[]> {
    const tops = yield* this.topsFrom(range.from - (range.from % this.sectionFrames));
    const ceilings: Ceiling[] = [];
    const ceilingOf = ({ level, waver }: Top): Ceiling =>
      ceilings.find((one) => Math.abs(one.level - level) <= waver) ??
      ceilings[ceilings.push({ level, looked: 0, flat: 0, equal: 0 }) - 1];
    for (const top of tops) yield* this.examine(top, ceilingOf(top));
    const found: Range[] = [];
    for (const top of tops) {
      const ceiling = ceilingOf(top);
      if (!isProven(ceiling)) continue;
      const least = top.level - (ceiling.equal >= SHORTEST_TOP_FRAMES ? top.level * ROUNDING : top.waver);
      const within = { from: Math.max(range.from, top.from), to: Math.min(range.to, top.to) };
      yield* this.eachRun({ ...top, ...within }, least, joinFrames, (run) => found.push(run) > 0);
    }
    return found;
  }

  private *topsFrom(start: number): Steps<Top[]> {
    const { survey, windowFrames } = this;
    const tops: Top[] = [];
    for (let from = start, end = Math.min(this.end, start + this.sectionFrames); from < end; from += windowFrames) {
      const window = { from, to: Math.min(end, from + windowFrames) };
      const summary = yield* measure(survey, window);
      const piece = survey.pieceOf(from);
      const source = piece.kind === 'stored' ? piece.source : undefined;
      const gain = piece.kind === 'stored' ? Math.max(...(piece.run.rescaling?.gains ?? [1]).map(Math.abs)) : 1;
      const isInteger = source && !isDerived(source) && !isFloat(ENCODINGS[source.encoding].format);
      const step = isInteger ? gain * 2 ** (1 - source.validBits) : 0;
      const fullScale = survey.clipLevelAt(from);
      for (let channel = 0; channel < survey.track.channels; channel++) {
        for (const sign of [1, -1] as const) {
          const level = Math.fround(sign * summary[channel * FIELDS + (sign > 0 ? MAX : MIN)]);
          const waver = Math.max(WAVER * level, DITHER_STEPS * step);
          if (level >= FAINTEST_TOP && level < fullScale) tops.push({ ...window, channel, sign, level, waver });
        }
      }
    }
    return tops;
  }

  /** Adds what the peaks of a window show to what is known of their level. */
  private *examine(top: Top, ceiling: Ceiling): Steps<void> {
    const isOpen = (): boolean => ceiling.looked < MOST_PEAKS && !isProven(ceiling);
    if (!isOpen()) return;
    yield* this.eachRun(top, top.level - top.waver, 1, ({ from, to }) => {
      ceiling.looked++;
      const frames = to - from;
      const away = Math.max(2, frames >> 1);
      if (frames < SHORTEST_TOP_FRAMES || frames > LONGEST_TOP_FRAMES || from < away || to + away > this.end)
        return isOpen();
      const heights = this.heights(top, { from: from - away, to: to + away });
      const hasCorners = Math.max(heights[0], heights[heights.length - 1]) < top.level - CORNER * top.waver;
      // A square wave is flat too, but it leaps there from another flat.
      const slopes = [away - 2, away + frames].every(
        (at) => Math.abs(heights[at] - heights[at + 1]) > top.level * ROUNDING,
      );
      if (!hasCorners || !slopes) return isOpen();
      ceiling.flat++;
      const equal = heights.filter((height) => height >= top.level * (1 - ROUNDING)).length;
      // Dither leaves few samples of a top at its very highest.
      if (equal >= frames - 2) ceiling.equal = Math.max(ceiling.equal, equal);
      return isOpen();
    });
  }

  /** A range of the channel of a top, turned so that the top is up. */
  private heights({ channel, sign }: Top, { from, to }: Range): Float64Array {
    const { survey } = this;
    const { channels } = survey.track;
    const heights = new Float64Array(to - from);
    for (let at = from; at < to; ) {
      const samples = survey.read({ from: at, to: Math.min(to, at + survey.readFrames) });
      for (let i = channel; i < samples.length; i += channels) heights[at++ - from] = sign * samples[i];
    }
    return heights;
  }

  /** Calls `visit` with each run of a top's window that is at `least` or beyond, until it returns false. */
  private *eachRun(top: Top, least: number, joinFrames: number, visit: (run: Range) => boolean): Steps<void> {
    const { survey } = this;
    const sieve = sieveFor(top, least);
    let run: Range | undefined;
    for (let cell = survey.next(top.from, top.to, sieve); cell; cell = survey.next(cell.to, top.to, sieve)) {
      for (const next of runsAmong(survey.read(cell), survey.track.channels, top, least)) {
        const [from, to] = [cell.from + next.from, cell.from + next.to];
        const goesOn = run && from - run.to < joinFrames;
        if (run && !goesOn && !visit(run)) return;
        run = { from: run && goesOn ? run.from : from, to };
      }
      yield cell.to;
    }
    if (run) visit(run);
  }
}
