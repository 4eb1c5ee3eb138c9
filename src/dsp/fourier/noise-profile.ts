import { SampleQueue } from '../sample-queue.ts';
import { RealFft } from './real-fft.ts';
import type { Framing } from './stft.ts';
import { windowOf } from './windows.ts';

/** What steady noise is like: for each channel, the mean power of each bin in the windows of a framing. */
export interface NoiseProfile {
  readonly framing: Framing;
  readonly powers: readonly (readonly number[])[];
}

/** Averages the spectrum of what it is given. Only whole windows count, so it needs at least one. */
export class NoiseMeter {
  private readonly fft: RealFft;
  private readonly window: Float64Array;
  private readonly windowed: Float64Array;
  private readonly spectrum: Float64Array;
  private readonly sums: Float64Array[];
  private readonly input = new SampleQueue();
  private windows = 0;

  constructor(
    private readonly channels: number,
    private readonly framing: Framing,
  ) {
    this.fft = new RealFft(framing.size);
    this.window = windowOf(framing.window, framing.size);
    this.windowed = new Float64Array(framing.size);
    this.spectrum = new Float64Array(framing.size + 2);
    this.sums = Array.from({ length: channels }, () => new Float64Array(framing.size / 2 + 1));
  }

  get result(): NoiseProfile {
    return { framing: this.framing, powers: this.sums.map((sums) => Array.from(sums, (sum) => sum / this.windows)) };
  }

  push(interleaved: Float64Array): void {
    const { channels, input, window, windowed, spectrum } = this;
    const { size, overlap } = this.framing;
    for (input.add(interleaved); input.samples.length >= size * channels; input.take((size / overlap) * channels)) {
      const { samples } = input;
      this.sums.forEach((sums, channel) => {
        for (let i = 0; i < size; i++) windowed[i] = samples[i * channels + channel] * window[i];
        this.fft.forward(windowed, spectrum);
        for (let at = 0; at < spectrum.length; at++) sums[at >> 1] += spectrum[at] * spectrum[at];
      });
      this.windows++;
    }
  }
}
