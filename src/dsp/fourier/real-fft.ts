import FFT from 'fft.js';

/**
 * The Fourier transform of real samples, at the cost of a complex one of half the size.
 *
 * A spectrum has `size + 2` numbers: the real and imaginary part of each bin, from 0 Hz to half the rate.
 * It is not scaled, so a full-scale sine on a bin has the magnitude `size / 2`.
 */
export class RealFft {
  private readonly half: FFT;
  private readonly packed: Float64Array;
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;

  /** `size` is a power of two, at least 8. */
  constructor(readonly size: number) {
    this.half = new FFT(size / 2);
    this.packed = new Float64Array(size);
    this.cosines = Float64Array.from({ length: size / 2 }, (_, bin) => Math.cos((2 * Math.PI * bin) / size));
    this.sines = Float64Array.from({ length: size / 2 }, (_, bin) => Math.sin((2 * Math.PI * bin) / size));
  }

  /** Fills `spectrum` from `size` samples. */
  forward(samples: Float64Array, spectrum: Float64Array): void {
    const { size, packed } = this;
    this.half.transform(packed, samples);
    this.untangle(packed, spectrum, -1);
    spectrum[0] = packed[0] + packed[1];
    spectrum[size] = packed[0] - packed[1];
    spectrum[1] = spectrum[size + 1] = 0;
  }

  /** Undoes `forward`. */
  inverse(spectrum: Float64Array, samples: Float64Array): void {
    const { size, packed } = this;
    this.untangle(spectrum, packed, 1);
    packed[0] = (spectrum[0] + spectrum[size]) / 2;
    packed[1] = (spectrum[0] - spectrum[size]) / 2;
    this.half.inverseTransform(samples, packed);
  }

  /** Goes either way between a real spectrum and that of the even and odd samples taken as complex pairs. */
  private untangle(from: Float64Array, to: Float64Array, direction: 1 | -1): void {
    const { size, cosines, sines } = this;
    for (let low = 2, high = size - 2; low <= high; low += 2, high -= 2) {
      const evenRe = from[low] + from[high];
      const evenIm = from[low + 1] - from[high + 1];
      const oddRe = from[low] - from[high];
      const oddIm = from[low + 1] + from[high + 1];
      const cosine = direction * cosines[low >> 1];
      const sine = sines[low >> 1];
      const turnedRe = -sine * oddRe - cosine * oddIm;
      const turnedIm = cosine * oddRe - sine * oddIm;
      to[low] = 0.5 * (evenRe + turnedRe);
      to[low + 1] = 0.5 * (evenIm + turnedIm);
      to[high] = 0.5 * (evenRe - turnedRe);
      to[high + 1] = 0.5 * (turnedIm - evenIm);
    }
  }
}
