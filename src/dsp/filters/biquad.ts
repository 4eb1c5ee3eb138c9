import { type Section, sectionOf } from './section.ts';

/** Where a biquad acts and how widely. Frequencies are shares of the rate. */
export interface Band {
  readonly centre: number;
  readonly q: number;
}

/** The band between two edges: its centre is their geometric mean, and its width their distance in octaves. */
export function bandBetween(low: number, high: number): Band {
  const centre = Math.sqrt(low * high);
  const angle = 2 * Math.PI * centre;
  return { centre, q: 1 / (2 * Math.sinh((Math.log(high / low) * angle) / (2 * Math.sin(angle)))) };
}

/** A high shelf is a low shelf mirrored about a quarter of the rate. */
function shelf(cosine: number, alpha: number, root: number, side: 1 | -1): Section {
  const slope = 2 * Math.sqrt(root) * alpha;
  const terms = (mirrored: number): number[] => {
    const base = root + 1 - (root - 1) * mirrored;
    return [base + slope, 2 * (root - 1 - (root + 1) * mirrored), base - slope];
  };
  const [[b0, b1, b2], [a0, a1, a2]] = [terms(side * cosine), terms(-side * cosine)];
  return sectionOf([root * b0, side * root * b1, root * b2], [a0, -side * a1, a2]);
}

function overPlainPoles(zeros: readonly number[], cosine: number, alpha: number): Section {
  return sectionOf(zeros, [1 + alpha, -2 * cosine, 1 - alpha]);
}

/** The forms of Bristow-Johnson's Audio EQ Cookbook. `root` is the square root of the gain. */
const DESIGNS = {
  lowpass: (cosine, alpha) => overPlainPoles([(1 - cosine) / 2, 1 - cosine, (1 - cosine) / 2], cosine, alpha),
  highpass: (cosine, alpha) => overPlainPoles([(1 + cosine) / 2, -1 - cosine, (1 + cosine) / 2], cosine, alpha),
  bandpass: (cosine, alpha) => overPlainPoles([alpha, 0, -alpha], cosine, alpha),
  notch: (cosine, alpha) => overPlainPoles([1, -2 * cosine, 1], cosine, alpha),
  peaking: (cosine, alpha, root) =>
    overPlainPoles([1 + alpha * root, -2 * cosine, 1 - alpha * root], cosine, alpha / root),
  lowshelf: (cosine, alpha, root) => shelf(cosine, alpha, root, 1),
  highshelf: (cosine, alpha, root) => shelf(cosine, alpha, root, -1),
} satisfies Record<string, (cosine: number, alpha: number, root: number) => Section>;

export type BiquadKind = keyof typeof DESIGNS;

/** `gain` is for the peaking and shelf kinds. */
export function biquad(kind: BiquadKind, { centre, q }: Band, gain = 1): Section {
  const angle = 2 * Math.PI * centre;
  return DESIGNS[kind](Math.cos(angle), Math.sin(angle) / (2 * q), Math.sqrt(gain));
}

/** Notches of one width, at a fundamental and at as many of its multiples, up to `count` in all, as the rate holds. */
export function humNotches(fundamental: number, count: number, width: number): Section[] {
  return Array.from({ length: count }, (_, harmonic) => (harmonic + 1) * fundamental)
    .filter((centre) => centre < 0.5)
    .map((centre) => DESIGNS.notch(Math.cos(2 * Math.PI * centre), Math.tan(Math.PI * width)));
}
