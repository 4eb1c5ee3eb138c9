import { addSummary, clearSummary, emptySummary, FIELDS, type Summary } from './summary.ts';

const RADIX = 4;
const EMPTY = 0;
const PARTIAL = 1;
const READY = 2;

/** A pyramid as it crosses to another thread. */
export interface SharedPyramid {
  readonly channels: number;
  /** Frames in a bin of level 0. Each level's bins are four times as long as those below. */
  readonly binFrames: number;
  /** Bins in level 0. Only whole bins are kept, so appending never changes one. */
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
    if (bin >= (this.states[level]?.length ?? 0) || Atomics.load(this.states[level], bin) !== READY) return false;
    addSummary(summary, this.levels[level], bin * this.width, weight);
    return true;
  }

  /** Adds a range of level-0 bins from as few bins as cover it. Calls `onGap` for each unbroken unscanned part. */
  add(summary: Summary, fromBin: number, toBin: number, onGap: (fromBin: number, toBin: number) => void): void {
    let gapStart = fromBin;
    for (let at = fromBin; at < toBin; ) {
      let level = 0;
      let span = 1;
      for (; at % (span * RADIX) === 0 && at + span * RADIX <= toBin; span *= RADIX) level++;
      for (; level > 0 && Atomics.load(this.states[level], at / span) === PARTIAL; span /= RADIX) level--;
      if (this.addBin(summary, level, at / span, 1)) {
        if (gapStart < at) onGap(gapStart, at);
        gapStart = at + span;
      }
      at += span;
    }
    if (gapStart < toBin) onGap(gapStart, toBin);
  }
}
