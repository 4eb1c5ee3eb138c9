/** Each gives the gain of a fade in, as `t` goes from 0 to 1. A fade out is the same, backwards. */
export const FADE_CURVES = {
  linear: (t: number): number => t,
  'equal-power': (t: number): number => Math.sin((t * Math.PI) / 2),
  's-curve': (t: number): number => (1 - Math.cos(t * Math.PI)) / 2,
  /** Even in decibels over 60 dB, bent to reach silence. */
  exponential: (t: number): number => (1000 ** t - 1) / 999,
};

export type FadeShape = keyof typeof FADE_CURVES;
export const FADE_SHAPES = Object.keys(FADE_CURVES) as FadeShape[];

/**
 * The gain of the incoming side of a crossfade; that of the outgoing side is the same at `1 - t`.
 * It keeps the power constant for two signals whose correlation is `1 - balance`: identical at 0, unrelated at 1.
 */
export function crossfadeGain(t: number, balance: number): number {
  return t / Math.sqrt(1 - 2 * balance * t * (1 - t));
}

/** A fade in or out at a place. It is silent on one side of its length, and full on the other. */
export interface Ramp {
  /** That of a fade, the balance of one side of a crossfade, or a straight bridge over a step in level. */
  readonly shape: FadeShape | number | 'bridge';
  /** Where the whole curve is at 0, and where at 1. Either may come first, and they may lie between frames. */
  readonly silentAt: number;
  readonly fullAt: number;
  /** Outside these frames it leaves the audio alone. */
  readonly from?: number;
  readonly to?: number;
}

const FOREVER = Number.POSITIVE_INFINITY;

export function rampGain({ shape, silentAt, fullAt, from = -FOREVER, to = FOREVER }: Ramp, frame: number): number {
  const t = Math.max(0, (frame - silentAt) / (fullAt - silentAt));
  if (t >= 1 || frame < from || frame >= to) return 1;
  if (typeof shape === 'number') return crossfadeGain(t, shape);
  return shape === 'bridge' ? t : FADE_CURVES[shape](t);
}
