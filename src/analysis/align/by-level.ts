// The rough search: where the rise and fall of one recording's level is like that of the other.
import { RealFft } from '../../dsp/fourier/index.ts';
import { ContourMeter } from '../contour.ts';
import { crossSpectrum, type Match, powerOfTwoFrom, type Recording } from './recording.ts';

const CHUNK_FRAMES = 65536;
/** Slower changes of level are taken out, since each recorder may ride its own gain. */
const TREND_STEPS = 40;
/** A long recording is searched for in parts, because drift would smear the match of the whole. */
const MOST_PARTS = 8;
const FEWEST_PART_STEPS = 3000;
const PEAKS_OF_A_PART = 6;
const PEAK_WIDTH_STEPS = 30;

/** The level of each step in nepers, less that of the steps around it. */
export interface Rhythm {
  readonly from: number;
  readonly stepFrames: number;
  readonly values: Float32Array;
}

export interface LevelMatch extends Match {
  /** From -1 to 1. */
  readonly correlation: number;
}

function runningSums(values: Float32Array, power: 1 | 2): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let i = 0; i < values.length; i++) sums[i + 1] = sums[i] + values[i] ** power;
  return sums;
}

export function rhythmOf({ range, read }: Recording, stepFrames: number, progress: (share: number) => void): Rhythm {
  const meter = new ContourMeter(1, range, stepFrames);
  const buffer = new Float64Array(CHUNK_FRAMES + 1);
  for (let at = range.from; at < range.to; at += CHUNK_FRAMES) {
    const samples = buffer.subarray(0, range.to - at + 1);
    read(at - 1, samples);
    // The slope has little of the hum and rumble, which differ most between two places.
    for (let i = 1; i < samples.length; i++) samples[i - 1] = samples[i] - samples[i - 1];
    meter.push(samples.subarray(0, -1));
    progress((at - range.from) / (range.to - range.from));
  }
  const floor = 1e-3 * meter.rms ** 2 + 1e-30;
  const levels = meter.result.powers.map((power) => Math.log(1 + power / floor));
  const sums = runningSums(levels, 1);
  const values = levels.map((level, step) => {
    const [from, to] = [Math.max(0, step - TREND_STEPS), Math.min(levels.length, step + TREND_STEPS + 1)];
    return level - (sums[to] - sums[from]) / (to - from);
  });
  return { from: range.from, stepFrames, values };
}

/** The likeliest matches, best first. */
export function matchesByLevel(reference: Rhythm, other: Rhythm, progress: (share: number) => void): LevelMatch[] {
  const { stepFrames } = reference;
  const [length, otherLength] = [reference.values.length, other.values.length];
  const parts = Math.max(1, Math.min(MOST_PARTS, Math.floor(otherLength / FEWEST_PART_STEPS)));
  const partSteps = Math.ceil(otherLength / parts);
  const fft = new RealFft(powerOfTwoFrom(length + partSteps));
  const row = new Float64Array(fft.size);
  const [whole, spectrum] = [new Float64Array(fft.size + 2), new Float64Array(fft.size + 2)];
  row.set(reference.values);
  fft.forward(row, whole);
  const energies = runningSums(reference.values, 2);
  const matches: LevelMatch[] = [];
  for (let first = 0; first < otherLength; first += partSteps) {
    const part = other.values.subarray(first, first + partSteps);
    const own = runningSums(part, 2);
    row.fill(0).set(part);
    fft.forward(row, spectrum);
    crossSpectrum(spectrum, whole);
    fft.inverse(spectrum, row);
    const overlapAt = (shift: number): [number, number] => [Math.max(0, -shift), Math.min(part.length, length - shift)];
    const strengths = new Float32Array(length + part.length).map((_, index) => {
      const shift = index - part.length;
      const [from, to] = overlapAt(shift);
      const energy = (own[to] - own[from]) * (energies[to + shift] - energies[from + shift]);
      return energy > 1e-9 ? row[-shift & (fft.size - 1)] * Math.sqrt((to - from) / energy) : 0;
    });
    for (let count = 0; count < PEAKS_OF_A_PART; count++) {
      let best = 0;
      for (let index = 1; index < strengths.length; index++) if (strengths[index] > strengths[best]) best = index;
      const [strength, shift] = [strengths[best], best - part.length];
      if (strength <= 0) break;
      const [from, to] = overlapAt(shift);
      matches.push({
        frame: other.from + Math.round((first + (from + to) / 2) * stepFrames),
        lag: reference.from - other.from + (shift - first) * stepFrames,
        strength,
        correlation: strength / Math.sqrt(to - from),
      });
      strengths.fill(0, Math.max(0, best - PEAK_WIDTH_STEPS), best + PEAK_WIDTH_STEPS);
    }
    progress(first / otherLength);
  }
  return matches.sort((a, b) => b.strength - a.strength);
}
