import { type NoiseProfile, Stft } from '../fourier/index.ts';
import { stftReach } from '../fourier/stft.ts';
import type { Processor, Reach, StreamShape } from '../processor.ts';
import { Suppressor } from '../repair/suppressor.ts';

interface Denoising {
  /** Its rows of powers are dealt out to the channels in turn. */
  readonly profile: NoiseProfile;
  /** The gain of a bin that holds only noise. */
  readonly floor: number;
  /** The noise is taken to have this many times the power that was measured. */
  readonly margin: number;
}

/** How long the estimate of the wanted signal leans on the past. It keeps chance peaks of noise from twittering. */
const SMOOTHING_SECONDS = 0.25;

/** A Wiener filter for each bin, with the decision-directed estimate of Ephraim and Malah. */
export function denoise({ channels, sampleRate }: StreamShape, { profile, floor, margin }: Denoising): Processor {
  const { framing } = profile;
  const memory = Math.exp(-framing.size / framing.overlap / sampleRate / SMOOTHING_SECONDS);
  const noises = Array.from({ length: channels }, (_, channel) =>
    new Float64Array(profile.powers[channel % profile.powers.length]).map((power) => margin * power),
  );
  const cleans = noises.map(({ length }) => new Float64Array(length));
  return new Stft(channels, framing, (spectra) => {
    for (let channel = 0; channel < channels; channel++) {
      reduce(spectra[channel], noises[channel], cleans[channel], memory, floor);
    }
  });
}

/** `clean` has the power that was left in each bin of the last window, and gets that of this one. */
function reduce(spectrum: Float64Array, noise: Float64Array, clean: Float64Array, memory: number, floor: number): void {
  for (let bin = 0; bin < noise.length; bin++) {
    const power = spectrum[2 * bin] * spectrum[2 * bin] + spectrum[2 * bin + 1] * spectrum[2 * bin + 1];
    // The excess if there is any, without a branch that noise would make a matter of chance.
    const excess = (power - noise[bin] + Math.abs(power - noise[bin])) / 2;
    const wanted = memory * clean[bin] + (1 - memory) * excess;
    const share = noise[bin] > 0 ? wanted / (wanted + noise[bin]) : 1;
    clean[bin] = share * share * power;
    const gain = Math.max(floor, share);
    spectrum[2 * bin] *= gain;
    spectrum[2 * bin + 1] *= gain;
  }
}

export function denoiseReach({ profile: { framing } }: Denoising, sampleRate: number): Reach {
  return { ...stftReach(framing), leadFrames: 4 * framing.size + 12 * SMOOTHING_SECONDS * sampleRate };
}

/** Its second estimate holds chance peaks down by itself, so it needs less of a margin. */
const SHARE_OF_MARGIN = 0.5;

/** Version 2, which keeps more of the start of each sound. */
export function denoiseInTwoSteps(
  { channels, sampleRate }: StreamShape,
  { profile, floor, margin }: Denoising,
): Processor {
  const { framing, powers } = profile;
  const suppressors = Array.from({ length: channels }, (_, channel) => {
    const noise = new Float64Array(powers[channel % powers.length]).map((power) => SHARE_OF_MARGIN * margin * power);
    const suppressor = new Suppressor(noise.length, framing.size / framing.overlap / sampleRate, floor);
    suppressor.expect(noise);
    return suppressor;
  });
  return new Stft(channels, framing, (spectra) => {
    for (let channel = 0; channel < channels; channel++) suppressors[channel].reduce(spectra[channel]);
  });
}
