// The level of some audio over time, which is small enough to keep for a recording of any length.
import { fromDecibels } from '../dsp/index.ts';
import type { Range } from '../project/index.ts';

export interface Contour {
  readonly from: number;
  readonly stepFrames: number;
  /** The mean square of each step, over all channels. */
  readonly powers: Float32Array;
}

const STEP_SECONDS = 0.01;
/** Beyond about three hours, the steps grow instead of their number. */
const MOST_STEPS = 2 ** 20;

export function stepFramesFor(frames: number, sampleRate: number): number {
  return Math.max(Math.round(STEP_SECONDS * sampleRate), Math.ceil(frames / MOST_STEPS), 1);
}

/** Makes the contour of a range from its samples, which come in order and in pieces of any size. */
export class ContourMeter {
  readonly result: Contour;
  peak = 0;
  private total = 0;
  private done = 0;

  constructor(
    private readonly channels: number,
    private readonly range: Range,
    stepFrames: number,
  ) {
    const powers = new Float32Array(Math.ceil((range.to - range.from) / stepFrames));
    this.result = { from: range.from, stepFrames, powers };
  }

  get rms(): number {
    return Math.sqrt(this.total / this.done);
  }

  push(samples: Float64Array): void {
    const { powers, stepFrames } = this.result;
    const [size, all] = [stepFrames * this.channels, (this.range.to - this.range.from) * this.channels];
    let { peak } = this;
    for (let at = 0; at < samples.length; ) {
      const step = Math.floor(this.done / size);
      const end = Math.min(samples.length, at + size - (this.done % size));
      this.done += end - at;
      let sum = 0;
      for (; at < end; at++) {
        sum += samples[at] * samples[at];
        if (Math.abs(samples[at]) > peak) peak = Math.abs(samples[at]);
      }
      powers[step] += sum / Math.min(size, all - step * size);
      this.total += sum;
    }
    this.peak = peak;
  }
}

const powerOf = (levelDb: number): number => fromDecibels(levelDb) ** 2;

/** An RMS level between the background and the voice: above the one if there is room, and always well below the other. */
export function speechThreshold({ powers }: Contour): number {
  const sorted = powers.filter((power) => power > 0).sort();
  if (sorted.length === 0) return 1;
  const background = sorted[Math.floor(0.05 * sorted.length)];
  // A track may speak for a hundredth of its length, so the voice is judged among the steps that stand out.
  const above = sorted.subarray(sorted.findLastIndex((power) => power < background * powerOf(15)) + 1);
  const voice = above.length > 0 ? above[Math.floor(0.9 * above.length)] : sorted[sorted.length - 1];
  const clear = Math.min(background * powerOf(12), voice * powerOf(-10));
  return Math.sqrt(Math.max(clear, voice * powerOf(-24), powerOf(-65)));
}

function bridged(ranges: readonly Range[], gapFrames: number): Range[] {
  const joined: Range[] = [];
  for (const { from, to } of ranges) {
    const last = joined.at(-1);
    if (last && from - last.to <= gapFrames) joined[joined.length - 1] = { from: last.from, to };
    else joined.push({ from, to });
  }
  return joined;
}

/** Anything shorter is a knock or a click. */
const SYLLABLE_SECONDS = 0.06;

/** Where the RMS level reaches `threshold`. Pauses of up to `pauseFrames` belong to the speech around them. */
export function speechRanges(contour: Contour, sampleRate: number, threshold: number, pauseFrames: number): Range[] {
  const { from, stepFrames, powers } = contour;
  const runs: Range[] = [];
  for (let step = 0; step < powers.length; step++) {
    const first = step;
    while (step < powers.length && powers[step] >= threshold ** 2) step++;
    if (step > first) runs.push({ from: from + first * stepFrames, to: from + step * stepFrames });
  }
  const syllable = SYLLABLE_SECONDS * sampleRate;
  const syllables = bridged(runs, syllable).filter((run) => run.to - run.from >= syllable);
  return bridged(syllables, pauseFrames);
}

const FLOOR_SECONDS = 0.5;

/**
 * The quietest half second and its RMS level. Digital silence that was edited in says nothing of the noise under the
 * voice, so it gives a level of 0 only if no other pause is there to measure. `pause` is that half second, if it is one.
 */
export function noiseFloor(
  { from, powers, stepFrames }: Contour,
  sampleRate: number,
  rms: number,
): { noiseFloor: number; pause?: Range } {
  const steps = Math.min(powers.length, Math.ceil((FLOOR_SECONDS * sampleRate) / stepFrames));
  let [least, leastAt, unbroken] = [Number.POSITIVE_INFINITY, -1, 0];
  let sum = 0;
  for (let step = 0; step < powers.length; step++) {
    unbroken = powers[step] > 0 ? unbroken + 1 : 0;
    sum = unbroken === 0 ? 0 : sum + powers[step] - (unbroken > steps ? powers[step - steps] : 0);
    if (unbroken >= steps && sum < least) [least, leastAt] = [sum, step + 1 - steps];
  }
  if (leastAt < 0) return { noiseFloor: 0 };
  const quietest = powers.slice(leastAt, leastAt + steps).sort();
  const floor = Math.sqrt(quietest.reduce((all, power) => all + power, 0) / steps);
  const steady = quietest[Math.floor(0.9 * steps)] < quietest[Math.floor(0.1 * steps)] * powerOf(12);
  if (!steady || floor >= rms * fromDecibels(-10)) return { noiseFloor: powers.includes(0) ? 0 : floor };
  return { noiseFloor: floor, pause: { from: from + leastAt * stepFrames, to: from + (leastAt + steps) * stepFrames } };
}
