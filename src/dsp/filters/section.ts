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

/** How far a filter must ring down. It leaves 60 dB of room for poles that coincide, and for gain that follows. */
const FORGOTTEN = 1e-9;

/** After how many frames a filter has forgotten its input. It is infinite for one that is not stable. */
export function memoryFramesOf(sections: readonly Section[]): number {
  let [slowest, boost] = [0, Math.max(1, gainOf(sections, 0), gainOf(sections, 0.5))];
  for (const [, , , a1, a2] of sections) {
    const discriminant = a1 * a1 - 4 * a2;
    slowest = Math.max(slowest, discriminant < 0 ? Math.sqrt(a2) : (Math.abs(a1) + Math.sqrt(discriminant)) / 2);
    const resonance = Math.atan2(Math.sqrt(Math.max(0, -discriminant)), -a1) / (2 * Math.PI);
    boost = Math.max(boost, gainOf(sections, resonance));
  }
  if (!(slowest < 1 && Number.isFinite(boost))) return Number.POSITIVE_INFINITY;
  return 16 * sections.length + Math.ceil(Math.log(FORGOTTEN / boost) / Math.log(slowest));
}
