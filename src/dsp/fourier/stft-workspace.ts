// Where the short-time Fourier engine transforms one window of all channels, and overlaps it with those before.

import { remembering } from '../remembering.ts';
import { loadSteps, type Steps } from './steps.ts';
import { type WindowName, windowOf } from './windows.ts';

/** A gain for each bin of all channels, which costs nothing to apply, or a gain of 0 for all, which spares a transform. */
export type SpectralChange = Float64Array | 'silence';

/** Beyond a window and a half, there is room for so much input, so that one copy of it serves many windows. */
const SPARE_SAMPLES = 2 ** 14;

/**
 * All engines of one shape on a thread take turns in it, so each brings its own `sums` and takes them away again.
 *
 *     | analysis window | synthesis window | gains | ones | input | output | sums | a spare spectrum | spectra |
 */
export class StftWorkspace {
  /** Interleaved input, from which `analyse` takes windows. */
  readonly frames: Float64Array;
  /** The hop that `synthesize` has completed. */
  readonly output: Float64Array;
  readonly spare: Float64Array;
  readonly spectra: readonly Float64Array[];
  /** For each channel, a ring with the output so far over the last window. */
  readonly sums: Float64Array;
  private readonly steps: Steps;
  private readonly analysis: Float64Array;
  private readonly synthesis: Float64Array;
  private readonly gains: Float64Array;
  private readonly ones: Float64Array;

  constructor(
    private readonly channels: number,
    window: WindowName,
    private readonly size: number,
    private readonly hop: number,
  ) {
    const bins = size / 2 + 1;
    const inputFrames = size + Math.max(hop, size / 2) + Math.floor(SPARE_SAMPLES / channels);
    const lengths = [size, size, bins, bins, inputFrames * channels, hop * channels, size * channels];
    lengths.push(...Array(channels + 1).fill(2 * bins));
    const { memory, steps, regions } = loadSteps(size, lengths);
    const parts = lengths.map((length, i) => memory.subarray(regions[i], regions[i] + length));
    [this.analysis, this.synthesis, this.gains, this.ones, this.frames, this.output, this.sums] = parts;
    [this.spare, ...this.spectra] = parts.slice(7);
    this.ones.fill(1);
    this.steps = steps;
    this.analysis.set(windowOf(window, size));
    const weights = new Float64Array(hop);
    for (let i = 0; i < size; i++) weights[i % hop] += this.analysis[i] ** 2;
    for (let i = 0; i < size; i++) this.synthesis[i] = this.analysis[i] / weights[i % hop] / size;
  }

  /** Fills its own spectra, or any others, from the window that starts at a frame of `frames`. */
  analyse(frame: number, spectra: readonly Float64Array[], topBin: number): void {
    const isOwn = spectra === this.spectra;
    for (let channel = 0; channel < this.channels; channel++) {
      this.analyseChannel(frame, channel, isOwn ? spectra[channel] : this.spare, topBin);
      if (!isOwn) spectra[channel].set(this.spare);
    }
  }

  /** The same for one channel, into `spare` or one of its own spectra. */
  analyseChannel(frame: number, channel: number, spectrum: Float64Array, topBin: number = this.size): void {
    const { channels } = this;
    const from = this.frames.byteOffset + 8 * (frame * channels + channel);
    this.steps.analyse(from, 8 * channels, this.analysis.byteOffset, spectrum.byteOffset, topBin);
  }

  /** Turns its own spectra into the window that starts at an output frame, and so completes a hop from there. */
  synthesize(frame: number, topBin: number, change: SpectralChange = this.ones): void {
    const { steps, channels, size, hop, synthesis, spectra } = this;
    const start = 8 * (frame & (size - 1));
    const gains = change === this.ones ? change : this.gains;
    if (change !== 'silence' && change !== gains) gains.set(change);
    for (let channel = 0; channel < channels; channel++) {
      const sums = this.sums.byteOffset + 8 * channel * size;
      if (change !== 'silence')
        steps.synthesize(spectra[channel].byteOffset, gains.byteOffset, synthesis.byteOffset, sums, start, topBin);
      steps.take(sums + start, hop, this.output.byteOffset + 8 * channel, 8 * channels);
    }
  }
}

export const sharedWorkspace = remembering(
  (channels: number, window: WindowName, size: number, hop: number) => new StftWorkspace(channels, window, size, hop),
);
