// Rows of powers in the memory of kernels/bins.ts, and the plain twin of its steps.

import { loadKernel } from '../../system/kernel/index.ts';

/** Rows are given by their positions in bytes. */
export interface BinSteps {
  lower(out: number, row: number, bins: number): void;
  raise(out: number, row: number, bins: number): void;
  /**
   * Adds a row to a weighted mean. A bin whose `smooth` power is under `limit` times its floor adds its `power`. Any
   * other adds `hiddenFactor` times its floor, with `hiddenWeight` times the weight.
   */
  weigh(
    sums: number,
    weights: number,
    power: number,
    smooth: number,
    floor: number,
    bins: number,
    weight: number,
    limit: number,
    hiddenWeight: number,
    hiddenFactor: number,
  ): void;
}

function plainSteps(memory: Float64Array): BinSteps {
  const choosing =
    (choose: (a: number, b: number) => number): BinSteps['lower'] =>
    (out, row, bins) => {
      for (let bin = 0; bin < bins; bin++) memory[out / 8 + bin] = choose(memory[out / 8 + bin], memory[row / 8 + bin]);
    };
  return {
    lower: choosing(Math.min),
    raise: choosing(Math.max),
    weigh(sums, weights, power, smooth, floors, bins, weight, limit, hiddenWeight, hiddenFactor) {
      for (let bin = 0; bin < bins; bin++) {
        const floor = memory[floors / 8 + bin];
        const shows = memory[smooth / 8 + bin] < limit * floor;
        memory[sums / 8 + bin] += weight * (shows ? memory[power / 8 + bin] : hiddenWeight * hiddenFactor * floor);
        memory[weights / 8 + bin] += shows ? weight : hiddenWeight * weight;
      }
    },
  };
}

/** Groups of empty rows, so many in each. Without `simd`, plain TypeScript does the same work. */
export function binRows(
  bins: number,
  counts: readonly number[],
  simd: boolean,
): { steps: BinSteps; groups: Float64Array[][] } {
  const rowBytes = 16 * Math.ceil(bins / 2);
  const { memory, exports } = loadKernel<BinSteps>('bins', rowBytes * counts.reduce((sum, count) => sum + count), simd);
  let rows = 0;
  return {
    steps: exports ?? plainSteps(new Float64Array(memory)),
    groups: counts.map((length) => Array.from({ length }, () => new Float64Array(memory, rowBytes * rows++, bins))),
  };
}
