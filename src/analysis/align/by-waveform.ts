// The fine search: the correlation of short windows, whitened so that its peak is one sample wide (GCC-PHAT).
import { RealFft } from '../../dsp/fourier/index.ts';
import { crossSpectrum, type Match, powerOfTwoFrom, type Recording } from './recording.ts';

const WINDOW_SECONDS = 0.5;
/** Bins this far under the mean are not raised any further, since they hold only noise. */
const WHITENING_FLOOR = 0.03;

export interface WaveformMatch extends Match {
  readonly inverted: boolean;
}

/** Fades both ends, or the edges of two windows would match each other. */
function taper(samples: Float64Array, frames: number): void {
  for (let i = 0; i < frames; i++) {
    const gain = Math.sin((Math.PI * i) / (2 * frames)) ** 2;
    samples[i] *= gain;
    samples[samples.length - 1 - i] *= gain;
  }
}

function whiten(spectrum: Float64Array): void {
  const sizeAt = (at: number): number => Math.sqrt(spectrum[at] ** 2 + spectrum[at + 1] ** 2);
  let sum = 0;
  for (let at = 0; at < spectrum.length; at += 2) sum += sizeAt(at);
  const floor = (WHITENING_FLOOR * 2 * sum) / spectrum.length + 1e-300;
  for (let at = 0; at < spectrum.length; at += 2) {
    const gain = 1 / (sizeAt(at) + floor);
    spectrum[at] *= gain;
    spectrum[at + 1] *= gain;
  }
}

export class WaveformMatcher {
  readonly windowFrames: number;
  private readonly fft: RealFft;
  private readonly row: Float64Array;
  private readonly spectra: [Float64Array, Float64Array];

  constructor(
    private readonly reference: Recording,
    private readonly other: Recording,
    sampleRate: number,
  ) {
    this.windowFrames = powerOfTwoFrom(WINDOW_SECONDS * sampleRate);
    this.fft = new RealFft(4 * this.windowFrames);
    this.row = new Float64Array(this.fft.size);
    this.spectra = [new Float64Array(this.fft.size + 2), new Float64Array(this.fft.size + 2)];
  }

  /** The best match, within a window and a half of `nearLag`, for the window whose middle is at a frame. */
  match(frame: number, nearLag: number): WaveformMatch {
    const { row, fft, spectra, windowFrames } = this;
    const [from, reach] = [Math.round(frame - windowFrames / 2), 1.5 * windowFrames];
    const firstLag = Math.round(nearLag) - reach;
    this.reference.read(from + firstLag, row);
    taper(row, windowFrames / 8);
    fft.forward(row, spectra[0]);
    const window = row.fill(0).subarray(0, windowFrames);
    this.other.read(from, window);
    taper(window, windowFrames / 8);
    fft.forward(row, spectra[1]);
    crossSpectrum(spectra[0], spectra[1]);
    whiten(spectra[0]);
    fft.inverse(spectra[0], row);

    let best = 1;
    for (let at = 2; at < 2 * reach; at++) if (Math.abs(row[at]) > Math.abs(row[best])) best = at;
    // Chance gives more where two loud syllables meet, so the peak is held against its own surroundings.
    const near = row.subarray(Math.max(0, best - windowFrames / 16), best + windowFrames / 16);
    const chance = Math.sqrt((near.reduce((sum, value) => sum + value * value, 0) - row[best] ** 2) / near.length);
    const [before, peak, after] = row.subarray(best - 1, best + 2);
    const between = Math.max(-0.5, Math.min(0.5, (before - after) / (2 * (before - 2 * peak + after)) || 0));
    const strength = peak === 0 ? 0 : Math.abs(peak) / Math.max(chance || 0, 1e-3 * Math.abs(peak));
    return { frame, lag: firstLag + best + between, strength, inverted: peak < 0 };
  }
}
