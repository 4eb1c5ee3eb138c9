const CELLS = 64;
/** So many cells to each side of a frame are its surroundings. */
const SIDE_CELLS = 8;
/** About the rounding of 16 bits, so that its last bit in silence is no click. */
const LEAST_POWER = 1e-10;

/** The usual power around each frame of a window, which a few outliers do not raise. */
export class Background {
  private readonly cellFrames: number;
  private readonly cells = new Float64Array(CELLS);
  private readonly medians = new Float64Array(CELLS);
  private readonly sorted = new Float64Array(SIDE_CELLS);

  constructor(size: number) {
    this.cellFrames = (size / CELLS) | 0;
  }

  at(frame: number): number {
    return this.cells[(frame / this.cellFrames) | 0];
  }

  /** Adds to `out` the frames of a range where a value's power is over so many times the background. */
  outliers(values: Float64Array, from: number, to: number, times: number, out: number[]): void {
    const { cellFrames } = this;
    for (let at = from; at < to; ) {
      const limit = Math.sqrt(times * this.at(at));
      const end = Math.min(to, at - (at % cellFrames) + cellFrames);
      for (; at < end; at++) if (Math.abs(values[at]) > limit) out.push(at);
    }
  }

  /** It takes the median of the louder side, so that the start of a sound is judged by that sound. */
  measure(values: Float64Array, scale: number): void {
    const { cells, cellFrames, sorted, medians } = this;
    for (let cell = 0, at = 0; cell < CELLS; cell++) {
      let sum = 0;
      for (const end = at + cellFrames; at < end; at++) sum += values[at] * values[at];
      cells[cell] = (scale * sum) / cellFrames;
    }
    for (let cell = 0; cell + SIDE_CELLS <= CELLS; cell += 2) {
      for (let i = 0; i < SIDE_CELLS; i++) {
        let to = i;
        for (; to > 0 && sorted[to - 1] > cells[cell + i]; to--) sorted[to] = sorted[to - 1];
        sorted[to] = cells[cell + i];
      }
      medians[cell] = medians[cell + 1] = sorted[SIDE_CELLS / 2];
    }
    for (let cell = 0; cell < CELLS; cell++) {
      const after = medians[Math.min(CELLS - SIDE_CELLS, cell + 1)];
      cells[cell] = Math.max(medians[Math.max(0, cell - SIDE_CELLS)], after, LEAST_POWER);
    }
  }
}
