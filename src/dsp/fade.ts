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
