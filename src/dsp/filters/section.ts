/** A biquad: y = b0·x + b1·x₁ + b2·x₂ − a1·y₁ − a2·y₂. Filters are rows of them. */
export type Section = readonly [b0: number, b1: number, b2: number, a1: number, a2: number];

/** Divides out `a0`. */
export function sectionOf([b0, b1, b2]: readonly number[], [a0, a1, a2]: readonly number[]): Section {
  return [b0 / a0, b1 / a0, b2 / a0, a1 / a0, a2 / a0];
}

/** The gain of a row of sections at a frequency, given as a share of the rate. */
export function gainOf(sections: readonly Section[], frequency: number): number {
  const [cosine, sine] = [Math.cos(2 * Math.PI * frequency), Math.sin(2 * Math.PI * frequency)];
  const size = (c0: number, c1: number, c2: number): number => Math.hypot((c0 + c2) * cosine + c1, (c0 - c2) * sine);
  return sections.reduce((gain, [b0, b1, b2, a1, a2]) => (gain * size(b0, b1, b2)) / size(1, a1, a2), 1);
}

/** How far a filter must ring down to be lost in the rounding of doubles, with a wide margin. */
const FORGOTTEN = 1e-24;

/** After how many frames a filter has forgotten its input. It is infinite for one that is not stable. */
export function memoryFramesOf(sections: readonly Section[]): number {
  return sections.reduce((frames, [, , , a1, a2]) => {
    const discriminant = a1 * a1 - 4 * a2;
    const radius = discriminant < 0 ? Math.sqrt(a2) : (Math.abs(a1) + Math.sqrt(discriminant)) / 2;
    return radius < 1 ? frames + 2 + Math.ceil(Math.log(FORGOTTEN) / Math.log(radius)) : Number.POSITIVE_INFINITY;
  }, 0);
}
