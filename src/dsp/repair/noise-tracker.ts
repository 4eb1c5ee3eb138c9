// Follows noise that changes under speech.
import { RealFft, windowOf } from '../fourier/index.ts';
import { remembering } from '../remembering.ts';
import { type BinSteps, binRows } from './bin-rows.ts';

/** What is over within twice this is speech, and what lasts longer may be noise. */
const REACH_SECONDS = 0.4;
/** The estimate is a mean over this long to each side. */
const MEAN_SECONDS = 0.3;
/** How far the whole spectrum has swollen is judged at so many places below a frequency, by the one of this rank. */
const SWELL = { places: 32, belowHz: 6000, rank: 12 };
/** One bin may rise this much more than the rest. A held vowel rises much more. */
const OWN_SWELL = 1.4;
/** Powers of up to so many times the floor are noise. The mean of noise is the second number times its floor. */
const NOISE_LIMIT = 3;
const MEAN_OVER_FLOOR = 1.7;
/** The weight of the floor where speech hides the noise, against 1 for a step that shows it. */
const HIDDEN_WEIGHT = 0.3;
/** No voice is this low, so the noise there is overstated until all of it goes. */
const RUMBLE_HZ = 60;
const RUMBLE_FACTOR = 10;

const tablesFor = remembering((size: number): [RealFft, Float64Array] => [new RealFft(size), windowOf('hann', size)]);
const stepsIn = (seconds: number, size: number, rate: number): number =>
  Math.max(1, Math.round((seconds * rate) / size));

/** How many steps before and after one decide its estimate. */
export function trackerReach(size: number, sampleRate: number): { before: number; after: number } {
  const [reach, mean] = [stepsIn(REACH_SECONDS, size, sampleRate), stepsIn(MEAN_SECONDS, size, sampleRate)];
  return { before: 5 * reach + mean, after: 3 * reach + mean };
}

/** Moves the oldest row to the end, and returns it to be filled. */
function renewed(rows: Float64Array[]): Float64Array {
  rows.push(rows.shift() as Float64Array);
  return rows[rows.length - 1];
}

/**
 * For one channel. The floor of each bin is the highest of the least powers over time (an opening), which loses the
 * syllables and yet follows a swell with no lag. The noise is the mean of the powers that lie near that floor.
 */
export class NoiseTracker {
  private readonly reach: number;
  /** Rows of bins for the latest steps, oldest first. */
  private readonly powers: Float64Array[];
  private readonly smooth: Float64Array[];
  private readonly least: Float64Array[];
  private readonly floors: Float64Array[];
  private readonly spectrum: Float64Array;
  private readonly windowed: Float64Array;
  private readonly sums: Float64Array;
  private readonly spare: Float64Array;
  private readonly mean: Float64Array;
  private readonly steps: BinSteps;
  private readonly fft: RealFft;
  private readonly window: Float64Array;

  /** A step is `size` frames. */
  constructor(
    private readonly size: number,
    private readonly sampleRate: number,
    simd = true,
  ) {
    const [reach, mean] = [stepsIn(REACH_SECONDS, size, sampleRate), stepsIn(MEAN_SECONDS, size, sampleRate)];
    const kept = 3 * reach + 2 * mean + 1;
    const { steps, groups } = binRows(size / 2 + 1, [kept, kept, 6 * reach + 1, 2 * mean + 1, 2], simd);
    [this.reach, this.steps] = [reach, steps];
    [this.powers, this.smooth, this.least, this.floors, [this.spare, this.mean]] = groups;
    [this.fft, this.window] = tablesFor(size);
    [this.spectrum, this.sums, this.windowed] = [size + 2, size + 2, size].map((length) => new Float64Array(length));
  }

  /** Hears a step and a quarter to each side of it, and gives the noise of the step that came `after` steps ago. */
  step(samples: Float64Array, first: number, stride: number, out: Float64Array): void {
    const { size, spectrum, windowed, reach, steps, fft, window } = this;
    const power = renewed(this.powers).fill(0);
    for (const start of [0, size / 2]) {
      for (let i = 0, at = start * stride + first; i < size; i++, at += stride) windowed[i] = samples[at] * window[i];
      fft.forward(windowed, spectrum);
      for (let at = 0; at < spectrum.length; at++) power[at >> 1] += (spectrum[at] * spectrum[at]) / 2;
    }
    this.blur(power, renewed(this.smooth), 0.03);
    const least = renewed(this.least).fill(Number.POSITIVE_INFINITY);
    for (const row of this.smooth.slice(-2 * reach - 1)) steps.lower(least.byteOffset, row.byteOffset, row.length);
    const floor = renewed(this.floors).fill(0);
    for (const row of this.least.slice(3 * reach, 5 * reach + 1))
      steps.raise(floor.byteOffset, row.byteOffset, row.length);
    this.holdToSwell(floor);
    this.average(out);
    for (let bin = 0; bin < (RUMBLE_HZ * size) / this.sampleRate; bin++) out[bin] *= RUMBLE_FACTOR;
  }

  /** A mean over the next bin to each side, and a share of the frequency more. */
  private blur(row: Float64Array, out: Float64Array, share: number): void {
    const { sums } = this;
    // Summed from the top, so that the faint bins there are not lost in the rounding of the loud ones.
    sums[row.length] = 0;
    for (let bin = row.length - 1; bin >= 0; bin--) sums[bin] = sums[bin + 1] + row[bin];
    for (let bin = 0; bin < row.length; bin++) {
      const reach = 1 + ((bin * share) | 0);
      const from = Math.max(0, bin - reach);
      const to = Math.min(row.length, bin + reach + 1);
      out[bin] = (sums[from] - sums[to]) / (to - from);
    }
  }

  /** Keeps a floor from rising over the least of some seconds by much more than its other bins have. */
  private holdToSwell(floor: Float64Array): void {
    const { spare: lasting, reach } = this;
    lasting.set(floor);
    for (let at = 0; at < this.least.length; at += 2 * reach) {
      const isSilence = this.least[at][1] === 0;
      if (!isSilence) this.steps.lower(lasting.byteOffset, this.least[at].byteOffset, lasting.length);
    }
    const top = Math.min(floor.length - 1, (SWELL.belowHz * this.size) / this.sampleRate);
    const rises = Float64Array.from({ length: SWELL.places }, (_, place) => {
      const bin = Math.round((top * (place + 1)) / (SWELL.places + 1));
      return floor[bin] / (lasting[bin] + 1e-30);
    });
    const most = OWN_SWELL * rises.sort()[SWELL.rank];
    for (let bin = 0; bin < floor.length; bin++) floor[bin] = Math.min(floor[bin], most * lasting[bin]);
  }

  private average(out: Float64Array): void {
    const { floors, steps } = this;
    const [sums, weights] = [this.mean.fill(0), this.spare.fill(0)];
    for (let step = 0; step < floors.length; step++) {
      steps.weigh(
        sums.byteOffset,
        weights.byteOffset,
        this.powers[step].byteOffset,
        this.smooth[step].byteOffset,
        floors[step].byteOffset,
        sums.length,
        Math.min(step + 1, floors.length - step),
        NOISE_LIMIT,
        HIDDEN_WEIGHT,
        MEAN_OVER_FLOOR,
      );
    }
    for (let bin = 0; bin < out.length; bin++) out[bin] = sums[bin] / weights[bin];
    this.blur(out, out, 0.01);
  }
}
