import { toDecibels } from '../level.ts';

export const ABSOLUTE_GATE_LUFS = -70;
const BINS_PER_LU = 100;
/** Up to +130 LUFS, since float audio may go far over full scale. */
const BINS = 200 * BINS_PER_LU;

/** The blocks that pass the absolute gate, sorted by loudness into bins: | count | total power |. It never grows. */
export type Histogram = Float64Array;

/** All that a meter has gathered. It is plain data, and those of a recording's parts add up to that of the whole. */
export interface LoudnessTally {
  /** Blocks of 400 ms. */
  readonly momentary: Histogram;
  /** Blocks of 3 s. */
  readonly shortTerm: Histogram;
  peak: number;
}

export interface Loudness {
  /** In LUFS. It is -Infinity for silence, and for less than 400 ms. */
  readonly integrated: number;
  /** In LU, to EBU Tech 3342. */
  readonly range: number;
  /** In dBTP. */
  readonly truePeak: number;
}

export function lufsOf(power: number): number {
  return -0.691 + 10 * Math.log10(power);
}

export function emptyTally(): LoudnessTally {
  return { momentary: new Float64Array(2 * BINS), shortTerm: new Float64Array(2 * BINS), peak: 0 };
}

export function addBlock(histogram: Histogram, power: number): void {
  const bin = Math.min(BINS - 1, Math.floor((lufsOf(power) - ABSOLUTE_GATE_LUFS) * BINS_PER_LU));
  if (!(bin >= 0)) return;
  histogram[2 * bin]++;
  histogram[2 * bin + 1] += power;
}

export function addTally(tally: LoudnessTally, other: LoudnessTally): void {
  for (let at = 0; at < 2 * BINS; at++) {
    tally.momentary[at] += other.momentary[at];
    tally.shortTerm[at] += other.shortTerm[at];
  }
  tally.peak = Math.max(tally.peak, other.peak);
}

interface Bin {
  count: number;
  power: number;
}

function total(bins: readonly Bin[]): Bin {
  return bins.reduce((sum, bin) => ({ count: sum.count + bin.count, power: sum.power + bin.power }), {
    count: 0,
    power: 0,
  });
}

function meanLufs({ count, power }: Bin): number {
  return lufsOf(count > 0 ? power / count : 0);
}

/** The bins that are no more than `gateLu` below the mean of all, quietest first. */
function gated(histogram: Histogram, gateLu: number): Bin[] {
  const bins: Bin[] = [];
  for (let at = 0; at < 2 * BINS; at += 2)
    if (histogram[at] > 0) bins.push({ count: histogram[at], power: histogram[at + 1] });
  const gateLufs = meanLufs(total(bins)) - gateLu;
  return bins.filter((bin) => meanLufs(bin) > gateLufs);
}

/** By nearest rank, as ffmpeg does. In a short fade-out, the next block can be tenths of a unit away. */
function percentile(bins: readonly Bin[], share: number): number {
  let rank = Math.max(0, Math.round(total(bins).count * share) - 1);
  for (const bin of bins) {
    rank -= bin.count;
    if (rank < 0) return meanLufs(bin);
  }
  return 0;
}

export function loudnessOf({ momentary, shortTerm, peak }: LoudnessTally): Loudness {
  const spread = gated(shortTerm, 20);
  return {
    integrated: meanLufs(total(gated(momentary, 10))),
    range: percentile(spread, 0.95) - percentile(spread, 0.1),
    truePeak: toDecibels(peak),
  };
}
