import {
  addSummary,
  type Cell,
  clearSummary,
  emptySummary,
  FIELDS,
  type Summary,
  type SummaryTest,
} from './summary.ts';

export const RADIX = 4;
const EMPTY = 0;
const PARTIAL = 1;
const READY = 2;

/** A pyramid as it crosses to another thread. */
export interface SharedPyramid {
  readonly channels: number;
  /** Frames in a bin of level 0. Each level's bins are four times as long as those below. */
  readonly binFrames: number;
  /** How many bins level 0 has room for. Only whole bins are kept, so appending never changes one. */
  readonly bins: number;
  readonly buffer: SharedArrayBuffer;
}

function levelSizes(bins: number): number[] {
  const sizes = [];
  for (let size = bins; size >= 1; size = Math.floor(size / RADIX)) sizes.push(size);
  return sizes;
}

/**
 * Summaries of one source at every scale, in shared memory. A scanner fills it while the interface reads it.
 *
 *     | level 0 | level 1 | … |  a summary of float32 per bin
 *     | level 0 | level 1 | … |  a byte per bin: EMPTY, PARTIAL (some bin below is ready) or READY
 *
 * A bin is written before its byte turns READY, and never changes afterwards.
 */
export class Pyramid {
  private readonly levels: Float32Array[] = [];
  private readonly states: Uint8Array[] = [];
  private readonly width: number;

  static sizeBytes(channels: number, bins: number): number {
    return levelSizes(bins).reduce((total, size) => total + size * (channels * FIELDS * 4 + 1), 0);
  }

  static create(channels: number, binFrames: number, bins: number): Pyramid {
    return new Pyramid({ channels, binFrames, bins, buffer: new SharedArrayBuffer(Pyramid.sizeBytes(channels, bins)) });
  }

  constructor(readonly shared: SharedPyramid) {
    this.width = shared.channels * FIELDS;
    let offsetBytes = 0;
    for (const size of levelSizes(shared.bins)) {
      this.levels.push(new Float32Array(shared.buffer, offsetBytes, size * this.width));
      offsetBytes += size * this.width * 4;
    }
    for (const size of levelSizes(shared.bins)) {
      this.states.push(new Uint8Array(shared.buffer, offsetBytes, size));
      offsetBytes += size;
    }
  }

  /** A copy with room for `bins` bins, and without the `dropped` finest levels. No scanner may be at work on this one. */
  resized(bins: number, dropped: number): Pyramid {
    const copy = Pyramid.create(this.shared.channels, this.shared.binFrames * RADIX ** dropped, bins);
    for (let level = 0; level < Math.min(copy.levels.length, this.levels.length - dropped); level++) {
      copy.levels[level].set(this.levels[level + dropped].subarray(0, copy.levels[level].length));
      copy.states[level].set(this.states[level + dropped].subarray(0, copy.states[level].length));
    }
    return copy;
  }

  /** The storage of some bins of level 0, to be filled and then sealed. */
  base(fromBin: number, toBin: number): Float32Array {
    return this.levels[0].subarray(fromBin * this.width, toBin * this.width);
  }

  /** Publishes filled bins of level 0, and builds every bin above them that is now whole. Any order will do. */
  seal(fromBin: number, toBin: number): void {
    for (let bin = fromBin; bin < toBin; bin++) Atomics.store(this.states[0], bin, READY);
    const summary = emptySummary(this.shared.channels);
    for (let level = 1, from = fromBin, to = toBin; level < this.levels.length; level++) {
      from = Math.floor(from / RADIX);
      to = Math.min(Math.ceil(to / RADIX), this.states[level].length);
      for (let bin = from; bin < to; bin++) {
        clearSummary(summary);
        let ready = 0;
        while (ready < RADIX && this.addBin(summary, level - 1, bin * RADIX + ready, 1)) ready++;
        if (ready === RADIX) this.levels[level].set(summary, bin * this.width);
        if (ready === RADIX) Atomics.store(this.states[level], bin, READY);
        else Atomics.compareExchange(this.states[level], bin, EMPTY, PARTIAL);
      }
    }
  }

  /** Adds one bin to `summary` if it is ready, and says whether it was. */
  addBin(summary: Summary, level: number, bin: number, weight: number): boolean {
    if (this.stateOf(level, bin) !== READY) return false;
    addSummary(summary, this.levels[level], bin * this.width, weight);
    return true;
  }

  /** Adds a range of level-0 bins as far as they are ready, from as few bins as cover that. Returns how far it got. */
  addReady(summary: Summary, fromBin: number, toBin: number): number {
    let at = fromBin;
    while (at < toBin) {
      const level = this.widestLevel(at, toBin);
      if (!this.addBin(summary, level, at >> (2 * level), 1)) break;
      at += 1 << (2 * level);
    }
    return at;
  }

  /** Adds a range of level-0 bins from as few bins as cover it. Calls `onGap` for each unbroken unscanned part. */
  add(summary: Summary, fromBin: number, toBin: number, onGap: (fromBin: number, toBin: number) => void): void {
    let gapStart = fromBin;
    for (let at = fromBin; at < toBin; ) {
      let level = this.widestLevel(at, toBin);
      while (level > 0 && this.stateOf(level, at >> (2 * level)) === PARTIAL) level--;
      const span = 1 << (2 * level);
      if (this.addBin(summary, level, at / span, 1)) {
        if (gapStart < at) onGap(gapStart, at);
        gapStart = at + span;
      }
      at += span;
    }
    if (gapStart < toBin) onGap(gapStart, toBin);
  }

  /**
   * The first bin among some of level 0 that passes `test` or is not ready, as frames. It is as wide as it can be
   * within `widestFrames`. Whatever fails is stepped over at the highest level at which it does.
   */
  find(fromBin: number, toBin: number, test: SummaryTest, widestFrames: number): Cell | undefined {
    const { binFrames } = this.shared;
    for (let at = fromBin, level = this.widestLevel(at, toBin); at < toBin; ) {
      const span = 1 << (2 * level);
      const ready = this.stateOf(level, at / span) === READY;
      const values = this.levels[level];
      const offset = (at / span) * this.width;
      if (ready && !test(values, offset)) {
        at += span;
        level = this.widestLevel(at, toBin);
      } else if (level === 0 || (ready && span * binFrames <= widestFrames)) {
        return { from: at * binFrames, to: (at + span) * binFrames, values: ready ? values : undefined, offset };
      } else {
        level--;
      }
    }
    return undefined;
  }

  /** Hops from a bin of level 0 to those after it that pass `test`, at most `hopBins` at a time. Returns the last. */
  hop(bin: number, toBin: number, test: SummaryTest, hopBins: number): number {
    const { width } = this;
    const [values, states] = [this.levels[0], this.states[0]];
    const last = Math.min(toBin, this.shared.bins) - 1;
    let reached = bin;
    for (let at = Math.min(last, reached + hopBins); at > reached; ) {
      if (Atomics.load(states, at) === READY && test(values, at * width)) {
        reached = at;
        at = Math.min(last, reached + hopBins);
      } else {
        at--;
      }
    }
    return reached;
  }

  /** The highest level that has a bin which starts at `bin` of level 0, and ends by `toBin`. */
  private widestLevel(bin: number, toBin: number): number {
    const fitting = 31 - Math.clz32(toBin - bin);
    return Math.max(0, bin === 0 ? fitting : Math.min(fitting, 31 - Math.clz32(bin & -bin))) >> 1;
  }

  /** A bin that there is no room for may yet have ready bins below it. */
  private stateOf(level: number, bin: number): number {
    if (level < this.states.length && bin < this.states[level].length) return Atomics.load(this.states[level], bin);
    return bin * (1 << (2 * level)) < this.shared.bins ? PARTIAL : EMPTY;
  }
}
