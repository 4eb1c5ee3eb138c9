/**
 * What is known of a stretch of audio: six numbers for each channel, one channel after another.
 *
 *     | MIN | MAX | SUM | SQUARES | CLIPPED | ZEROS |
 *
 * CLIPPED counts the samples at full scale or beyond. ZEROS is a hint for finding dropouts: where the stretch meets a
 * run of ZERO_RUN_FRAMES exact zeros, it is above 0 in the stretch or in one beside it, however the audio was cut up.
 */
export type Summary = Float64Array;

export const MIN = 0;
export const MAX = 1;
export const SUM = 2;
export const SQUARES = 3;
export const CLIPPED = 4;
export const ZEROS = 5;
export const FIELDS = 6;

export const ZERO_RUN_FRAMES = 32;

/** Makes `summary` that of no audio at all. */
export function clearSummary(summary: Summary): Summary {
  for (let at = 0; at < summary.length; at += FIELDS) {
    summary[at + MIN] = Number.POSITIVE_INFINITY;
    summary[at + MAX] = Number.NEGATIVE_INFINITY;
    summary[at + SUM] = summary[at + SQUARES] = summary[at + CLIPPED] = summary[at + ZEROS] = 0;
  }
  return summary;
}

export function emptySummary(channels: number): Summary {
  return clearSummary(new Float64Array(channels * FIELDS));
}

/** Adds the summary at `offset` in `other`. Its sums are scaled by `weight`, for when it stands in for another length. */
export function addSummary(summary: Summary, other: Float64Array | Float32Array, offset = 0, weight = 1): void {
  for (let at = 0, from = offset; at < summary.length; at += FIELDS, from += FIELDS) {
    if (other[from + MIN] < summary[at + MIN]) summary[at + MIN] = other[from + MIN];
    if (other[from + MAX] > summary[at + MAX]) summary[at + MAX] = other[from + MAX];
    summary[at + SUM] += other[from + SUM] * weight;
    summary[at + SQUARES] += other[from + SQUARES] * weight;
    summary[at + CLIPPED] += other[from + CLIPPED] * weight;
    summary[at + ZEROS] += other[from + ZEROS] * weight;
  }
}

export function addSilence(summary: Summary): void {
  for (let at = 0; at < summary.length; at += FIELDS) {
    summary[at + MIN] = Math.min(summary[at + MIN], 0);
    summary[at + MAX] = Math.max(summary[at + MAX], 0);
  }
}

/** Makes `summary` that of the same audio times `gain`. What had clipped still counts as clipped, unless silenced. */
export function scaleSummary(summary: Summary, gain: number): void {
  for (let at = 0; at < summary.length; at += FIELDS) {
    if (summary[at + MIN] > summary[at + MAX]) continue;
    summary[at + MIN] *= gain;
    summary[at + MAX] *= gain;
    summary[at + SUM] *= gain;
    summary[at + SQUARES] *= gain * gain;
    if (gain === 0) summary[at + CLIPPED] = 0;
  }
}

/** The greatest magnitude in any channel, or 0 for no audio. */
export function peakOf(summary: Summary): number {
  let peak = 0;
  for (let at = 0; at < summary.length; at += FIELDS) peak = Math.max(peak, -summary[at + MIN], summary[at + MAX]);
  return peak;
}

/** The levels of one channel, with full scale at 1. */
export interface ChannelStats {
  readonly min: number;
  readonly max: number;
  readonly rms: number;
  readonly dc: number;
  readonly clipped: number;
}

/** `frames` is how many the summary is of. */
export function statsOf(summary: Summary, frames: number): ChannelStats[] {
  return Array.from({ length: summary.length / FIELDS }, (_, channel) => {
    const own = summary.subarray(channel * FIELDS);
    if (frames === 0) return { min: 0, max: 0, rms: 0, dc: 0, clipped: 0 };
    const [rms, dc] = [Math.sqrt(own[SQUARES] / frames), own[SUM] / frames];
    return { min: own[MIN], max: own[MAX], rms, dc, clipped: own[CLIPPED] };
  });
}

/** Judges the summary that starts at `offset`. It says yes if the audio may hold what is looked for. */
export type SummaryTest = (values: Float32Array | Float64Array, offset: number) => boolean;

/** A stretch that passed a test. If it comes with no summary, it passed only for want of one of its own. */
export interface Cell {
  readonly from: number;
  readonly to: number;
  readonly values?: Float32Array | Float64Array;
  readonly offset?: number;
}

/** How far a summary can be trusted, best first. A summary of several parts is as good as its worst. */
export const Quality = {
  Exact: 0,
  /** Some of it has not been scanned yet, and a small sample stands in. */
  Sampled: 1,
  /** Time ran out, and a wider stretch stands in. Asking again does better. */
  Rough: 2,
  /** Time ran out, and nothing stands in. */
  Missing: 3,
} as const;
export type Quality = (typeof Quality)[keyof typeof Quality];

export function worse(a: Quality, b: Quality): Quality {
  return a > b ? a : b;
}

/** The same with a gain for each channel, which may be negative. Only what is over full scale now counts as clipped. */
export function rescaleSummary(summary: Summary, gains: readonly number[]): Summary {
  for (let channel = 0, at = 0; channel < gains.length; channel++, at += FIELDS) {
    const gain = gains[channel];
    if (summary[at + MIN] > summary[at + MAX]) continue;
    const [a, b] = [summary[at + MIN] * gain, summary[at + MAX] * gain];
    summary[at + MIN] = Math.min(a, b);
    summary[at + MAX] = Math.max(a, b);
    summary[at + SUM] *= gain;
    summary[at + SQUARES] *= gain * gain;
    // How many are is not known.
    summary[at + CLIPPED] = Number(Math.max(Math.abs(a), Math.abs(b)) >= 1);
  }
  return summary;
}
