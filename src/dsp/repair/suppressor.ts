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
  /** The power that was left in each bin of the last window. */
  private readonly clean: Float64Array;
  /** Of wanted sound to noise, with a spare bin at each end. */
  private readonly ratios: Float64Array;

  /** `floor` is the gain of a bin that holds only noise. */
  constructor(
    bins: number,
    hopSeconds: number,
    private readonly floor: number,
  ) {
    this.memory = Math.exp(-hopSeconds / SUPPRESSOR_SECONDS);
    this.clean = new Float64Array(bins);
    this.ratios = new Float64Array(bins + 2);
  }

  reduce(spectrum: Float64Array, noise: Float64Array): void {
    const { clean, ratios, memory, floor } = this;
    for (let bin = 0; bin < clean.length; bin++) {
      const power = spectrum[2 * bin] * spectrum[2 * bin] + spectrum[2 * bin + 1] * spectrum[2 * bin + 1];
      const own = noise[bin] + 1e-30;
      // The excess if there is any, without a branch that noise would make a matter of chance.
      const excess = (power - own + Math.abs(power - own)) / 2;
      const wanted = memory * clean[bin] + (1 - memory) * excess;
      const share = wanted / (wanted + own);
      clean[bin] = share * share * power;
      ratios[bin + 1] = clean[bin] / own + share;
    }
    for (let bin = 0; bin < clean.length; bin++) {
      const ratio = (1 - 2 * NEIGHBOUR) * ratios[bin + 1] + NEIGHBOUR * (ratios[bin] + ratios[bin + 2]);
      const share = ratio / (ratio + 1);
      // The greater of the two, again without a branch.
      const gain = (share + floor + Math.abs(share - floor)) / 2;
      spectrum[2 * bin] *= gain;
      spectrum[2 * bin + 1] *= gain;
    }
  }
}
