import type { Processor, Reach, StreamShape } from '../processor.ts';
import { recycledNumbers } from '../recycling.ts';
import { Background } from '../repair/background.ts';
import { Predictor } from '../repair/predictor.ts';
import { type Suspect, SuspectFinder } from '../repair/suspects.ts';
import type { Windowing } from '../repair/windowed.ts';
import { windowed, windowedReach, windowFramesFor } from '../repair/windowed.ts';

interface Declicking {
  /** A factor for how far a click must stand out. */
  readonly strictness: number;
}

const WINDOW_SECONDS = 0.12;
const LONGEST_SECONDS = 0.004;
/** Clicks spoil the model that is to find them, so each round fits a finer one to what the last has left. */
const ORDERS = [12, 24, 32];
/** In multiples of the background: what a click gains at least, in all and for each sample unless it is loud. */
const LEAST_GAIN = 70;
const LEAST_GAIN_A_SAMPLE = 50;
const LOUD = 0.15;
const FAINTEST = 0.001;
/** The pulses of a voice or a trumpet have their like within a period, and are left unless they gain this much. */
const LEAST_GAIN_OF_A_PULSE = 400;
const PERIOD_SECONDS = 0.013;
const NEAR_SECONDS = 0.001;
const REFINEMENTS = 2;
/**
 * Decoded and upsampled audio has an empty band, and so next to no background. With no floor under that, a run grows to
 * its longest on what rounding leaves of a click, and its mending is worse than the click.
 */
const LEAST_BACKGROUND_SHARE = 1e-8;

const windowingOf = (size: number): Windowing => ({ size, margin: size / 4 });

function powerOf(values: Float64Array, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += values[at] * values[at];
  return sum / (to - from);
}

class ClickRemover {
  private readonly predictor: Predictor;
  private readonly background: Background;
  private readonly finder: SuspectFinder;
  private readonly mended: Float64Array;
  private readonly spectrum: Float64Array;

  constructor(
    private readonly size: number,
    private readonly sampleRate: number,
    private readonly strictness: number,
    leastShare: number,
  ) {
    const longest = Math.max(4, Math.min(size / 16, Math.round(LONGEST_SECONDS * sampleRate)));
    this.predictor = new Predictor(size);
    this.background = new Background(size);
    this.finder = new SuspectFinder(this.predictor, this.background, longest, leastShare);
    this.mended = recycledNumbers(size);
    this.spectrum = recycledNumbers(size + 2);
  }

  mend(window: Float64Array): boolean {
    const { predictor, mended, size } = this;
    const { margin } = windowingOf(size);
    let clicks: Suspect[] = [];
    mended.set(window);
    predictor.transform(window, this.spectrum);
    for (const order of ORDERS) {
      if (!predictor.fit(mended, order) && order === ORDERS[0]) return false;
      predictor.measureTransformed(this.spectrum);
      const suspects = this.finder.find(this.strictness);
      clicks = order === ORDERS.at(-1) ? suspects.filter((one) => this.isClick(one, suspects, window)) : suspects;
      if (!clicks.some((one) => one.to > margin && one.from < size - margin && this.mayBeClick(one))) return false;
      mended.set(window);
      for (const { from, excess } of clicks) for (let i = 0; i < excess.length; i++) mended[from + i] -= excess[i];
    }
    this.interpolate(window, clicks);
    return true;
  }

  /** By a rough model, which shows a click less clearly than the last will. */
  private mayBeClick({ from, to, gain, height }: Suspect): boolean {
    const least = height > LOUD ? LEAST_GAIN : Math.max(LEAST_GAIN, LEAST_GAIN_A_SAMPLE * (to - from));
    return 3 * gain > least * this.strictness * this.background.at(from) && 2 * height > FAINTEST;
  }

  private isClick(suspect: Suspect, all: readonly Suspect[], window: Float64Array): boolean {
    const { from, to, gain, height } = suspect;
    const { misfit, coupling, order } = this.predictor;
    const near = Math.min(order, Math.ceil(NEAR_SECONDS * this.sampleRate));
    // Audio that starts or stops dead has no other side to be joined to.
    const [before, after] = [powerOf(window, from - order, from), powerOf(window, to, to + order)];
    if (height < FAINTEST || (Math.min(before, after) === 0 && Math.max(before, after) > FAINTEST ** 2)) return false;
    const left = Math.max(powerOf(misfit, from - near, from), powerOf(misfit, to, to + near)) / coupling[0];
    const contrast = gain / Math.max(this.background.at(from), left) / this.strictness;
    const isLike = (other: Suspect): boolean => {
      const apart = Math.abs(other.from - from);
      return apart > near && apart < PERIOD_SECONDS * this.sampleRate && other.gain > gain / 4 && other.gain < 4 * gain;
    };
    const least = to - from > 4 && all.some(isLike) ? LEAST_GAIN_OF_A_PULSE : LEAST_GAIN;
    return contrast > least && (height > LOUD || contrast > LEAST_GAIN_A_SAMPLE * (to - from));
  }

  /** With a long model. A sample is held to what it was as far as the click seems small there, so a tail keeps its sound. */
  private interpolate(window: Float64Array, clicks: readonly Suspect[]): void {
    const { predictor, background, mended, size } = this;
    const order = size / 16;
    const heights = new Map<number, number>();
    for (const { from, to, height } of clicks) {
      for (let at = Math.max(order, from); at < Math.min(size - order, to); at++) heights.set(at, height);
    }
    const places = [...heights.keys()].sort((a, b) => a - b);
    predictor.fit(mended, order);
    background.measure(predictor.measure(mended), 1 / predictor.coupling[0]);
    predictor.measureTransformed(this.spectrum);
    let excess = predictor.excessAt(
      places,
      places.map((at) => background.at(at) / (heights.get(at) ?? 1) ** 2),
    );
    for (let round = 0; round < REFINEMENTS; round++) {
      const stiffness = places.map((at, i) => {
        let [sum, count] = [1e-30, 0];
        for (let j = Math.max(0, i - 2); j <= i + 2 && j < places.length; j++) {
          if (places[j] - at !== j - i) continue;
          sum += excess[j] * excess[j];
          count++;
        }
        return (background.at(at) * count) / sum;
      });
      excess = predictor.excessAt(places, stiffness);
    }
    for (let i = 0; i < places.length; i++) window[places[i]] -= excess[i];
  }
}

/** Finds clicks, and replaces their samples and no others. */
export function declick(shape: StreamShape, { strictness }: Declicking, leastShare = 0): Processor {
  const size = windowFramesFor(WINDOW_SECONDS, shape.sampleRate);
  const remover = new ClickRemover(size, shape.sampleRate, strictness, leastShare);
  return windowed(shape, windowingOf(size), (window) => remover.mend(window));
}

export function declickWithFloor(shape: StreamShape, settings: Declicking): Processor {
  return declick(shape, settings, LEAST_BACKGROUND_SHARE);
}

export function declickReach(_: Declicking, sampleRate: number): Reach {
  return windowedReach(windowingOf(windowFramesFor(WINDOW_SECONDS, sampleRate)));
}
