// Finds the short runs of a window without which a model would fit much better.
import { recycled } from '../recycling.ts';
import type { Background } from './background.ts';
import { type Predictor, raiseOrder } from './predictor.ts';

export interface Suspect {
  readonly from: number;
  readonly to: number;
  /** What to take from each of its samples, and the most of that. */
  readonly excess: Float64Array;
  readonly height: number;
  /** The squared error that would go with it. */
  readonly gain: number;
}

/** In multiples of the background: the misfit that is worth a look, and what each sample of a run must gain. */
const WORTH_A_LOOK = 30;
const PRICE = 5;
/** A run ends once so many more samples have not paid. */
const PATIENCE_FRAMES = 12;

export class SuspectFinder {
  /** Row n turns the misfits of a run's first n + 1 samples into the root of what the last adds to the run's gain. */
  private readonly whiteners: Float64Array[];
  private readonly filter: Float64Array;
  private readonly tried: Uint8Array;
  private readyRows = 0;
  private error = 0;
  /** It keeps a run from being explained by something far larger than was seen. */
  private stiffness = 0;

  constructor(
    private readonly predictor: Predictor,
    private readonly background: Background,
    private readonly longest: number,
    /** The background at a peak is taken to be at least this share of the peak's own power. */
    private readonly leastShare: number,
  ) {
    this.whiteners = recycled(`whiteners ${longest}`, () =>
      Array.from({ length: longest }, (_, n) => new Float64Array(n + 1)),
    );
    this.filter = new Float64Array(longest);
    this.tried = new Uint8Array(predictor.misfit.length);
  }

  /** Takes the worst of the predictor's misfits out of them, one by one. */
  find(strictness: number): Suspect[] {
    const { background, tried } = this;
    const { misfit, coupling, order } = this.predictor;
    background.measure(misfit, 1 / coupling[0]);
    const bar = WORTH_A_LOOK * Math.min(1, strictness) * coupling[0];
    const isHigh = (at: number): boolean => misfit[at] * misfit[at] > bar * background.at(at);
    const peaks: number[] = [];
    const edge = this.longest + order;
    background.outliers(misfit, edge, misfit.length - edge, bar, peaks);
    peaks.sort((a, b) => Math.abs(misfit[b]) - Math.abs(misfit[a]));
    const found: Suspect[] = [];
    tried.fill(0);
    for (const peak of peaks) {
      if (tried[peak] || !isHigh(peak)) continue;
      const suspect = this.around(peak);
      const { from, to, excess } = suspect;
      tried.fill(1, from, to);
      found.push(suspect);
      for (let i = 0; i < excess.length; i++) {
        for (let away = -order; away <= order; away++) misfit[from + i + away] -= excess[i] * coupling[Math.abs(away)];
      }
    }
    return found;
  }

  private around(peak: number): Suspect {
    const { predictor } = this;
    const { misfit, coupling } = predictor;
    const power = Math.max(this.background.at(peak), (this.leastShare * misfit[peak] ** 2) / coupling[0]);
    this.readyRows = 0;
    this.stiffness = power / (misfit[peak] / coupling[0] / 2) ** 2;
    const early = peak - (this.longest >> 2);
    const roughEnd = early + this.bestRun(early, 1, peak - early + 1, PRICE * power);
    const from = roughEnd - this.bestRun(roughEnd - 1, -1, roughEnd - peak, PRICE * power);
    const frames = this.bestRun(from, 1, peak - from + 1, PRICE * power);
    const excess = new Float64Array(frames);
    let [gain, height] = [0, 0];
    for (let n = 0; n < frames; n++) {
      const root = this.whitened(from, 1, n);
      const row = this.whiteners[n];
      for (let i = 0; i <= n; i++) excess[i] += root * row[i];
      gain += root * root;
    }
    for (let i = 0; i < frames; i++) height = Math.max(height, Math.abs(excess[i]));
    return { from, to: from + frames, excess, height, gain };
  }

  /** The length of the run, from a frame on in a direction, that gains the most. */
  private bestRun(first: number, step: 1 | -1, least: number, price: number): number {
    let [best, most, score] = [least, Number.NEGATIVE_INFINITY, 0];
    for (let n = least; n <= this.longest && n <= best + PATIENCE_FRAMES; n++) {
      score += this.whitened(first, step, n - 1) ** 2 - price;
      if (score > most) {
        best = n;
        most = score;
      }
    }
    return best;
  }

  private whitened(first: number, step: 1 | -1, n: number): number {
    const { filter, whiteners } = this;
    const { coupling, misfit } = this.predictor;
    for (filter[0] = 1; this.readyRows <= n; this.readyRows++) {
      const order = this.readyRows;
      this.error = order === 0 ? coupling[0] + this.stiffness : raiseOrder(filter, coupling, order, this.error);
      const scale = 1 / Math.sqrt(this.error);
      const row = whiteners[order];
      for (let i = 0; i <= order; i++) row[i] = filter[order - i] * scale;
    }
    const row = whiteners[n];
    let sum = 0;
    for (let i = 0, at = first; i <= n; i++, at += step) sum += row[i] * misfit[at];
    return sum;
  }
}
