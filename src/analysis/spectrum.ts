import { RealFft, windowOf } from '../dsp/fourier/index.ts';
import type { Range } from '../project/index.ts';
import { readTrack, type TrackAudio } from '../render/index.ts';
import type { Steps } from './survey.ts';

/** What silence reads as. */
const FLOOR_DB = -200;
/** A spectrum takes windows of about this many samples in all. */
const SPECTRUM_SAMPLES = 2 ** 21;
const FINEST_BIN_HZ = 3;
const MOST_PEAKS = 10;
/** Further below the strongest peak than this, the window's side lobes begin. */
const PEAK_RANGE_DB = 55;
/** A peak this near a stronger one is part of it: under a semitone, or the width of the window's main lobe. */
const [NEAR_SHARE, NEAR_BINS] = [0.045, 3];

/** The levels of all channels together in dBFS, for each bin from 0 Hz to half the rate. */
export interface Spectrum {
  readonly levelsDb: Float32Array;
  readonly binHz: number;
}

interface Plan {
  readonly fft: RealFft;
  readonly window: Float64Array;
  readonly frame: Float64Array;
  readonly spectrum: Float64Array;
  samples: Float64Array;
}

let plan: Plan | undefined;

/** The last size's tables and buffers are kept, since the next question most likely needs the same. */
function planFor(size: number, channels: number): Plan {
  if (plan?.fft.size !== size) {
    const [frame, spectrum, samples] = [size, size + 2, 0].map((length) => new Float64Array(length));
    plan = { fft: new RealFft(size), window: windowOf('blackman', size), frame, spectrum, samples };
  }
  if (plan.samples.length !== size * channels) plan.samples = new Float64Array(size * channels);
  return plan;
}

/**
 * For each channel, the mean power in each of `size / 2 + 1` bins, where a full-scale sine has 1.
 * It takes at most `mostWindows` windows, spread evenly. They keep inside the range, unless it is shorter than one.
 */
function* powerSpectrum(track: TrackAudio, range: Range, size: number, mostWindows: number): Steps<Float64Array[]> {
  const { channels } = track;
  const { fft, window, frame, spectrum, samples } = planFor(size, channels);
  const spare = range.to - range.from - size;
  const windows = Math.max(1, Math.min(mostWindows, Math.ceil(spare / (size / 4))));
  const scale = (2 / window.reduce((sum, weight) => sum + weight)) ** 2 / windows;
  const powers = Array.from({ length: channels }, () => new Float64Array(size / 2 + 1));
  for (let index = 0; index < windows; index++) {
    const start = range.from + Math.round((spare * (index + 0.5)) / windows);
    const early = Math.min(size, Math.max(0, -start));
    samples.fill(0, 0, early * channels);
    readTrack(track, start + early, samples.subarray(early * channels));
    for (let channel = 0; channel < channels; channel++) {
      const power = powers[channel];
      for (let i = 0; i < size; i++) frame[i] = samples[i * channels + channel] * window[i];
      fft.forward(frame, spectrum);
      for (let bin = 0; bin < power.length; bin++) {
        power[bin] += scale * (spectrum[2 * bin] * spectrum[2 * bin] + spectrum[2 * bin + 1] * spectrum[2 * bin + 1]);
      }
    }
    yield start;
  }
  return powers;
}

function decibelsOfPowers(powers: Float64Array): Float32Array {
  const levels = new Float32Array(powers.length);
  for (let bin = 0; bin < powers.length; bin++) levels[bin] = Math.max(FLOOR_DB, 10 * Math.log10(powers[bin]));
  return levels;
}

/** The mean spectrum of a range, as fine as its length allows. A long one is sampled evenly. */
export function* averageSpectrum(track: TrackAudio, range: Range, sampleRate: number): Steps<Spectrum> {
  const fitting = Math.floor(Math.log2(range.to - range.from));
  const size = 2 ** Math.max(6, Math.min(16, fitting, Math.ceil(Math.log2(sampleRate / FINEST_BIN_HZ))));
  const powers = yield* powerSpectrum(
    track,
    range,
    size,
    Math.max(16, Math.floor(SPECTRUM_SAMPLES / size / track.channels)),
  );
  const mean = powers[0].map((_, bin) => powers.reduce((sum, power) => sum + power[bin], 0) / powers.length);
  return { levelsDb: decibelsOfPowers(mean), binHz: sampleRate / size };
}

/** Strongest first. A parabola through a peak's bin and its neighbours places it between bins. */
export function strongestPeaks({ levelsDb, binHz }: Spectrum): { frequencyHz: number; levelDb: number }[] {
  const all: { bin: number; levelDb: number }[] = [];
  for (let bin = 1; bin < levelsDb.length - 1; bin++) {
    const [before, own, after] = levelsDb.subarray(bin - 1, bin + 2);
    if (own <= before || own < after) continue;
    const shift = (before - after) / (2 * (before - 2 * own + after));
    all.push({ bin: bin + shift, levelDb: own - ((before - after) * shift) / 4 });
  }
  const leastDb = levelsDb.reduce((most, level) => Math.max(most, level)) - PEAK_RANGE_DB;
  const chosen: typeof all = [];
  for (const peak of all.sort((a, b) => b.levelDb - a.levelDb)) {
    if (chosen.length === MOST_PEAKS || peak.levelDb < leastDb) break;
    if (chosen.every(({ bin }) => Math.abs(bin - peak.bin) > Math.max(NEAR_BINS, NEAR_SHARE * bin))) chosen.push(peak);
  }
  return chosen.map(({ bin, levelDb }) => ({ frequencyHz: bin * binHz, levelDb }));
}
