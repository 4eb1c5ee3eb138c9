// The frequency axis of a spectrogram, and the windows that suit it.
import { usualWindowSize } from '../dsp/fourier/index.ts';
import type { View } from './view.ts';

const LOWEST_HZ = 40;
/** Ultrasonic calls are short, so windows do not grow with the rate for ever. */
const [LONGEST_USUAL, LONGEST] = [4096, 32768];
/** A zoom in frequency lengthens the windows until it has this many bins. */
const FEWEST_BINS = 32;

export interface SpectrogramScale {
  /** That of the windows. */
  readonly size: number;
  readonly bottomHz: number;
  readonly topHz: number;
  /** Where a frequency lies up a lane, from 0 to 1, and the reverse. */
  shareOf(hertz: number): number;
  hertzAt(share: number): number;
}

export function spectrogramScaleOf(
  { logFrequency, lowHz, highHz }: View,
  sampleRate: number,
  framesPerColumn: number,
): SpectrogramScale {
  const isZoomed = highHz > lowHz && lowHz < sampleRate / 2;
  const topHz = isZoomed ? Math.min(highHz, sampleRate / 2) : sampleRate / 2;
  const bottomHz = (isZoomed && lowHz) || (logFrequency ? Math.min(LOWEST_HZ, topHz / 100) : 0);
  const usual = Math.min(LONGEST_USUAL, usualWindowSize(sampleRate));
  // Close up, a linear axis gains more from sharp times than from fine pitch.
  const least = !logFrequency && framesPerColumn < usual / 2 ? Math.max(64, usual / 4) : usual;
  const size = Math.max(
    least,
    Math.min(LONGEST, 2 ** Math.ceil(Math.log2((FEWEST_BINS * sampleRate) / (topHz - bottomHz)))),
  );
  return {
    size,
    bottomHz,
    topHz,
    shareOf: (hertz) =>
      logFrequency ? Math.log(hertz / bottomHz) / Math.log(topHz / bottomHz) : (hertz - bottomHz) / (topHz - bottomHz),
    hertzAt: (share) => (logFrequency ? bottomHz * (topHz / bottomHz) ** share : bottomHz + share * (topHz - bottomHz)),
  };
}
