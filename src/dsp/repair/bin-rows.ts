// Rows of powers in the memory of kernels/bins.ts, and the plain twin of its steps.

import { loadKernel } from '../../system/kernel/index.ts';
import { recycled } from '../recycling.ts';

/** Rows are given by their positions in bytes. A spectrum takes two. */
export interface BinSteps {
  lower(out: number, a: number, b: number, bins: number): void;
  raise(out: number, a: number, b: number, bins: number): void;
  add(out: number, row: number, bins: number, weight: number): void;
  divide(out: number, row: number, bins: number): void;
  addPowers(out: number, spectrum: number, bins: number, weight: number): void;
  /**
   * A mean over the next bin to each side, and a share of the frequency more. It uses the row `sums`, which runs from
   * the top, so that the faint bins there are not lost in the rounding of the loud ones.
   */
  blur(out: number, row: number, sums: number, bins: number, share: number): void;
  /**
   * The terms of a weighted mean. A bin whose `smooth` power is under `limit` times its floor gives its `power`, with a
   * weight of 1. Any other gives `hiddenFactor` times its floor, with `hiddenWeight`.
   */
  weigh(
    values: number,
    weights: number,
    power: number,
    smooth: number,
    floor: number,
    bins: number,
    limit: number,
    hiddenWeight: number,
    hiddenFactor: number,
  ): void;
  /** The ratios of wanted sound to noise. `clean` has the power that was left in the last window, and gets this one's. */
  estimate(ratios: number, clean: number, spectrum: number, noise: number, bins: number, memory: number): void;
  /** Gives each bin the Wiener gain of its ratio, in which those on either side have a share, even past the ends. */
  suppress(spectrum: number, ratios: number, bins: number, neighbour: number, floor: number): void;
}

function plainSteps(numbers: Float64Array): BinSteps {
  const at = (row: number, bin: number): number => numbers[row / 8 + bin];
  const powerAt = (spectrum: number, bin: number): number =>
    at(spectrum, 2 * bin) * at(spectrum, 2 * bin) + at(spectrum, 2 * bin + 1) * at(spectrum, 2 * bin + 1);
  const fill = (out: number, bins: number, value: (bin: number) => number): void => {
    for (let bin = 0; bin < bins; bin++) numbers[out / 8 + bin] = value(bin);
  };
  return {
    lower: (out, a, b, bins) => fill(out, bins, (bin) => Math.min(at(a, bin), at(b, bin))),
    raise: (out, a, b, bins) => fill(out, bins, (bin) => Math.max(at(a, bin), at(b, bin))),
    add: (out, row, bins, weight) => fill(out, bins, (bin) => at(out, bin) + weight * at(row, bin)),
    divide: (out, row, bins) => fill(out, bins, (bin) => at(out, bin) / at(row, bin)),
    addPowers: (out, spectrum, bins, weight) =>
      fill(out, bins, (bin) => at(out, bin) + weight * powerAt(spectrum, bin)),
    blur(out, row, sums, bins, share) {
      numbers[sums / 8 + bins] = 0;
      for (let bin = bins - 1; bin >= 0; bin--) numbers[sums / 8 + bin] = at(sums, bin + 1) + at(row, bin);
      fill(out, bins, (bin) => {
        const reach = 1 + Math.floor(bin * share);
        const from = Math.max(0, bin - reach);
        const to = Math.min(bins, bin + reach + 1);
        return (at(sums, from) - at(sums, to)) / (to - from);
      });
    },
    weigh(values, weights, power, smooth, floor, bins, limit, hiddenWeight, hiddenFactor) {
      const shows = (bin: number): boolean => at(smooth, bin) < limit * at(floor, bin);
      fill(values, bins, (bin) => (shows(bin) ? at(power, bin) : hiddenWeight * hiddenFactor * at(floor, bin)));
      fill(weights, bins, (bin) => (shows(bin) ? 1 : hiddenWeight));
    },
    estimate(ratios, clean, spectrum, noise, bins, memory) {
      for (let bin = 0; bin < bins; bin++) {
        const power = powerAt(spectrum, bin);
        const own = at(noise, bin);
        const wanted = memory * at(clean, bin) + (1 - memory) * Math.max(power - own, 0);
        // The Wiener gain over the noise, so that one division serves for both.
        const inverse = wanted / ((wanted + own) * own);
        const share = inverse * own;
        numbers[clean / 8 + bin] = share * (share * power);
        numbers[ratios / 8 + bin] = inverse * (share * power) + share;
      }
    },
    suppress(spectrum, ratios, bins, neighbour, floor) {
      for (let bin = 0; bin < bins; bin++) {
        const ratio = (1 - 2 * neighbour) * at(ratios, bin) + neighbour * (at(ratios, bin - 1) + at(ratios, bin + 1));
        const gain = Math.max(ratio / (ratio + 1), floor);
        numbers[spectrum / 8 + 2 * bin] *= gain;
        numbers[spectrum / 8 + 2 * bin + 1] *= gain;
      }
    },
  };
}

export interface BinRows {
  readonly steps: BinSteps;
  readonly groups: Float64Array[][];
  /** Room for one. */
  readonly spectrum: Float64Array;
}

/**
 * Groups of empty rows, so many in each. Every row has spare numbers on both sides. Without `simd`, plain TypeScript
 * does the same work.
 */
export function binRows(bins: number, counts: readonly number[], simd: boolean): BinRows {
  const rowBytes = 64 * Math.ceil((bins + 3) / 8);
  const allBytes = rowBytes * counts.reduce((sum, count) => sum + count, 2);
  const { memory, exports } = recycled(`bins ${allBytes} ${simd}`, () => loadKernel<BinSteps>('bins', allBytes, simd));
  const numbers = new Float64Array(memory).fill(0, 0, allBytes / 8);
  let rows = 2;
  return {
    steps: exports ?? plainSteps(numbers),
    groups: counts.map((length) => Array.from({ length }, () => new Float64Array(memory, rowBytes * rows++, bins))),
    spectrum: numbers.subarray(0, 2 * bins),
  };
}
