import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { type AudioFile, frameBytes, type Pcm } from '../formats/index.ts';
import { cacheFolder, causeOf, Failure, startWorker } from '../system/index.ts';
import type { CachePlace } from './cache.ts';
import { chooseBinFrames, DEFAULT_PEAK_LIMITS, type PeakLimits } from './limits.ts';
import { Reducer } from './reduce.ts';
import type { ScanJob } from './scan.ts';
import { SourcePeaks } from './source-peaks.ts';
import { Quality, type Summary } from './summary.ts';

/** Changes when the layout or meaning of a peak file does. */
const CACHE_VERSION = 1;
/** A smaller file scans in about a millisecond, and is not worth a peak file. */
const SMALLEST_CACHED_BYTES = 2 ** 20;

/** The peaks of every recording that an editor has open. */
export class PeakLibrary {
  private readonly sources = new Map<Pcm, SourcePeaks>();
  private readonly workers = new Set<Worker>();
  private unstarted: ScanJob[] = [];
  private lazyReducer: Reducer | undefined;

  constructor(
    private readonly limits: PeakLimits = DEFAULT_PEAK_LIMITS,
    private readonly folder: string = join(cacheFolder(), 'peaks'),
  ) {}

  private get reducer(): Reducer {
    this.lazyReducer ??= new Reducer();
    return this.lazyReducer;
  }

  /** Makes a recording known. It can be drawn at once, from samples, and exactly after `scan`. */
  include(file: AudioFile, binFrames: number = chooseBinFrames(file, this.limits)): void {
    if (this.sources.has(file)) return;
    const peaks = new SourcePeaks(file, binFrames, this.reducer);
    this.sources.set(file, peaks);
    const { shared } = peaks.pyramid;
    this.unstarted.push({ pcm: file, pyramid: shared, slots: peaks.slots, cache: this.cacheOf(file, binFrames) });
  }

  /** Scans, on another thread, what has been included since the last call. */
  scan(): Promise<void> {
    const jobs = this.unstarted.filter((job) => job.pyramid.bins > 0);
    this.unstarted = [];
    if (jobs.length === 0) return Promise.resolve();
    const worker = startWorker('scan', { workerData: jobs });
    this.workers.add(worker);
    return new Promise((resolve, reject) => {
      let cause: string | undefined;
      worker.on('message', (message: string) => {
        cause ??= message;
      });
      worker.on('error', (error) => {
        cause ??= `The scan failed: ${causeOf(error)}`;
      });
      worker.on('exit', () => {
        this.workers.delete(worker);
        if (cause) reject(new Failure(cause));
        else resolve();
      });
    });
  }

  /** The share of all bins that are known, from 0 to 1. Summaries that were sampled improve as it rises. */
  get progress(): number {
    let [done, all] = [0, 0];
    for (const peaks of this.sources.values()) {
      done += peaks.binsDone;
      all += peaks.pyramid.shared.bins;
    }
    return all === 0 ? 1 : done / all;
  }

  /** The peaks of a recording that was included. */
  of(pcm: Pcm): SourcePeaks | undefined {
    return this.sources.get(pcm);
  }

  /** Adds a range of any source to `summary`. One that was not included, such as a stored block, is read whole. */
  add(summary: Summary, pcm: Pcm, from: number, to: number, deadlineMs: number): Quality {
    const peaks = this.sources.get(pcm);
    if (peaks) return peaks.add(summary, from, to, deadlineMs);
    if (performance.now() > deadlineMs) return Quality.Missing;
    this.reducer.add(summary, pcm, from, to);
    return Quality.Exact;
  }

  /** Stops every scan. What was scanned stays in the cache. */
  async close(): Promise<void> {
    await Promise.all([...this.workers].map((worker) => worker.terminate()));
  }

  private cacheOf(file: AudioFile, binFrames: number): CachePlace | undefined {
    if (this.limits.diskBytes === 0 || file.frames * frameBytes(file) < SMALLEST_CACHED_BYTES) return undefined;
    const { identity, dataOffsetBytes, frames, channels, encoding, validBits } = file;
    const key = [CACHE_VERSION, identity, dataOffsetBytes, frames, channels, encoding, validBits, binFrames].join(' ');
    return { folder: this.folder, key, limitBytes: this.limits.diskBytes };
  }
}
