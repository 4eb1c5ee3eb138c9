import { loadSteps, type Steps } from './steps.ts';

/**
 * The Fourier transform of real samples.
 *
 * A spectrum has `size + 2` numbers: the real and imaginary part of each bin, from 0 Hz to half the rate.
 * It is not scaled, so a full-scale sine on a bin has the magnitude `size / 2`.
 */
export class RealFft {
  private readonly steps: Steps;
  private readonly work: Float64Array;
  private readonly spectrum: Float64Array;
  private readonly samples: Float64Array;
  private readonly gains: Float64Array;

  /** `size` is a power of two, at least 8. Without `simd`, fft.js does the work. */
  constructor(
    readonly size: number,
    simd = true,
  ) {
    const { memory, steps, regions } = loadSteps(size, [size + 2, size / 2 + 1], simd);
    this.steps = steps;
    this.work = memory.subarray(0, size);
    this.spectrum = memory.subarray(regions[0], regions[0] + size + 2);
    this.samples = this.spectrum.subarray(0, size);
    this.gains = memory.subarray(regions[1], regions[1] + size / 2 + 1).fill(1 / size);
  }

  /** Fills `spectrum` from `size` samples. */
  forward(samples: Float64Array, spectrum: Float64Array): void {
    this.work.set(samples);
    this.steps.forward(this.spectrum.byteOffset);
    spectrum.set(this.spectrum);
  }

  /** Undoes `forward`. */
  inverse(spectrum: Float64Array, samples: Float64Array): void {
    this.spectrum.set(spectrum);
    this.steps.inverse(this.spectrum.byteOffset, this.gains.byteOffset, this.samples.byteOffset);
    samples.set(this.samples);
  }
}
