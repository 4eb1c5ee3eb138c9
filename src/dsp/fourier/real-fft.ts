import FFT from 'fft.js';
import { loadKernel } from '../../system/kernel/index.ts';

/** Positions are in bytes. */
interface Steps {
  /** The complex transform of `bytes` of numbers at `from`. Returns which of the two buffers has the result. */
  transform(from: number, spare: number, bytes: number, roots: number): number;
  /**
   * Turns, in place, the spectrum of even and odd samples taken as complex pairs into that of the real samples,
   * but for its first and last bin. `backwards` does the opposite, and leaves the bins in reverse order.
   */
  untangle(start: number, bytes: number, turns: number, backwards: boolean, scale: number): void;
}

/** The kernel's twin, for a machine without SIMD. It takes about three times as long. */
function plainSteps(memory: Float64Array, size: number): Steps {
  const complex = new FFT(size / 2);
  return {
    transform(from, spare) {
      complex.transform(memory.subarray(spare / 8), memory.subarray(from / 8));
      return spare;
    },
    untangle(start, _, turns, backwards, scale) {
      const bins = memory.subarray(start / 8);
      for (let low = 2, high = size - 2; low <= high; low += 2, high -= 2) {
        const [a, b] = backwards ? [high, low] : [low, high];
        const [evenRe, evenIm] = [bins[a] + bins[b], bins[a + 1] - bins[b + 1]];
        const [restRe, restIm] = [bins[a] - bins[b], bins[a + 1] + bins[b + 1]];
        const [turnRe, turnIm] = [memory[turns / 8 + low], memory[turns / 8 + low + 1]];
        const [oddRe, oddIm] = [restRe * turnRe - restIm * turnIm, restIm * turnRe + restRe * turnIm];
        bins[low] = scale * (evenRe + oddRe);
        bins[low + 1] = scale * (evenIm + oddIm);
        bins[high] = scale * (evenRe - oddRe);
        bins[high + 1] = scale * (oddIm - evenIm);
      }
    },
  };
}

/** Between the buffers, so that the same place in each does not compete for one set of the cache. */
const GAP = 24;

/**
 * The Fourier transform of real samples, at the cost of a complex one of half the size.
 *
 * A spectrum has `size + 2` numbers: the real and imaginary part of each bin, from 0 Hz to half the rate.
 * It is not scaled, so a full-scale sine on a bin has the magnitude `size / 2`.
 *
 *     | buffer | buffer | roots of unity for the complex transform | turns for untangling |
 */
export class RealFft {
  private readonly memory: Float64Array;
  private readonly steps: Steps;
  /** From each of the four regions to the next, in numbers. */
  private readonly stride: number;

  /** `size` is a power of two, at least 8. Without `simd`, fft.js does the work. */
  constructor(
    readonly size: number,
    simd = true,
  ) {
    this.stride = size + GAP;
    const { memory, exports } = loadKernel<Steps>('fourier', 4 * 8 * this.stride, simd);
    this.memory = new Float64Array(memory);
    this.steps = exports ?? plainSteps(this.memory, size);
    for (let at = 0; at < size; at += 2) {
      const angle = (Math.PI * at) / size;
      this.memory[2 * this.stride + at] = Math.cos(2 * angle);
      this.memory[2 * this.stride + at + 1] = -Math.sin(2 * angle);
      this.memory[3 * this.stride + at] = -Math.sin(angle);
      this.memory[3 * this.stride + at + 1] = -Math.cos(angle);
    }
  }

  /** Fills `spectrum` from `size` samples. */
  forward(samples: Float64Array, spectrum: Float64Array): void {
    const { size, memory } = this;
    memory.set(samples);
    const at = this.transform();
    this.steps.untangle(8 * at, 8 * size, 8 * 3 * this.stride, false, 0.5);
    spectrum.set(memory.subarray(at, at + size));
    spectrum[0] = memory[at] + memory[at + 1];
    spectrum[size] = memory[at] - memory[at + 1];
    spectrum[1] = spectrum[size + 1] = 0;
  }

  /** Undoes `forward`. A forward transform of the bins in reverse order is the inverse one. */
  inverse(spectrum: Float64Array, samples: Float64Array): void {
    const { size, memory } = this;
    memory.set(spectrum);
    this.steps.untangle(0, 8 * size, 8 * 3 * this.stride, true, 1 / size);
    memory[0] = (spectrum[0] + spectrum[size]) / size;
    memory[1] = (spectrum[0] - spectrum[size]) / size;
    const at = this.transform();
    samples.set(memory.subarray(at, at + size));
  }

  /** Transforms the first buffer, and returns the index at which the result starts. */
  private transform(): number {
    return this.steps.transform(0, 8 * this.stride, 8 * this.size, 8 * 2 * this.stride) / 8;
  }
}
