// Finds the tones that sound all through a range, such as mains hum.
import { sharedPowerMeter } from '../dsp/fourier/index.ts';
import { clipsTouching, countBefore, itemAt, type Range } from '../project/index.ts';
import type { TrackAudio } from '../render/index.ts';
import { strongestBin } from './bands.ts';
import { trackAudio } from './spectrogram/index.ts';
import type { Steps } from './survey.ts';

/** How many places are looked at, and the share of them in which a tone may be missing. */
const [PLACES, MISSING_SHARE] = [16, 0.25];
const FINEST_BIN_HZ = 3;
const SHORTEST_SECONDS = 1;
/** A tone stands this far above the middle one of the bins around it. */
const [PROMINENCE, AROUND_BINS] = [10 ** (10 / 10), 12];
/** Weaker ones are below hearing, or the rounding of the strongest. */
const [FAINTEST, FAINTEST_SHARE] = [10 ** (-100 / 10), 10 ** (-60 / 10)];
const MAINS_HZ = [50, 60];
const [MAINS_TOLERANCE, HIGHEST_HARMONIC] = [0.012, 24];

export interface Tone {
  readonly frequencyHz: number;
  readonly levelDb: number;
  /** That of the mains, if the tone is it or one of its harmonics. */
  readonly mainsHz?: number;
}

function withMains(tones: readonly Tone[]): Tone[] {
  const harmonicOf = ({ frequencyHz }: Tone, mainsHz: number): number => {
    const harmonic = Math.round(frequencyHz / mainsHz);
    return harmonic <= HIGHEST_HARMONIC &&
      Math.abs(frequencyHz / (harmonic * mainsHz) - 1) < MAINS_TOLERANCE / Math.sqrt(harmonic)
      ? harmonic
      : 0;
  };
  const [mainsHz] = MAINS_HZ.filter((hertz) => tones.some((tone) => [1, 2].includes(harmonicOf(tone, hertz))));
  return tones.map((tone) => (mainsHz && harmonicOf(tone, mainsHz) ? { ...tone, mainsHz } : tone));
}

/** Strongest first. */
export function* findTones(track: TrackAudio, range: Range, sampleRate: number): Steps<Tone[]> {
  const frames = range.to - range.from;
  if (frames < SHORTEST_SECONDS * sampleRate) return [];
  const size =
    2 ** Math.max(6, Math.min(16, Math.ceil(Math.log2(sampleRate / FINEST_BIN_HZ)), Math.floor(Math.log2(frames / 2))));
  const spectra: Float32Array[] = [];
  const places = Math.min(PLACES, Math.floor(frames / size));
  for (let place = 0; place < places; place++) {
    let from = range.from + Math.floor((frames * place) / places);
    // A gap between clips says nothing against a tone.
    if (clipsTouching(track.clips, { from, to: from + 1 }).length === 0)
      from = itemAt(track.clips, countBefore(track.clips, from))?.position ?? range.to;
    if (from >= range.to) break;
    const meter = sharedPowerMeter(size, track.channels);
    meter.measure({ ...trackAudio(track), ...range }, from + size / 2, from + 2 * size);
    const spectrum = new Float32Array(meter.bins);
    for (let at = 0; at < meter.sums.length; at++)
      spectrum[at % meter.bins] = Math.max(spectrum[at % meter.bins], meter.sums[at] / meter.windows);
    spectra.push(spectrum);
    yield from;
  }
  if (spectra.length === 0) return [];
  const across = new Float32Array(spectra.length);
  const steady = spectra[0].map((_, bin) => {
    for (let place = 0; place < across.length; place++) across[place] = spectra[place][bin];
    return across.sort()[Math.floor(MISSING_SHARE * across.length)];
  });
  const least = Math.max(FAINTEST, FAINTEST_SHARE * steady.subarray(3).reduce((most, power) => Math.max(most, power)));
  const tones: Tone[] = [];
  for (let bin = 3; bin < steady.length - 1; bin++) {
    if (steady[bin] < least || steady[bin] <= steady[bin - 1] || steady[bin] < steady[bin + 1]) continue;
    // Each side counts by itself, so that the edge of a filter is no tone.
    const sides = [steady.slice(Math.max(0, bin - AROUND_BINS), bin), steady.slice(bin + 1, bin + 1 + AROUND_BINS)];
    if (sides.some((side) => steady[bin] < PROMINENCE * side.sort()[side.length >> 1])) continue;
    const power = (steady[bin - 1] + steady[bin] + steady[bin + 1]) / 1.5;
    tones.push({
      frequencyHz: (strongestBin(steady, bin - 1, bin + 2) * sampleRate) / size,
      levelDb: 10 * Math.log10(power),
    });
  }
  return withMains(tones.sort((a, b) => b.levelDb - a.levelDb));
}
