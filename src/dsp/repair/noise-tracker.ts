// Follows noise that changes under speech.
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

/** The least or the greatest of the latest rows, by van Herk's method: three choices for each, however many they are. */
class Extreme {
  private readonly running: Float64Array;
  /** Before `place`, the rows of this round. From it on, the extreme from each of the last round's to its end. */
  private readonly window: Float64Array[];
  private place = 0;

  /** It needs one row more than it looks at. */
  constructor(
    private readonly choose: BinSteps['lower'],
    rows: readonly Float64Array[],
  ) {
    [this.running, ...this.window] = rows;
  }

  add(row: Float64Array, out: Float64Array): void {
    const { running, window } = this;
    const choose = (to: Float64Array, a: Float64Array, b: Float64Array): void =>
      this.choose(to.byteOffset, a.byteOffset, b.byteOffset, to.length);
    choose(running, this.place === 0 ? row : running, row);
    window[this.place++].set(row);
    choose(out, running, window[this.place] ?? running);
    if (this.place < window.length) return;
    while (--this.place > 0) choose(window[this.place - 1], window[this.place - 1], window[this.place]);
  }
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
  private readonly values: Float64Array[];
  private readonly weights: Float64Array[];
  private readonly spares: Float64Array[];
  private readonly lowest: Extreme;
  private readonly highest: Extreme;
  private readonly spectrum: Float64Array;
  private readonly rises = new Float64Array(SWELL.places);
  private readonly steps: BinSteps;

  /** A step is `size` frames. */
  constructor(
    private readonly size: number,
    private readonly sampleRate: number,
    simd = true,
  ) {
    const [reach, mean] = [stepsIn(REACH_SECONDS, size, sampleRate), stepsIn(MEAN_SECONDS, size, sampleRate)];
    const [delayed, opened, averaged] = [3 * reach + 1, 2 * reach + 2, 2 * mean + 1];
    const counts = [opened, opened, delayed, delayed, 6 * reach + 1, averaged, averaged, 3];
    const { steps, groups, spectrum } = binRows(size / 2 + 1, counts, simd);
    [this.reach, this.steps, this.spectrum] = [reach, steps, spectrum];
    [this.lowest, this.highest] = [new Extreme(steps.lower, groups[0]), new Extreme(steps.raise, groups[1])];
    [this.powers, this.smooth, this.least, this.values, this.weights, this.spares] = groups.slice(2);
    for (const row of this.weights) row.fill(HIDDEN_WEIGHT);
  }

  /**
   * Hears the spectra of two Hann windows, centred on the halves of a step. Lends the noise of the step that came
   * `after` steps ago.
   */
  step(spectra: readonly Float64Array[]): Float64Array {
    const { steps, spectrum } = this;
    const [floor, , sums] = this.spares;
    const [power, smooth, bins] = [renewed(this.powers).fill(0), renewed(this.smooth), floor.length];
    for (const heard of spectra) {
      spectrum.set(heard);
      steps.addPowers(power.byteOffset, spectrum.byteOffset, bins, 1 / spectra.length);
    }
    steps.blur(smooth.byteOffset, power.byteOffset, sums.byteOffset, bins, 0.03);
    this.lowest.add(smooth, renewed(this.least));
    this.highest.add(this.least[5 * this.reach], floor);
    this.holdToSwell(floor);
    steps.weigh(
      renewed(this.values).byteOffset,
      renewed(this.weights).byteOffset,
      this.powers[0].byteOffset,
      this.smooth[0].byteOffset,
      floor.byteOffset,
      bins,
      NOISE_LIMIT,
      HIDDEN_WEIGHT,
      MEAN_OVER_FLOOR,
    );
    const noise = this.average();
    for (let bin = 0; bin < (RUMBLE_HZ * this.size) / this.sampleRate; bin++) noise[bin] *= RUMBLE_FACTOR;
    return noise;
  }

  /** Keeps a floor from rising over the least of some seconds by much more than its other bins have. */
  private holdToSwell(floor: Float64Array): void {
    const { reach, steps, rises } = this;
    const [, lasting, highest] = this.spares;
    const bins = floor.length;
    lasting.set(floor);
    for (let at = 0; at < this.least.length; at += 2 * reach) {
      const isSilence = this.least[at][1] === 0;
      if (!isSilence) steps.lower(lasting.byteOffset, lasting.byteOffset, this.least[at].byteOffset, bins);
    }
    const top = Math.min(bins - 1, (SWELL.belowHz * this.size) / this.sampleRate);
    for (let place = 0; place < SWELL.places; place++) {
      const bin = Math.round((top * (place + 1)) / (SWELL.places + 1));
      rises[place] = floor[bin] / (lasting[bin] + 1e-30);
    }
    steps.add(highest.fill(0).byteOffset, lasting.byteOffset, bins, OWN_SWELL * rises.sort()[SWELL.rank]);
    steps.lower(floor.byteOffset, floor.byteOffset, highest.byteOffset, bins);
  }

  private average(): Float64Array {
    const { values, weights, steps } = this;
    const [mean, total, sums] = this.spares;
    const bins = mean.length;
    mean.fill(0);
    total.fill(0);
    for (let step = 0; step < values.length; step++) {
      const weight = Math.min(step + 1, values.length - step);
      steps.add(mean.byteOffset, values[step].byteOffset, bins, weight);
      steps.add(total.byteOffset, weights[step].byteOffset, bins, weight);
    }
    steps.divide(mean.byteOffset, total.byteOffset, bins);
    steps.blur(mean.byteOffset, mean.byteOffset, sums.byteOffset, bins, 0.01);
    return mean;
  }
}
