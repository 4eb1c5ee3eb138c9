import { DEFAULT_PEAK_LIMITS, PeakLibrary } from '../peaks/index.ts';
import type { Range } from '../project/index.ts';
import { type Steps, Survey } from '../project/inspect/index.ts';
import { Cancelled, Failure, type Watcher } from '../system/index.ts';
import type { Editor } from './editor.ts';
import { Busy } from './refusals.ts';
import type { Setting } from './settings.ts';
import { quantity, type ValueType } from './values.ts';
import { bytesText } from './words.ts';

const POLL_MS = 100;
/** A search holds the interface for this long at a time. */
const SLICE_MS = 10;
/** Reading this many samples takes less time than waiting for a scan to start. */
const FEW_SAMPLES = 2 ** 20;

const size: ValueType<number> = {
  name: 'SIZE',
  parse(text) {
    const found = quantity(text, '(?:[kmgt]i?)?b?');
    if (!found || found.amount < 0) throw new Failure(`${text} is not a size; write it as 0, 500kB, 64MB or 2GiB`);
    const power = found.unit === '' ? 0 : 'kmgt'.indexOf(found.unit[0]) + 1;
    return Math.floor(found.amount * (found.unit.includes('i') ? 1024 : 1000) ** power);
  },
};

export const cacheMemory: Setting<number> = {
  name: 'cache-memory',
  help: "The most memory for one recording's peaks; with less, close views and searches read more of the file",
  type: size,
  fallback: bytesText(DEFAULT_PEAK_LIMITS.memoryBytes).replace(' ', ''),
};

export const cacheDisk: Setting<number> = {
  name: 'cache-disk',
  help: 'The most disk for all peak files together; at 0 none is read or written',
  type: size,
  fallback: bytesText(DEFAULT_PEAK_LIMITS.diskBytes).replace(' ', ''),
};

/** Takes steps for one slice of time. */
function advance<Result>(steps: Steps<Result>): IteratorResult<number, Result> {
  const endMs = performance.now() + SLICE_MS;
  let step = steps.next();
  while (!step.done && performance.now() < endMs) step = steps.next();
  return step;
}

/** Keeps the peaks of an editor's sources. A script that never asks for them scans nothing. */
export class Scanning {
  private current: { library: PeakLibrary; limits: string } | undefined;

  constructor(private readonly editor: Editor) {}

  /** It knows every source, and can be drawn from at once. A change of the cache settings replaces it. */
  get library(): PeakLibrary {
    const { settings, work } = this.editor;
    const limits = `${settings.text(cacheMemory)} ${settings.text(cacheDisk)}`;
    if (this.current?.limits !== limits) {
      this.close();
      const library = new PeakLibrary({ memoryBytes: settings.get(cacheMemory), diskBytes: settings.get(cacheDisk) });
      this.current = { library, limits };
    }
    for (const source of work.sources) this.current.library.include(source);
    return this.current.library;
  }

  /** Scans whatever is new, in the background. It is cheap when nothing is. */
  start(): void {
    void this.scan();
  }

  /**
   * Waits until every source is scanned. Call it inside a job, which then shows the progress. Cancelling the job ends
   * the wait, and leaves the scan running.
   */
  async finish(watcher: Watcher): Promise<PeakLibrary> {
    const scanned = this.scan().then(() => true);
    for (let done = false; !done; ) {
      if (watcher.signal.aborted) throw new Cancelled('Cancelled');
      watcher.progress(this.library.progress);
      let timer: NodeJS.Timeout | undefined;
      done = await Promise.race([
        scanned,
        new Promise<boolean>((resolve) => {
          timer = setTimeout(resolve, POLL_MS, false);
        }),
      ]);
      clearTimeout(timer);
    }
    return this.library;
  }

  /**
   * Runs a search of a range of a track, such as `findSilences`, and hands its result to `then`.
   * If that takes the scan or more than a moment, it is a job; otherwise there is no promise, and keys run in a row.
   */
  search<Found, Result>(
    range: Range,
    begin: (survey: Survey) => Steps<Found>,
    then: (found: Found) => Result,
    track = this.editor.track,
  ): Result | Promise<Result> {
    const { editor, library } = this;
    if (editor.job && editor.preview) throw new Busy(`${editor.job.label} is still going on`);
    const steps = begin(new Survey(track, library));
    const waits = (range.to - range.from) * track.channels > FEW_SAMPLES && library.progress < 1;
    const first = waits ? undefined : advance(steps);
    if (first?.done) return then(first.value);
    return editor
      .runJob(waits ? 'Scanning' : 'Searching', async (job) => {
        if (waits) await this.finish(job);
        for (let step = advance(steps); ; step = advance(steps)) {
          if (step.done) return step.value;
          job.progress(Math.max(0, Math.min(1, (step.value - range.from) / (range.to - range.from))));
          await new Promise(setImmediate);
          if (job.signal.aborted) throw new Cancelled('Cancelled');
        }
      })
      .then(then);
  }

  close(): void {
    void this.current?.library.close();
  }

  private async scan(): Promise<void> {
    const { library, editor } = this;
    await library.scan();
    for (const warning of library.takeWarnings()) editor.changed({ words: '', warning });
  }
}
