// The steps of kernels/fourier.ts, their plain twin, and the memory that both work in.

import FFT from 'fft.js';
import { loadKernel } from '../../system/kernel/index.ts';

/** Positions and strides are in bytes. The work area is at 0. */
export interface Steps {
  /** Transforms the samples in the work area, which it uses up. */
  forward(spectrum: number): void;
  /** Puts at `to` `size` times the samples of a spectrum with a gain on each bin. */
  inverse(spectrum: number, gains: number, to: number): void;
  /** `forward`, of one channel of interleaved samples times a window. Bins above `top` may be left out. */
  analyse(from: number, stride: number, window: number, spectrum: number, top: number): void;
  /**
   * Adds what `inverse` would give, times a window, to a ring of `size` sums, from `start` bytes into it. The gains
   * above the bin `top` must be 0.
   */
  synthesize(spectrum: number, gains: number, window: number, sums: number, start: number, top: number): void;
  /** Moves an even number of sums to one channel of `out`, and leaves zeros. */
  take(sums: number, frames: number, out: number, stride: number): void;
}

interface Exports extends Steps {
  setUp(size: number, work: number, roots: number, order: number, turns: number): void;
}

function plainSteps(memory: Float64Array, size: number): Steps {
  const [fft, bins, samples] = [new FFT(size), new Float64Array(2 * size), new Float64Array(2 * size)];
  return {
    forward(spectrum) {
      fft.realTransform(bins, memory.subarray(0, size));
      bins[1] = bins[size + 1] = 0;
      memory.set(bins.subarray(0, size + 2), spectrum / 8);
    },
    inverse(spectrum, gains, to) {
      for (let i = 0; i < size + 2; i++) bins[i] = memory[spectrum / 8 + i] * memory[gains / 8 + (i >> 1)];
      fft.completeSpectrum(bins);
      fft.inverseTransform(samples, bins);
      for (let i = 0; i < size; i++) memory[to / 8 + i] = size * samples[2 * i];
    },
    analyse(from, stride, window, spectrum) {
      for (let i = 0; i < size; i++) memory[i] = memory[(from + i * stride) / 8] * memory[window / 8 + i];
      this.forward(spectrum);
    },
    synthesize(spectrum, gains, window, sums, start) {
      this.inverse(spectrum, gains, 0);
      for (let i = 0; i < size; i++) memory[sums / 8 + ((start / 8 + i) % size)] += memory[i] * memory[window / 8 + i];
    },
    take(sums, frames, out, stride) {
      for (let i = 0; i < frames; i++) memory[(out + i * stride) / 8] = memory[sums / 8 + i];
      memory.fill(0, sums / 8, sums / 8 + frames);
    },
  };
}

/** Between regions, in numbers, so that the same place in each does not compete for one set of the cache. */
const GAP = 24;

/**
 * `size` is a power of two, at least 8. The caller gets regions of the given lengths, whose starts are in `regions`.
 * Both are counted in numbers. Without `simd`, fft.js does the work.
 *
 *     | work area | three roots for each butterfly | the place of each element | turns for untangling | regions |
 */
export function loadSteps(
  size: number,
  lengths: readonly number[],
  simd = true,
): { memory: Float64Array; steps: Steps; regions: number[] } {
  const elements = size / 4;
  const starts = [0];
  for (const length of [size, 1.5 * elements, elements / 2, 3 * elements, ...lengths])
    starts.push(starts[starts.length - 1] + 8 * Math.ceil(length / 8) + GAP);
  const [, roots, order, turns, ...regions] = starts;
  const kernel = loadKernel<Exports>('fourier', 8 * starts[starts.length - 1], simd);
  const memory = new Float64Array(kernel.memory);
  if (!kernel.exports) return { memory, steps: plainSteps(memory, size), regions };

  const setRoot = (cosineAt: number, sineAt: number, power: number): void => {
    memory[cosineAt] = Math.cos((2 * Math.PI * power) / size);
    memory[sineAt] = -Math.sin((2 * Math.PI * power) / size);
  };
  for (let k = 0, at = roots; k < elements / 4; k++) {
    for (let times = 1; times <= 3; times++, at += 2) setRoot(at, at + 1, 4 * k * times);
  }
  for (let k = 0, at = turns; k <= elements / 2; k++, at += 6) {
    setRoot(at, at + 1, 2 * k);
    setRoot(at + 2, at + 4, k);
    setRoot(at + 3, at + 5, elements - k);
  }
  // The place after the last is that of the first.
  const places = new Int32Array(kernel.memory, 8 * order, elements);
  for (let k = 1; k < elements; k++) places[k] = (places[k >> 1] >> 1) + (k & 1) * 16 * elements;
  kernel.exports.setUp(size, 0, 8 * roots, 8 * order, 8 * turns);
  return { memory, steps: kernel.exports, regions };
}
