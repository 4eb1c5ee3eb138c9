// The peaks of all open sources, and the scan that fills them in.

import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { type AudioFile, ENCODINGS, isDecodedCopy, isFloat, type Pcm } from '../formats/index.ts';
import { cacheFolder, causeOf, startWorker } from '../system/index.ts';
import type { CachePlace } from './cache.ts';
import { chooseBinFrames, DEFAULT_PEAK_LIMITS, mostBins, type PeakLimits } from './limits.ts';
import type { Scannable } from './reading.ts';
import { isComputed } from './reading.ts';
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

/** Beyond this many, a scan gains less than its threads cost in memory. */
const MOST_THREADS = 4;
/** The peaks of so many computed sources that the project no longer uses are kept, for undo. */
const MOST_UNUSED = 8;

interface Entry {
  readonly audio: Scannable;
  /** Present for a recording, which is scanned whole. Of anything else, only the ranges in use are. */
  readonly file?: AudioFile;
  readonly peaks: SourcePeaks;
  /** The file as it was included. What it gains later is not cached, since its identity is no longer known. */
  readonly firstFrames: number;
  state: 'idle' | 'scanning' | 'failed';
  /** Whether the scan has gone on since invalid samples were last counted. */
  unchecked: boolean;
  warned: boolean;
}

/** The peaks of every source that an editor has open. */
export class PeakLibrary {
  private readonly entries = new Map<object, Entry>();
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
    if (!this.entries.has(file)) this.enter(file, file, binFrames, file);
  }

  /** The peaks of a source that an effect made, which are known by `key`. Nothing of it is scanned until it is used. */
  ofMade(key: object, audioOf: () => Scannable): SourcePeaks {
    const known = this.entries.get(key);
    if (known) return known.peaks;
    const audio = audioOf();
    const { peaks } = this.enter(key, audio, chooseBinFrames(audio, this.limits));
    peaks.want([]);
    return peaks;
  }

  /** Says which ranges of which such sources are in use now. The scans of all others stop. */
  use(used: ReadonlyMap<object, readonly { from: number; to: number }[]>): void {
    const unused: object[] = [];
    for (const [key, entry] of this.entries) {
      if (entry.file) continue;
      entry.peaks.want(used.get(key) ?? []);
      if (entry.state === 'failed') entry.state = 'idle';
      if (!used.has(key)) unused.push(key);
    }
    for (const key of unused.slice(0, -MOST_UNUSED)) this.entries.delete(key);
  }

  /** Scans what a recording has gained. Call it after `file.frames` rose. */
  grow(file: AudioFile): void {
    this.include(file);
    this.start([this.entries.get(file) as Entry]);
  }

  /** Scans whatever is left, on other threads unless it is small. It never fails: see `takeWarnings`. */
  async scan(): Promise<void> {
    this.start([...this.entries.values()]);
    while (this.running) await Promise.all(this.workers.values());
  }

  /** The share that has been scanned, from 0 to 1. Summaries that were sampled improve as it rises. */
  get progress(): number {
    let [done, left] = [0, 0];
    for (const { peaks, state } of this.entries.values()) {
      const { bytes } = peaks;
      done += bytes.done;
      if (state !== 'failed') left += bytes.left;
    }
    return left === 0 ? 1 : done / (done + left);
  }

  get running(): boolean {
    return this.workers.size > 0;
  }

  /** A line for each scan that has failed, and for each file with NaN or infinity in it. Each is given once. */
  takeWarnings(): string[] {
    for (const entry of this.entries.values()) {
      const { file, peaks, state, unchecked, warned } = entry;
      if (!file || state !== 'idle' || !unchecked || warned || !isFloat(ENCODINGS[file.encoding].format)) continue;
      entry.unchecked = false;
      this.guard(entry, () => {
        const invalid = peaks.countInvalidSamples();
        entry.warned = invalid > 0;
        if (invalid > 0) this.warnings.push(`${file.path}: ${invalidSamplesText(invalid)}`);
      });
    }
    return this.warnings.splice(0);
  }

  /** The peaks of a recording that was included. */
  of(pcm: Pcm): SourcePeaks | undefined {
    return this.entries.get(pcm)?.peaks;
  }

  /** Adds a range of any stored source to `summary`. One that was not included, such as a small block, is read whole. */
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

  private enter(key: object, audio: Scannable, binFrames: number, file?: AudioFile): Entry {
    const peaks = new SourcePeaks(audio, binFrames, this.reducer);
    const state = file?.fault ? 'failed' : 'idle';
    const entry: Entry = { audio, file, peaks, firstFrames: audio.frames, state, unchecked: true, warned: false };
    this.entries.set(key, entry);
    return entry;
  }

  private start(candidates: readonly Entry[]): void {
    const [entries, jobs]: [Entry[], ScanJob<object>[]] = [[], []];
    for (const entry of candidates) {
      const { audio, file, peaks, state } = entry;
      if (this.closed || state !== 'idle' || peaks.bytes.left === 0) continue;
      const job = peaks.nextJob(mostBins(audio.channels, this.limits));
      entry.unchecked = true;
      const grownBytes = file && isDecodedCopy(file) ? JUST_DECODED_BYTES : JUST_RECORDED_BYTES;
      if (!isComputed(audio) && peaks.bytes.left < (audio.frames > entry.firstFrames ? grownBytes : SMALL_BYTES)) {
        this.guard(entry, () => void [...scan(job, this.reducer)]);
      } else {
        entry.state = 'scanning';
        entries.push(entry);
        jobs.push({ ...job, pcm: isComputed(audio) ? audio.plain : audio, cache: this.cacheOf(entry) });
      }
    }
    if (jobs.length > 0) this.runWorkers(entries, jobs);
  }

  private runWorkers(entries: readonly Entry[], jobs: readonly ScanJob<object>[]): void {
    // The disk sets the pace for stored audio, and the processors for any other.
    const computedTiles = jobs.reduce(
      (sum, { tiles }, index) =>
        sum + (isComputed(entries[index].audio) || entries[index].file?.coded ? tiles.length : 0),
      0,
    );
    const threads = Math.max(1, Math.min(computedTiles, availableParallelism(), MOST_THREADS));
    const workers = Array.from({ length: threads }, () =>
      startWorker('scan', { workerData: jobs })
        .on('message', ({ index, cause }: { index: number; cause: string }) => this.fail(entries[index], cause))
        .on('error', (error) => {
          for (const entry of entries) this.fail(entry, `Cannot scan ${entry.file?.path}: ${causeOf(error)}`);
        }),
    );
    const exits = workers.map((worker) => new Promise((resolve) => worker.on('exit', resolve)));
    const ended = Promise.all(exits).then(() => {
      for (const worker of workers) this.workers.delete(worker);
      for (const entry of entries) if (entry.state === 'scanning') entry.state = 'idle';
      // They may have grown meanwhile.
      this.start(entries);
    });
    for (const worker of workers) this.workers.set(worker, ended);
  }

  private guard(entry: Entry, action: () => void): void {
    try {
      action();
    } catch (error) {
      this.fail(entry, causeOf(error));
    }
  }

  /** Whatever keeps an effect's audio from being read is said of the recording or the block under it. */
  private fail(entry: Entry, cause: string): void {
    if (entry.file && entry.state !== 'failed') this.warnings.push(cause);
    entry.state = 'failed';
  }

  private cacheOf({ audio, file, peaks, firstFrames }: Entry): CachePlace | undefined {
    const { frames, channels, encoding, validBits } = audio;
    if (this.limits.diskBytes === 0 || frames !== firstFrames || peaks.bytes.left < SMALL_BYTES) return undefined;
    const identity = isComputed(audio) ? [audio.identity()] : [file?.identity ?? audio.checksum, audio.dataOffsetBytes];
    const key = [CACHE_VERSION, ...identity, frames, channels, encoding, validBits, peaks.binFrames];
    return { folder: this.folder, key: key.join(' '), limitBytes: this.limits.diskBytes };
  }
}
