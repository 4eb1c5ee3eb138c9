import { type Steps, Survey } from '../analysis/index.ts';
import { decodingOf } from '../formats/index.ts';
import { DEFAULT_PEAK_LIMITS, PeakLibrary } from '../peaks/index.ts';
import type { Range, Track } from '../project/index.ts';
import { focusScan, scanWhatIsUsed } from '../render/index.ts';
import { bytesText, Cancelled, Failure, type Watcher } from '../system/index.ts';
import { Busy } from './job.ts';
import type { Setting } from './settings.ts';
import type { EditorState } from './state.ts';
import { quantity, type ValueType } from './values/values.ts';

const POLL_MS = 40;
/** A search holds the interface for this long at a time. */
const SLICE_MS = 10;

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
  help: 'The most disk for all peak files together, and for effects that are computed ahead; at 0 none is used',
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

/** Waits for a scan, but only until it is time to show its progress again. Says whether it has ended. */
async function endsSoon(scanned: Promise<void>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, POLL_MS, false);
  });
  return Promise.race([scanned.then(() => true), late]).finally(() => clearTimeout(timer));
}

/** Keeps the peaks of an editor's sources. A script that never asks for them scans nothing. */
export class Scanning {
  private current: { library: PeakLibrary; limits: string; tracks?: readonly Track[] } | undefined;

  constructor(private readonly editor: EditorState) {}

  /** It knows every source, and can be drawn from at once. A change of the cache settings replaces it. */
  get library(): PeakLibrary {
    const { settings, work, project } = this.editor;
    const limits = `${settings.text(cacheMemory)} ${settings.text(cacheDisk)}`;
    if (this.current?.limits !== limits) {
      this.close();
      const library = new PeakLibrary({ memoryBytes: settings.get(cacheMemory), diskBytes: settings.get(cacheDisk) });
      this.current = { library, limits };
    }
    for (const source of work.sources) this.current.library.include(source);
    if (this.current.tracks !== project.tracks) scanWhatIsUsed(project.tracks, this.current.library);
    this.current.tracks = project.tracks;
    return this.current.library;
  }

  /** Whether a scan is under way, so that `library.progress` will rise. */
  get running(): boolean {
    return this.current?.library.running ?? false;
  }

  /** Scans whatever is new, in the background. It is cheap when nothing is. */
  start(): void {
    void this.scan();
  }

  /**
   * Waits until every source is scanned. Call it inside a job, which then shows the progress. Cancelling the job ends
   * the wait, and leaves the scan running.
   */
  async finish(watcher?: Watcher): Promise<PeakLibrary> {
    for (const scanned = this.scan(); !(await endsSoon(scanned)); watcher?.progress(this.library.progress)) {
      if (watcher?.signal.aborted) throw new Cancelled('Cancelled');
    }
    return this.library;
  }

  /** Waits only until a range of every track is scanned, and has the scan go there first. */
  async cover(range: Range, progress: (share: number) => void): Promise<void> {
    const { library, editor } = this;
    const scanned = this.scan();
    for (const track of editor.project.tracks) {
      const survey = new Survey(track, library);
      for (
        let from = survey.firstUnscanned(range);
        from !== undefined;
        from = survey.firstUnscanned({ ...range, from })
      ) {
        focusScan(track, { ...range, from }, library);
        progress((from - range.from) / (range.to - range.from));
        if (await endsSoon(scanned)) return;
      }
    }
  }

  /**
   * Runs a search of a range of a track, such as `findSilences`, and hands its result to `then`.
   * If that takes more than a moment, it is a job; otherwise there is no promise, and keys run in a row.
   * `range` is for progress, and runs backwards if the search does.
   */
  search<Found, Result>(
    range: Range,
    begin: (survey: Survey) => Steps<Found>,
    then: (found: Found) => Result,
    track = this.editor.track,
  ): Result | Promise<Result> {
    const { editor, library } = this;
    if (editor.job && editor.work.sources.some(decodingOf)) throw new Busy(`${editor.job.label} is still going on`);
    const scanned = this.scan();
    const steps = begin(new Survey(track, library));
    let step = advance(steps);
    if (step.done) return then(step.value);
    const searching = async (job: Watcher): Promise<Found> => {
      for (; !step.done; step = advance(steps)) {
        const share = Math.max(0, Math.min(1, (step.value - range.from) / (range.to - range.from) || 0));
        job.progress(library.running ? Math.max(share, library.progress) : share);
        // The scan is led to where the search has got to, so that a near answer need not wait for the whole file.
        focusScan(track, { from: step.value, to: Math.max(step.value, range.to) }, library);
        if (library.running) await endsSoon(scanned);
        await new Promise(setImmediate);
        if (job.signal.aborted) throw new Cancelled('Cancelled');
      }
      return step.value;
    };
    return editor.runJob(library.running ? 'Scanning' : 'Searching', searching).then(then);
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
