// An autoregressive model of a window of audio, and the missing samples that fit it best (Janssen, Veldhuis and Vries).
import { RealFft, windowOf } from '../fourier/index.ts';
import { recycledNumbers } from '../recycling.ts';
import { remembering } from '../remembering.ts';

/** White noise of this share of the power is assumed, which keeps the equations solvable for a pure tone. */
const NOISE_SHARE = 1e-9;

const tablesFor = remembering((size: number): [RealFft, Float64Array] => [new RealFft(size), windowOf('hann', size)]);

/** One step of Levinson's recursion: raises `filter` to `order`, and returns the power of its error. */
export function raiseOrder(filter: Float64Array, correlation: Float64Array, order: number, error: number): number {
  let sum = correlation[order];
  for (let i = 1; i < order; i++) sum += filter[i] * correlation[order - i];
  const reflection = -sum / error;
  for (let low = 1, high = order - 1; low <= high; low++, high--) {
    const [a, b] = [filter[low], filter[high]];
    filter[low] = a + reflection * b;
    filter[high] = b + reflection * a;
  }
  filter[order] = reflection;
  return error * (1 - reflection * reflection);
}

export class Predictor {
  order = 0;
  /** The autocorrelation of the error filter: how the misfit at a sample follows a change so many samples away. */
  readonly coupling: Float64Array;
  /** For each sample, the slope of the window's squared error. It is true from `order` samples inside the ends. */
  readonly misfit: Float64Array;
  private readonly fft: RealFft;
  private readonly taper: Float64Array;
  private readonly row: Float64Array;
  private readonly filter: Float64Array;
  private readonly spectrum: Float64Array;
  private readonly response: Float64Array;
  private factors = new Float64Array(0);

  constructor(size: number) {
    [this.fft, this.taper] = tablesFor(size);
    [this.coupling, this.misfit, this.row, this.filter] = [0, 0, 0, 0].map(() => recycledNumbers(size).fill(0));
    [this.spectrum, this.response] = [0, 0].map(() => recycledNumbers(size + 2).fill(0));
  }

  /** Fits the model to a window. False for silence. */
  fit(samples: Float64Array, order: number): boolean {
    const { taper, row, filter, coupling } = this;
    for (let i = 0; i < row.length; i++) row[i] = samples[i] * taper[i];
    this.fft.inverse(this.powersOf(row), row);
    if (!(row[0] > 1e-30)) return false;
    filter.fill(0)[0] = 1;
    let error = row[0] * (1 + NOISE_SHARE);
    for (let next = 1; next <= order; next++) error = raiseOrder(filter, row, next, error);
    this.powersOf(filter);
    coupling.fill(0);
    for (let away = 0; away <= order; away++) coupling[away] = dot(filter, 0, away, order + 1 - away);
    this.order = order;
    return true;
  }

  /** Fills `misfit` for a window. */
  measure(samples: Float64Array): Float64Array {
    this.transform(samples, this.spectrum);
    return this.measureTransformed(this.spectrum);
  }

  /** The first half of `measure`, for a window that several models are to measure. */
  transform(samples: Float64Array, spectrum: Float64Array): void {
    this.fft.forward(samples, spectrum);
  }

  measureTransformed(given: Float64Array): Float64Array {
    const { spectrum, response } = this;
    for (let at = 0; at < spectrum.length; at += 2) {
      spectrum[at] = given[at] * response[at];
      spectrum[at + 1] = given[at + 1] * response[at];
    }
    this.fft.inverse(spectrum, this.misfit);
    return this.misfit;
  }

  /**
   * What to take from the samples at some rising places of the measured window, for the least error. `stiffness` holds
   * each to where it is. The matrix is banded, so its Cholesky factor is kept as rows that start where the band does.
   */
  excessAt(places: ArrayLike<number>, stiffness?: ArrayLike<number>): Float64Array {
    const { coupling, order, misfit } = this;
    const count = places.length;
    const [firsts, rows] = [new Int32Array(count), new Int32Array(count)];
    let room = 0;
    for (let i = 0, first = 0; i < count; i++) {
      while (places[i] - places[first] > order) first++;
      firsts[i] = first;
      rows[i] = room - first;
      room += i - first + 1;
    }
    if (this.factors.length < room) this.factors = new Float64Array(2 * room);
    const { factors } = this;
    const excess = new Float64Array(count);
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const first = firsts[i];
      let pivot = coupling[0] + (stiffness ? stiffness[i] : 0);
      let rest = misfit[places[i]];
      for (let j = first; j < i; j++) {
        const other = rows[j];
        const factor =
          (coupling[places[i] - places[j]] - dot(factors, row + first, other + first, j - first)) * factors[other + j];
        factors[row + j] = factor;
        pivot -= factor * factor;
        rest -= factor * excess[j];
      }
      // The diagonal is kept as its inverse.
      factors[row + i] = 1 / Math.sqrt(Math.max(pivot, 1e-12 * coupling[0]));
      excess[i] = rest * factors[row + i];
    }
    for (let i = count - 1; i >= 0; i--) {
      excess[i] *= factors[rows[i] + i];
      for (let j = firsts[i]; j < i; j++) excess[j] -= factors[rows[i] + j] * excess[i];
    }
    return excess;
  }

  /** Puts the power spectrum in `response`. */
  private powersOf(samples: Float64Array): Float64Array {
    const { fft, response } = this;
    fft.forward(samples, response);
    for (let at = 0; at < response.length; at += 2) {
      response[at] = response[at] * response[at] + response[at + 1] * response[at + 1];
      response[at + 1] = 0;
    }
    return response;
  }
}

/** Four sums, so that no addition waits for the one before. */
function dot(values: Float64Array, a: number, b: number, count: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  const end = a + count;
  for (; a + 3 < end; a += 4, b += 4) {
    first += values[a] * values[b];
    second += values[a + 1] * values[b + 1];
    third += values[a + 2] * values[b + 2];
    fourth += values[a + 3] * values[b + 3];
  }
  for (; a < end; a++, b++) first += values[a] * values[b];
  return first + second + third + fourth;
}
