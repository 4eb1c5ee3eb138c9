import { frameBytes, type Pcm } from '../formats/index.ts';
import { Pyramid } from './pyramid.ts';
import type { Reducer } from './reduce.ts';
import { Slot } from './scan.ts';
import { addSummary, emptySummary, Quality, type Summary, worse } from './summary.ts';

/** How much is read to stand in for a stretch that has not been scanned. */
const SAMPLE_BYTES = 16 * 1024;
const LARGEST_READ_BYTES = 4 * 2 ** 20;

/** Answers for any range of one source: whole bins from its pyramid, and the frames at each edge from the file. */
export class SourcePeaks {
  readonly pyramid: Pyramid;
  readonly slots = new Int32Array(new SharedArrayBuffer(Slot.Count * 4));
  /** A stretch up to this long is read whole rather than sampled. */
  private readonly readableFrames: number;

  constructor(
    readonly pcm: Pcm,
    private readonly binFrames: number,
    private readonly reducer: Reducer,
  ) {
    this.pyramid = Pyramid.create(pcm.channels, binFrames, Math.floor(pcm.frames / binFrames));
    const readableBytes = Math.max(4 * SAMPLE_BYTES, Math.min(LARGEST_READ_BYTES, 2 * binFrames * frameBytes(pcm)));
    this.readableFrames = readableBytes / frameBytes(pcm);
  }

  get binsDone(): number {
    return Atomics.load(this.slots, Slot.BinsDone);
  }

  get invalidSamples(): number {
    return Atomics.load(this.slots, Slot.InvalidSamples);
  }

  /** Asks the scanner to take these frames next. */
  focus(from: number, to: number): void {
    Atomics.store(this.slots, Slot.FocusFromBin, Math.floor(from / this.binFrames));
    Atomics.store(this.slots, Slot.FocusToBin, Math.ceil(to / this.binFrames));
  }

  /** Adds the frames from `from` up to `to` to `summary`. No read starts after `deadlineMs`, by `performance.now`. */
  add(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    const { binFrames } = this;
    const fromBin = Math.ceil(from / binFrames);
    const toBin = Math.floor(to / binFrames);
    if (fromBin > toBin) return this.addEdge(summary, from, to, deadlineMs);
    let quality: Quality = Quality.Exact;
    let [head, tail] = [fromBin * binFrames, toBin * binFrames];
    this.pyramid.add(summary, fromBin, toBin, (gapFromBin, gapToBin) => {
      // A gap takes in the edge beside it, to spare a read.
      if (gapFromBin === fromBin) head = from;
      if (gapToBin === toBin) tail = to;
      const gapFrom = gapFromBin === fromBin ? from : gapFromBin * binFrames;
      const gapTo = gapToBin === toBin ? to : gapToBin * binFrames;
      quality = worse(quality, this.read(summary, gapFrom, gapTo, deadlineMs));
    });
    quality = worse(quality, this.addEdge(summary, from, head, deadlineMs));
    return worse(quality, this.addEdge(summary, tail, to, deadlineMs));
  }

  /** Adds part of one bin. Where it cannot be read whole, the bin stands in, so that no peak is hidden. */
  private addEdge(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    if (from >= to) return Quality.Exact;
    const tooLong = to - from > this.readableFrames;
    if (tooLong || performance.now() > deadlineMs) {
      const share = (to - from) / this.binFrames;
      if (this.pyramid.addBin(summary, 0, Math.floor(from / this.binFrames), share)) {
        return tooLong ? Quality.Sampled : Quality.Rough;
      }
    }
    return this.read(summary, from, to, deadlineMs);
  }

  private read(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    if (performance.now() > deadlineMs) return Quality.Missing;
    if (to - from <= this.readableFrames) {
      this.reducer.add(summary, this.pcm, from, to);
      return Quality.Exact;
    }
    const frames = Math.ceil(SAMPLE_BYTES / frameBytes(this.pcm));
    const start = Math.floor((from + to - frames) / 2);
    const sample = emptySummary(this.pcm.channels);
    this.reducer.add(sample, this.pcm, start, start + frames);
    addSummary(summary, sample, 0, (to - from) / frames);
    return Quality.Sampled;
  }
}
