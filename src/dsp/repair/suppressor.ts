import { type BinRows, binRows } from './bin-rows.ts';

/** How long the first estimate of the wanted sound leans on the past. */
export const SUPPRESSOR_SECONDS = 0.2;
/** The share that each neighbouring bin has in the second. */
const NEIGHBOUR = 0.15;

/**
 * A Wiener filter for one channel. The decision-directed estimate of Ephraim and Malah keeps noise from twittering,
 * but is a window late, so a second estimate is made from what the first would let through, as Plapous does.
 */
export class Suppressor {
  private readonly memory: number;
  private readonly rows: BinRows;
  private readonly noise: Float64Array;
  private readonly clean: Float64Array;
  /** With the spare bin after the last. */
  private readonly ratios: Float64Array;

  /** `floor` is the gain of a bin that holds only noise. Without `simd`, plain TypeScript does the same work. */
  constructor(
    private readonly bins: number,
    hopSeconds: number,
    private readonly floor: number,
    simd = true,
  ) {
    this.memory = Math.exp(-hopSeconds / SUPPRESSOR_SECONDS);
    this.rows = binRows(bins + 1, [3], simd);
    [this.noise, this.clean, this.ratios] = this.rows.groups[0];
  }

  /** Sets the power of the noise in each bin, for the windows from now on. */
  expect(powers: Float64Array): void {
    const { noise, bins } = this;
    for (let bin = 0; bin < bins; bin++) noise[bin] = powers[bin] + 1e-30;
  }

  reduce(spectrum: Float64Array): void {
    const { bins, clean, noise, ratios } = this;
    const { steps, spectrum: own } = this.rows;
    own.set(spectrum);
    steps.estimate(ratios.byteOffset, clean.byteOffset, own.byteOffset, noise.byteOffset, bins, this.memory);
    ratios[bins] = 0;
    steps.suppress(own.byteOffset, ratios.byteOffset, bins, NEIGHBOUR, this.floor);
    spectrum.set(own.subarray(0, 2 * bins));
  }
}
