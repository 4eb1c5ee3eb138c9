import { type Curve, curveAt } from '../curve.ts';
import { fromDecibels } from '../level.ts';

/**
 * The gain that a Fourier filter gives each frequency: a curve of decibels over octaves from 1 Hz,
 * or a band with sharp edges that is all that passes, or all that does not.
 */
export type Response = Curve | { readonly fromHz: number; readonly toHz: number; readonly passes: boolean };

export function responseAt(response: Response, frequencyHz: number): number {
  if ('points' in response) return fromDecibels(curveAt(response, Math.log2(Math.max(frequencyHz, Number.MIN_VALUE))));
  return (frequencyHz >= response.fromHz && frequencyHz <= response.toHz) === response.passes ? 1 : 0;
}

export interface SoftCutoff {
  readonly kind: 'lowpass' | 'highpass';
  /** The width, centred on the cutoff, over which the gain goes between 1 and 0. */
  readonly softnessOctaves: number;
}

/** The gain at so many octaves above the cutoff. */
export function softCutoffAt({ kind, softnessOctaves }: SoftCutoff, octaves: number): number {
  const across = (kind === 'highpass' ? octaves : -octaves) / softnessOctaves;
  return across <= -0.5 ? 0 : across >= 0.5 ? 1 : (1 + Math.sin(Math.PI * across)) / 2;
}
