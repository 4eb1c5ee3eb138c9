import { MOST_ORDER } from './loops.ts';
/** Finds the linear predictor of a block that is likely to cost the fewest bits. One serves block after block. */
export class Predictor {
  order = 0;
  /** About what the block will take. */
  bits = 0;
  private readonly weights = new Float64Array(MOST_ORDER);
  private readonly trial = new Float64Array(MOST_ORDER);

  /** Levinson and Durbin's recursion. Each order is priced by what it leaves, and by `orderBits` for its weight and first sample. */
  fit(lags: Float64Array, count: number, wastedBits: number, orderBits: number): void {
    const { trial } = this;
    const scale = 0.5 / count / 4 ** wastedBits;
    let error = lags[0];
    this.order = 0;
    this.bits = error > 0 ? Number.POSITIVE_INFINITY : 0;
    for (let order = 1; order <= MOST_ORDER && order < count && error > 0; order++) {
      let reflection = lags[order];
      for (let i = 1; i < order; i++) reflection -= trial[i - 1] * lags[order - i];
      reflection /= error;
      for (let i = 0, j = order - 2; i <= j; i++, j--) {
        const early = trial[i];
        trial[i] -= reflection * trial[j];
        if (i < j) trial[j] -= reflection * early;
      }
      trial[order - 1] = reflection;
      error *= 1 - reflection * reflection;
      // A residual takes a bit even where it is nothing, and rounding leaves a little of any.
      const bits = (count - order) * (3 + 0.5 * Math.log2(Math.max(0, error) * scale + 0.06)) + order * orderBits;
      if (bits >= this.bits) continue;
      this.order = order;
      this.bits = bits;
      this.weights.set(trial);
    }
  }

  /** Writes the weights as integers of `precision` bits, and returns the shift that scales them back, or -1 if none does. */
  quantize(precision: number, out: Int32Array): number {
    const { weights, order } = this;
    let largest = 0;
    for (let i = 0; i < order; i++) largest = Math.max(largest, Math.abs(weights[i]));
    const shift = Math.min(15, precision - 2 - Math.floor(Math.log2(largest)));
    if (!(shift >= 0) || order === 0) return -1;
    const limit = 1 << (precision - 1);
    out.fill(0);
    // What rounding takes from one weight is given to the next.
    for (let i = 0, owed = 0; i < order; i++) {
      owed += weights[i] * (1 << shift);
      out[i] = Math.max(-limit, Math.min(limit - 1, Math.round(owed)));
      owed -= out[i];
    }
    return shift;
  }
}
