// Finds where a band of frequencies rises above its own background.
//
// The band's power is measured in steps of four windows. Its background, and how much that wavers by itself, come from
// the quieter steps of the two minutes around. A rise is a step, or for a faint sound the mean of several, that lies
// further above the background than such wavering explains. Powers are compared by their cube roots, in which those
// of noise are close to normal.
import { type Readable, sharedPowerMeter, usualWindowSize } from '../dsp/fourier/index.ts';
import { clipsTouching, endOfItem, type Range, touchesAny, trackFrames } from '../project/index.ts';
import type { TrackAudio } from '../render/index.ts';
import { readingAhead, trackAudio } from './spectrogram/index.ts';
import type { Steps } from './survey.ts';

export interface BandCriteria {
  readonly lowHz: number;
  readonly highHz: number;
  readonly sampleRate: number;
  /** The least rise. Without it, whatever the background's own wavering cannot explain. */
  readonly riseDb?: number;
  readonly minFrames?: number;
}

export interface Rise extends Range {
  /** The strongest frequency in the band. */
  readonly frequencyHz: number;
  /** That of the band at its loudest, where a full-scale sine has 0. */
  readonly levelDb: number;
  readonly riseDb: number;
  readonly channels: readonly number[];
}

/** Steps that share a background, and how many such blocks to each side it is taken from. */
const [BLOCK_STEPS, CONTEXT_BLOCKS] = [256, 2];
/** The steps to each side that the mean for faint sounds takes in. */
const SMOOTHING_STEPS = 4;
/** Two low quantiles, which sound in up to two thirds of the time leaves alone, and where a normal spread has them. */
const [LOW, HIGH] = [
  { share: 0.1, deviations: 1.2816 },
  { share: 0.35, deviations: 0.3853 },
];
/** A week of steady noise does not get this far by chance. */
const DEVIATIONS = 7.5;
const [LEAST_RISE_DB, SURE_RISE_DB] = [1.5, 15];
const BUSY_RATIO = 100;
const FAINTEST_POWER = 1e-12;
/** The abrupt start of a sound outside the band spills up to this share of its power into it. */
const SPILL_SHARE = 2e-3;
/** At the edge of a clip, a steady sound is cut off and spills too. */
const EDGE_SPILL = 16;
/** Rises with no more steps than this between them are one. */
const JOINED_STEPS = 2;
const FEWEST_BINS = 4;
/** A Hann window spreads the power of a sine over this many bins. */
const WINDOW_BINS = 1.5;

/** Longer windows for a band that would otherwise have too few bins. */
function windowFor({ lowHz, highHz, sampleRate }: BandCriteria): number {
  const needed = 2 ** Math.ceil(Math.log2((FEWEST_BINS * sampleRate) / (highHz - lowHz)));
  return Math.max(usualWindowSize(sampleRate), Math.min(needed, 8 * usualWindowSize(sampleRate)));
}

/** The stretch that is worth giving to one thread. Each reads its context besides. */
export function bandStretchFrames(criteria: BandCriteria): number {
  return 16 * CONTEXT_BLOCKS * BLOCK_STEPS * 2 * windowFor(criteria);
}

/** For each channel and step of a block: the power in the band and in all bins, and the band's strongest bin. NaN in a gap. */
type Block = { readonly band: Float32Array; readonly all: Float32Array; readonly strongest: Float32Array }[];

/** The middle of the background and its deviation, in cube roots. */
function spreadOf(powers: Float32Array): { middle: number; deviation: number } {
  const sorted = powers.toSorted();
  let known = sorted.length;
  while (known > 0 && Number.isNaN(sorted[known - 1])) known--;
  const [low, high] = [LOW, HIGH].map(({ share }) =>
    Math.cbrt(Math.max(FAINTEST_POWER, sorted[Math.floor(share * known)] || 0)),
  );
  // Where sound fills most of the time, only the lower quantile is background.
  if (high ** 3 > BUSY_RATIO * low ** 3 && low ** 3 > 2 * FAINTEST_POWER) return { middle: 1.1 * low, deviation: low };
  const deviation = (high - low) / (LOW.deviations - HIGH.deviations);
  return { middle: high + HIGH.deviations * deviation, deviation };
}

/** `filler` stands in for a gap. */
function smoothed(powers: Float32Array, filler: number): Float32Array {
  const means = new Float32Array(powers.length);
  for (let at = 0; at < powers.length; at++) {
    let sum = 0;
    for (let near = at - SMOOTHING_STEPS; near <= at + SMOOTHING_STEPS; near++)
      sum += near >= 0 && near < powers.length && powers[near] >= 0 ? powers[near] : filler;
    means[at] = Number.isNaN(powers[at]) ? Number.NaN : sum / (2 * SMOOTHING_STEPS + 1);
  }
  return means;
}

class BandFinder {
  readonly stepFrames: number;
  private readonly size: number;
  private readonly bins: Range;
  private readonly audio: Readable;
  private readonly blocks = new Map<number, Block>();

  constructor(
    private readonly track: TrackAudio,
    private readonly criteria: BandCriteria,
  ) {
    const size = windowFor(criteria);
    const [low, high] = [criteria.lowHz, criteria.highHz].map((hertz) =>
      Math.min(size / 2, Math.round((hertz * size) / criteria.sampleRate)),
    );
    this.size = size;
    this.audio = readingAhead(trackAudio(track), track.channels);
    this.stepFrames = 2 * size;
    this.bins = { from: low, to: high + 1 };
  }

  /** The rises in one block, which may go on in the next. */
  risesIn(index: number): Rise[] {
    const blockFrames = BLOCK_STEPS * this.stepFrames;
    if (!touchesAny(this.track.clips, index * blockFrames, (index + 1) * blockFrames)) return [];
    this.blocks.delete(index - CONTEXT_BLOCKS - 1);
    const around = Array.from({ length: 2 * CONTEXT_BLOCKS + 1 }, (_, at) => this.block(index - CONTEXT_BLOCKS + at));
    return around[0].flatMap((_, channel) => {
      const [band, all, strongest] = (['band', 'all', 'strongest'] as const).map((name) => {
        const row = new Float32Array(around.length * BLOCK_STEPS);
        for (const [at, block] of around.entries()) row.set(block[channel][name], at * BLOCK_STEPS);
        return row;
      });
      const origin = (index - CONTEXT_BLOCKS) * BLOCK_STEPS;
      return this.judge(band, all).map(({ from, to, top, background }) => ({
        from: (origin + from) * this.stepFrames,
        to: Math.min(trackFrames(this.track), (origin + to) * this.stepFrames),
        frequencyHz: (strongest[top] * this.criteria.sampleRate) / this.size,
        levelDb: 10 * Math.log10(band[top] / WINDOW_BINS),
        riseDb: 10 * Math.log10(band[top] / background),
        channels: [channel],
      }));
    });
  }

  /** The steps of the middle block that rise, with the loudest of each run. */
  private judge(band: Float32Array, all: Float32Array): (Range & { top: number; background: number })[] {
    const { riseDb } = this.criteria;
    const { middle, deviation } = spreadOf(band);
    const background = middle ** 3;
    // However steady it seems, noise wavers by this much.
    const least = Math.max(deviation, middle / (3 * Math.sqrt(2 * (this.bins.to - this.bins.from))));
    const thresholdFor = (spread: number): number => {
      const ratio = (1 + (DEVIATIONS * spread) / middle) ** 3;
      return (
        background * 10 ** ((riseDb ?? Math.max(LEAST_RISE_DB, Math.min(SURE_RISE_DB, 10 * Math.log10(ratio)))) / 10)
      );
    };
    const allBackground = spreadOf(all).middle ** 3;
    const own = band.map((power, at) =>
      power - background < SPILL_SHARE * (all[at] - allBackground) ? Math.min(power, background) : power,
    );
    const threshold = thresholdFor(least);
    const slow = smoothed(
      own.map((power) => (power > threshold ? background : power)),
      background,
    );
    const slowThreshold = thresholdFor(
      Math.max(spreadOf(slow).deviation, (1.15 * least) / Math.sqrt(2 * SMOOTHING_STEPS + 1)),
    );
    const rises = (at: number): boolean => own[at] > threshold || slow[at] > slowThreshold;

    const [first, end] = [CONTEXT_BLOCKS * BLOCK_STEPS, (CONTEXT_BLOCKS + 1) * BLOCK_STEPS];
    const found = [];
    for (let at = first; at < end; at++) {
      if (!rises(at)) continue;
      let [from, top] = [at, at];
      for (; at < end && rises(at); at++) if (own[at] > own[top]) top = at;
      // The mean reaches beyond the sound, so the ends go back to where the steps themselves are raised.
      const edge = Math.min(threshold, (background + own[top]) / 2, slowThreshold);
      let to = at;
      while (from < top && !(own[from] > edge) && !(from === first && rises(from - 1))) from++;
      while (to - 1 > top && !(own[to - 1] > edge) && !(to === end && rises(to))) to--;
      found.push({ from, to, top, background });
    }
    return found;
  }

  /** For each step of a block, how many times the power of all bins counts as a cause of spill. It is 0 in a gap. */
  private spillsIn(index: number): Uint8Array {
    const { track, stepFrames, size } = this;
    const [from, to] = [index, index + 1].map((block) => block * BLOCK_STEPS * stepFrames);
    const spills = new Uint8Array(BLOCK_STEPS);
    const mark = (start: number, end: number, value: number): unknown =>
      spills.fill(
        value,
        Math.max(0, Math.floor((start - from) / stepFrames)),
        Math.max(0, Math.ceil((end - from) / stepFrames)),
      );
    const clips = clipsTouching(track.clips, { from: from - size, to: to + size });
    for (const clip of clips) mark(clip.position, endOfItem(clip), 1);
    for (const edge of clips.flatMap((clip) => [clip.position, endOfItem(clip)]))
      if (edge > 0 && edge < this.audio.to) mark(edge - size / 4, edge + size / 4, EDGE_SPILL);
    return spills;
  }

  private block(index: number): Block {
    const known = this.blocks.get(index);
    if (known) return known;
    const { track, stepFrames, bins } = this;
    const row = (): Float32Array => new Float32Array(BLOCK_STEPS).fill(Number.NaN);
    const block: Block = Array.from({ length: track.channels }, () => ({ band: row(), all: row(), strongest: row() }));
    const [meter, audio] = [sharedPowerMeter(this.size, track.channels), this.audio];
    const spills = this.spillsIn(index);
    const { sums } = meter;
    for (let step = 0; step < BLOCK_STEPS; step++) {
      const from = (index * BLOCK_STEPS + step) * stepFrames;
      if (spills[step] === 0) continue;
      meter.measure(audio, from, from + stepFrames);
      for (let channel = 0; channel < block.length; channel++) {
        const { band, all, strongest } = block[channel];
        const at = channel * meter.bins;
        band[step] = sumOf(sums, at + bins.from, at + bins.to) / meter.windows;
        all[step] = (spills[step] * sumOf(sums, at, at + meter.bins)) / meter.windows;
        strongest[step] = strongestBin(sums, at + bins.from, at + bins.to) - at;
      }
    }
    this.blocks.set(index, block);
    return block;
  }
}

function sumOf(values: Float32Array, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += values[at];
  return sum;
}

/** A parabola through the levels of the strongest bin and its neighbours places it between bins. */
export function strongestBin(powers: Float32Array, from: number, to: number): number {
  let top = from;
  for (let at = from; at < to; at++) if (powers[at] > powers[top]) top = at;
  if (top === from || top === to - 1) return top;
  const [before, own, after] = [Math.log(powers[top - 1]), Math.log(powers[top]), Math.log(powers[top + 1])];
  return top + ((before - after) / (2 * (before - 2 * own + after)) || 0);
}

/** Makes one of rises that overlap or nearly meet. The one that rises most speaks for it. */
export function joinRises(rises: readonly Rise[], criteria: BandCriteria): Rise[] {
  const joined: Rise[] = [];
  const gapFrames = JOINED_STEPS * 2 * windowFor(criteria);
  for (const next of rises.toSorted((a, b) => a.from - b.from)) {
    const last = joined.at(-1);
    if (!last || next.from > last.to + gapFrames) {
      joined.push(next);
      continue;
    }
    const channels = [...new Set([...last.channels, ...next.channels])].sort((a, b) => a - b);
    joined[joined.length - 1] = {
      ...(next.riseDb > last.riseDb ? next : last),
      from: last.from,
      to: Math.max(last.to, next.to),
      channels,
    };
  }
  return joined;
}

/** The rises in the blocks that a range touches, to be joined. They are the same however a track is cut into ranges. */
export function* findRises(track: TrackAudio, range: Range, criteria: BandCriteria): Steps<Rise[]> {
  const finder = new BandFinder(track, criteria);
  const blockFrames = BLOCK_STEPS * finder.stepFrames;
  const found: Rise[] = [];
  for (let index = Math.floor(range.from / blockFrames); index * blockFrames < range.to; index++) {
    found.push(...finder.risesIn(index));
    yield Math.min(range.to, (index + 1) * blockFrames);
  }
  return found;
}

export interface BandRequest {
  readonly track: TrackAudio;
  readonly criteria: BandCriteria;
  /** In the order in which they are to be searched. */
  readonly stretches: readonly Range[];
  /** Shared by the threads: how many stretches have been claimed. Setting it to their number ends the search. */
  readonly claimed: Int32Array;
}
