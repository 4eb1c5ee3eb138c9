// Where the short-time Fourier engine transforms one window of all channels, and overlaps it with those before.

import { remembering } from '../remembering.ts';
import { loadSteps, type Steps } from './steps.ts';
import { type WindowName, windowOf } from './windows.ts';

/** A gain for each bin of all channels, which costs nothing to apply, or no change at all, which spares a transform. */
export type SpectralChange = Float64Array | 'none';

/**
 * All engines of one shape on a thread take turns in it, so each brings its own `sums` and takes them away again.
 *
 *     | analysis window | synthesis window | gains | ones | interleaved frames | sums | a spare spectrum | spectra |
 */
export class StftWorkspace {
  /** The window's input before `analyse`, and a hop of output after `synthesize`. */
  readonly frames: Float64Array;
  readonly spectra: readonly Float64Array[];
  /** For each channel, the output so far over the last window, and a hop of zeros. */
  readonly sums: Float64Array;
  private readonly steps: Steps;
  private readonly analysis: Float64Array;
  private readonly synthesis: Float64Array;
  private readonly gains: Float64Array;
  private readonly ones: Float64Array;
  private readonly spare: Float64Array;

  constructor(
    private readonly channels: number,
    window: WindowName,
    private readonly size: number,
    private readonly hop: number,
  ) {
    const bins = size / 2 + 1;
    const lengths = [size, size, bins, bins, size * channels, (size + hop) * channels];
    lengths.push(...Array(channels + 1).fill(2 * bins));
    const { memory, steps, regions } = loadSteps(size, lengths);
    [this.analysis, this.synthesis, this.gains, this.ones, this.frames, this.sums, this.spare, ...this.spectra] =
      lengths.map((length, i) => memory.subarray(regions[i], regions[i] + length));
    this.ones.fill(1);
    this.steps = steps;
    this.analysis.set(windowOf(window, size));
    const weights = new Float64Array(hop);
    for (let i = 0; i < size; i++) weights[i % hop] += this.analysis[i] ** 2;
    for (let i = 0; i < size; i++) this.synthesis[i] = this.analysis[i] / weights[i % hop] / size;
  }

  /** Fills its own spectra, or any others, from `frames`. */
  analyse(spectra: readonly Float64Array[]): void {
    const { steps, channels, spare } = this;
    const isOwn = spectra === this.spectra;
    for (let channel = 0; channel < channels; channel++) {
      steps.pick(this.frames.byteOffset + 8 * channel, 8 * channels, this.analysis.byteOffset);
      steps.forward((isOwn ? spectra[channel] : spare).byteOffset);
      if (!isOwn) spectra[channel].set(spare);
    }
  }

  /** Turns its own spectra into the next hop of output. */
  synthesize(change: SpectralChange = this.ones): void {
    const { steps, channels, size, hop } = this;
    if (change !== 'none' && change !== this.ones) this.gains.set(change);
    for (let channel = 0; channel < channels; channel++) {
      const sums = this.sums.byteOffset + 8 * channel * (size + hop);
      const frames = this.frames.byteOffset + 8 * channel;
      if (change === 'none') steps.bypass(frames, 8 * channels, this.analysis.byteOffset);
      else steps.inverse(this.spectra[channel].byteOffset, (change === this.ones ? change : this.gains).byteOffset);
      steps.overlap(this.synthesis.byteOffset, sums, 8 * hop, frames, 8 * channels);
    }
  }
}

export const sharedWorkspace = remembering(
  (channels: number, window: WindowName, size: number, hop: number) => new StftWorkspace(channels, window, size, hop),
);
