import { frameBytes } from '../formats/index.ts';
import { EdgeCache } from './edge-cache.ts';
import { Pyramid, RADIX } from './pyramid.ts';
import type { Scannable } from './reading.ts';
import { isComputed } from './reading.ts';
import type { Reducer } from './reduce.ts';
import { type ScanJob, Slot } from './scan.ts';
import { addSummary, type Cell, emptySummary, Quality, type Summary, type SummaryTest, worse } from './summary.ts';
import { WantedTiles } from './wanted-tiles.ts';

/** How much is read to stand in for a stretch that has not been scanned. */
const SAMPLE_BYTES = 16 * 1024;
/** Roughly how much of a stored source is scanned at a time. */
const TILE_BYTES = 4 * 2 ** 20;
const LARGEST_READ_BYTES = 4 * 2 ** 20;

/** Answers for any range of one source: whole bins from its pyramid, and the frames at each edge from the file. */
export class SourcePeaks {
  private pyramid: Pyramid;
  private readonly edges: EdgeCache;
  private readonly slots = new Int32Array(new SharedArrayBuffer(Slot.Count * 4));
  /** Present once only some ranges are wanted. */
  private tiles: WantedTiles | undefined;

  constructor(
    readonly pcm: Scannable,
    binFrames: number,
    private readonly reducer: Reducer,
  ) {
    this.edges = new EdgeCache(pcm.channels, Math.floor(pcm.frames / binFrames));
    this.pyramid = Pyramid.create(pcm.channels, binFrames, Math.floor(pcm.frames / binFrames));
  }

  get binFrames(): number {
    return this.pyramid.shared.binFrames;
  }

  /** How much of the source has been scanned, and how much has not. The frames after the last whole bin never are. */
  get bytes(): { done: number; left: number } {
    const [done, binBytes] = [Atomics.load(this.slots, Slot.BinsDone), this.binFrames * frameBytes(this.pcm)];
    const left = this.tiles ? this.tileBins * this.tiles.left : this.wholeBins - done;
    return { done: done * binBytes, left: Math.min(left, this.wholeBins - done) * binBytes };
  }

  /** How many NaN or infinite samples the scan has met, and those after the last whole bin if that is not far. */
  countInvalidSamples(): number {
    const { reducer, pcm } = this;
    const from = this.wholeBins * this.binFrames;
    reducer.invalidSamples = 0;
    this.read(emptySummary(pcm.channels), from, pcm.frames, Number.POSITIVE_INFINITY);
    return Atomics.load(this.slots, Slot.InvalidSamples) + reducer.invalidSamples;
  }

  /**
   * Makes room for what is left to scan, and describes that work. Any earlier job must have been finished.
   * A source that has outgrown `mostBins` loses its finest levels.
   */
  nextJob(mostBins: number): ScanJob {
    const { slots } = this;
    if (this.wholeBins > this.pyramid.shared.bins) {
      let [bins, dropped] = [this.wholeBins, 0];
      for (; bins > mostBins; dropped++) bins = Math.floor(bins / RADIX);
      this.pyramid = this.pyramid.resized(Math.min(2 * bins, mostBins), dropped);
      slots[Slot.BinsDone] = Math.floor(slots[Slot.BinsDone] / RADIX ** dropped);
    }
    const { pcm, tileBins, wholeBins: toBin } = this;
    const fromBin = this.tiles ? 0 : slots[Slot.BinsDone];
    const tiles = this.tiles?.states ?? new Uint8Array(new SharedArrayBuffer(Math.ceil((toBin - fromBin) / tileBins)));
    this.tiles?.releaseClaims();
    return { pcm, pyramid: this.pyramid.shared, fromBin, toBin, tileBins, tiles, slots };
  }

  /** From now on only these ranges are scanned, also by a scan that is under way. It is for a source that never grows. */
  want(ranges: readonly { from: number; to: number }[]): void {
    const tileFrames = this.tileBins * this.binFrames;
    this.tiles ??= new WantedTiles(Math.ceil(this.wholeBins / this.tileBins));
    this.tiles.want(
      ranges.map(({ from, to }) => ({ from: Math.floor(from / tileFrames), to: Math.ceil(to / tileFrames) })),
    );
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
    const readyBin = this.pyramid.addReady(summary, fromBin, toBin);
    const start = readyBin > fromBin || readyBin === toBin ? readyBin * binFrames : from;
    const head = this.addEdge(summary, from, Math.min(start, fromBin * binFrames), deadlineMs);
    if (readyBin < toBin) return worse(head, this.addWithGaps(summary, start, to, deadlineMs));
    return worse(head, this.addEdge(summary, start, to, deadlineMs));
  }

  /** The first frame of a range whose bin is still to be scanned. */
  firstUnscanned(from: number, to: number): number | undefined {
    const { binFrames } = this;
    const toBin = Math.min(this.wholeBins, Math.ceil(to / binFrames));
    const cell = this.pyramid.find(Math.floor(from / binFrames), toBin, () => false, 0);
    return cell && Math.max(from, cell.from);
  }

  /** The first stretch of a range that may pass `test`. It reads nothing. See `Pyramid.find`. */
  find(from: number, to: number, test: SummaryTest, widestFrames: number): Cell | undefined {
    const { binFrames, pyramid } = this;
    const fromBin = Math.ceil(from / binFrames);
    const toBin = Math.floor(to / binFrames);
    const head = Math.min(to, fromBin * binFrames);
    if (from < head && pyramid.find(fromBin - 1, fromBin, test, 0)) return { from, to: head };
    const cell = pyramid.find(fromBin, toBin, test, widestFrames);
    if (cell) return cell;
    const tail = Math.max(head, toBin * binFrames);
    return tail < to && pyramid.find(toBin, toBin + 1, test, 0) ? { from: tail, to } : undefined;
  }

  /** The last such stretch. It halves the range until what `find` gives is the only one left. */
  findLast(from: number, to: number, test: SummaryTest, widestFrames: number): Cell | undefined {
    const { binFrames } = this;
    let found: Cell | undefined;
    // What is near the end is tried first, since a walk asks for one cell after another.
    for (let span = binFrames; !found; span *= 2) {
      const start = Math.max(from, Math.floor((to - 1) / span) * span);
      found = this.find(start, to, test, widestFrames);
      if (!found && start === from) return undefined;
      if (span < widestFrames && start > from && to % (2 * span) === 0) found = undefined;
    }
    for (let end = to; found.to < end; ) {
      const middle: number = Math.max(found.to, Math.floor((found.to + end) / 2 / binFrames) * binFrames);
      const later = this.find(middle, end, test, widestFrames);
      if (later) found = later;
      else end = middle;
    }
    return found;
  }

  /**
   * From a frame, hops to whole bins before `to` that pass `test`, such that each ends within `reachFrames` of the
   * start of the last. Returns where the last starts, if there was any.
   */
  hop(from: number, to: number, test: SummaryTest, reachFrames: number): number | undefined {
    const { binFrames } = this;
    const first = Math.floor(from / binFrames);
    const last = this.pyramid.hop(first, Math.floor(to / binFrames), test, Math.floor(reachFrames / binFrames) - 1);
    return last > first ? last * binFrames : undefined;
  }

  /** Adds a range that holds a whole bin, and of which some may not be scanned. */
  private addWithGaps(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    const { binFrames } = this;
    const fromBin = Math.ceil(from / binFrames);
    const toBin = Math.floor(to / binFrames);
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

  private get tileBins(): number {
    const { pcm } = this;
    return Math.ceil(((isComputed(pcm) && pcm.tileFrames) || TILE_BYTES / frameBytes(pcm)) / this.binFrames);
  }

  /** Whether a range can be read without a long lead-in, after work until the deadline. */
  private isAtHand(from: number, deadlineMs: number): boolean {
    return performance.now() <= deadlineMs && (!isComputed(this.pcm) || this.pcm.prepare(from, deadlineMs));
  }

  private get wholeBins(): number {
    return Math.floor(this.pcm.frames / this.binFrames);
  }

  /** A stretch up to this long is read whole rather than sampled. */
  private get readableFrames(): number {
    const bytes = frameBytes(this.pcm);
    return Math.max(4 * SAMPLE_BYTES, Math.min(LARGEST_READ_BYTES, 2 * this.binFrames * bytes)) / bytes;
  }

  /** Adds part of one bin. Where it cannot be read whole, the bin stands in, so that no peak is hidden. */
  private addEdge(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    if (from >= to || this.edges.add(summary, from, to)) return Quality.Exact;
    const tooLong = to - from > this.readableFrames;
    if (tooLong || !this.isAtHand(from, deadlineMs)) {
      const share = (to - from) / this.binFrames;
      if (this.pyramid.addBin(summary, 0, Math.floor(from / this.binFrames), share)) {
        return tooLong ? Quality.Sampled : Quality.Rough;
      }
      return tooLong ? this.read(summary, from, to, deadlineMs) : Quality.Missing;
    }
    this.edges.keep(from, to, (own) => this.reducer.add(own, this.pcm, from, to));
    this.edges.add(summary, from, to);
    return Quality.Exact;
  }

  private read(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    if (performance.now() > deadlineMs) return Quality.Missing;
    const { pcm } = this;
    // A frame that has no deadline must be exact. Any other leaves computed audio to the scan.
    const isQuick = !isComputed(pcm) || deadlineMs === Number.POSITIVE_INFINITY;
    if (to - from <= this.readableFrames && isQuick) {
      this.reducer.add(summary, this.pcm, from, to);
      return Quality.Exact;
    }
    const frames = Math.min(to - from, Math.ceil(SAMPLE_BYTES / frameBytes(pcm)));
    const start = Math.floor((from + to - frames) / 2);
    const sample = emptySummary(this.pcm.channels);
    this.reducer.add(sample, (isComputed(pcm) && pcm.rough) || pcm, start, start + frames);
    addSummary(summary, sample, 0, (to - from) / frames);
    return Quality.Sampled;
  }
}
