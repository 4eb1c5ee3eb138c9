import type { Range } from '../../project/index.ts';

/** One of the two things that are lined up, as one channel. */
export interface Recording {
  readonly range: Range;
  /** Fills `out` from a frame on, with silence outside the range. */
  read(from: number, out: Float64Array): void;
}

/** The reference has at `frame + lag` what the other recording has at `frame`. */
export interface Match {
  readonly frame: number;
  readonly lag: number;
  /** In standard deviations of what chance gives. */
  readonly strength: number;
}

export function powerOfTwoFrom(least: number): number {
  return 2 ** Math.max(3, Math.ceil(Math.log2(least)));
}

/** Turns the spectrum `a` into that of its correlation with `b`. */
export function crossSpectrum(a: Float64Array, b: Float64Array): void {
  for (let at = 0; at < a.length; at += 2) {
    const re = a[at] * b[at] + a[at + 1] * b[at + 1];
    a[at + 1] = a[at + 1] * b[at] - a[at] * b[at + 1];
    a[at] = re;
  }
}
