// The peaks of all open sources, and the scan that fills them in.
import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { type AudioFile, ENCODINGS, isFloat, type Pcm } from '../formats/index.ts';
import { cacheFolder, causeOf, startWorker } from '../system/index.ts';
import type { CachePlace } from './cache.ts';
import { chooseBinFrames, DEFAULT_PEAK_LIMITS, mostBins, type PeakLimits } from './limits.ts';
import { invalidSamplesText, Reducer } from './reduce.ts';
import { type ScanJob, scan } from './scan.ts';
import { SourcePeaks } from './source-peaks.ts';
import { Quality, type Summary } from './summary.ts';

/** Changes when the layout or meaning of a peak file does. */
const CACHE_VERSION = 1;
/** Less than this scans in under a millisecond, and is worth neither a thread nor a peak file. */
const SMALL_BYTES = 2 ** 20;
/** What a decoder has just written is still in memory, and this much scans sooner than a thread starts. */
const JUST_DECODED_BYTES = 12 * 2 ** 20;
/** The same for a followed file, which may lie across a network. It covers what a large recorder adds between looks. */
const JUST_RECORDED_BYTES = 4 * 2 ** 20;

interface Source {
  readonly file: AudioFile;
  readonly peaks: SourcePeaks;
  /** The file as it was included. What it gains later is not cached, since its identity is no longer known. */
  readonly firstFrames: number;
  state: 'idle' | 'scanning' | 'failed';
  /** Whether the scan has gone on since invalid samples were last counted. */
  unchecked: boolean;
  warned: boolean;
}

/** The peaks of every recording that an editor has open. */
export class PeakLibrary {
  private readonly sources = new Map<Pcm, Source>();
  private readonly workers = new Map<Worker, Promise<void>>();
  private readonly warnings: string[] = [];
  private closed = false;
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
    const state = file.fault ? 'failed' : 'idle';
    this.sources.set(file, { file, peaks, firstFrames: file.frames, state, unchecked: true, warned: false });
  }

  /** Scans what a recording has gained. Call it after `file.frames` rose. */
  grow(file: AudioFile): void {
    this.include(file);
    this.start([this.sources.get(file) as Source]);
  }

  /** Scans whatever is left, on another thread unless it is small. It never fails: see `takeWarnings`. */
  async scan(): Promise<void> {
    this.start([...this.sources.values()]);
    while (this.running) await Promise.all(this.workers.values());
  }

  /** The share that has been scanned, from 0 to 1. Summaries that were sampled improve as it rises. */
  get progress(): number {
    let [done, left] = [0, 0];
    for (const { peaks, state } of this.sources.values()) {
      done += peaks.bytes.done;
      if (state !== 'failed') left += peaks.bytes.left;
    }
    return left === 0 ? 1 : done / (done + left);
  }

  get running(): boolean {
    return this.workers.size > 0;
  }

  /** A line for each scan that has failed, and for each file with NaN or infinity in it. Each is given once. */
  takeWarnings(): string[] {
    for (const source of this.sources.values()) {
      const { file, peaks, state, unchecked, warned } = source;
      if (state !== 'idle' || !unchecked || warned || !isFloat(ENCODINGS[file.encoding].format)) continue;
      source.unchecked = false;
      this.guard(source, () => {
        const invalid = peaks.countInvalidSamples();
        source.warned = invalid > 0;
        if (invalid > 0) this.warnings.push(`${file.path}: ${invalidSamplesText(invalid)}`);
      });
    }
    return this.warnings.splice(0);
  }

  /** The peaks of a recording that was included. */
  of(pcm: Pcm): SourcePeaks | undefined {
    return this.sources.get(pcm)?.peaks;
  }

  /** Adds a range of any source to `summary`. One that was not included, such as a stored block, is read whole. */
  add(summary: Summary, pcm: Pcm, from: number, to: number, deadlineMs: number): Quality {
    const peaks = this.of(pcm);
    if (peaks) return peaks.add(summary, from, to, deadlineMs);
    if (performance.now() > deadlineMs) return Quality.Missing;
    this.reducer.add(summary, pcm, from, to);
    return Quality.Exact;
  }

  /** Stops every scan. What was scanned stays in the cache. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.workers.keys()].map((worker) => worker.terminate()));
  }

  private start(candidates: readonly Source[]): void {
    const [sources, jobs]: [Source[], ScanJob[]] = [[], []];
    for (const source of candidates) {
      const { file, peaks, state } = source;
      if (this.closed || state !== 'idle' || peaks.bytes.left === 0) continue;
      const job = peaks.nextJob(mostBins(file.channels, this.limits));
      source.unchecked = true;
      const grownBytes = file.compression ? JUST_DECODED_BYTES : JUST_RECORDED_BYTES;
      if (peaks.bytes.left < (file.frames > source.firstFrames ? grownBytes : SMALL_BYTES)) {
        this.guard(source, () => void [...scan(job, this.reducer)]);
      } else {
        source.state = 'scanning';
        sources.push(source);
        jobs.push({ ...job, cache: this.cacheOf(source) });
      }
    }
    if (jobs.length > 0) this.runWorker(sources, jobs);
  }

  private runWorker(sources: readonly Source[], jobs: readonly ScanJob[]): void {
    const worker = startWorker('scan', { workerData: jobs });
    worker.on('message', ({ index, cause }: { index: number; cause: string }) => this.fail(sources[index], cause));
    worker.on('error', (error) => {
      for (const source of sources) this.fail(source, `Cannot scan ${source.file.path}: ${causeOf(error)}`);
    });
    const ended = new Promise((resolve) => worker.on('exit', resolve)).then(() => {
      this.workers.delete(worker);
      for (const source of sources) if (source.state === 'scanning') source.state = 'idle';
      // They may have grown meanwhile.
      this.start(sources);
    });
    this.workers.set(worker, ended);
  }

  private guard(source: Source, action: () => void): void {
    try {
      action();
    } catch (error) {
      this.fail(source, causeOf(error));
    }
  }

  private fail(source: Source, cause: string): void {
    source.state = 'failed';
    this.warnings.push(cause);
  }

  private cacheOf({ file, peaks, firstFrames }: Source): CachePlace | undefined {
    if (this.limits.diskBytes === 0 || file.frames !== firstFrames) return undefined;
    const { identity, dataOffsetBytes, frames, channels, encoding, validBits } = file;
    const key = [CACHE_VERSION, identity, dataOffsetBytes, frames, channels, encoding, validBits, peaks.binFrames];
    return { folder: this.folder, key: key.join(' '), limitBytes: this.limits.diskBytes };
  }
}
