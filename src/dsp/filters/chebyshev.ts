import { biquad } from './biquad.ts';
import type { Section } from './section.ts';

export interface Chebyshev {
  readonly kind: 'lowpass' | 'highpass';
  /** Where the response is 3 dB down, as a share of the rate. */
  readonly cutoff: number;
  /** An even number. */
  readonly poles: number;
  /** How far the pass band dips below its peaks of 1, up to 0.29. At 0 the filter is a Butterworth. */
  readonly ripple: number;
}

/**
 * A Chebyshev type I filter as one section for each pair of poles. Multiplied out into one recursion, the same filter
 * would be unstable at a low cutoff. The sections come in order of rising resonance, so that none overloads the next.
 */
export function chebyshev({ kind, cutoff, poles, ripple }: Chebyshev): Section[] {
  const epsilon = Math.sqrt(1 / (1 - ripple) ** 2 - 1);
  const spread = Math.asinh(1 / epsilon) / poles;
  const halfPower = Math.cosh(Math.acosh(1 / epsilon) / poles);
  // The analogue poles lie on an ellipse with these half axes.
  const [width, height] = epsilon > 0 ? [Math.sinh(spread) / halfPower, Math.cosh(spread) / halfPower] : [1, 1];
  return Array.from({ length: poles / 2 }, (_, pair) => {
    const angle = (Math.PI * (2 * pair + 1)) / (2 * poles);
    const damping = width * Math.cos(angle);
    const radius = Math.hypot(damping, height * Math.sin(angle));
    const warped = Math.tan(Math.PI * cutoff) * (kind === 'lowpass' ? radius : 1 / radius);
    const [b0, b1, b2, a1, a2] = biquad(kind, { centre: Math.atan(warped) / Math.PI, q: radius / (2 * damping) });
    const scale = pair === 0 ? 1 - ripple : 1;
    return [scale * b0, scale * b1, scale * b2, a1, a2];
  });
}
