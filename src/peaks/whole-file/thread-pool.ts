import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import type { Pcm } from '../../formats/index.ts';
import { causeOf, Failure, startWorker } from '../../system/index.ts';
import {
  type Assignment,
  CLAIMED,
  doPart,
  MOST_AHEAD,
  type OptionsOf,
  type PartReport,
  type ResultOf,
  USED,
  type WorkName,
} from './parts.ts';

/** More threads than this add memory, and find the disk or the memory bus full. */
const MOST_THREADS = 8;
/** Other threads are started once there has been this much work, in milliseconds, since starting takes as long. */
const WORTH_THREADS_MS = 30;

const DECODED_SAMPLES_PER_MS = 6e4;

export interface Plan<Name extends WorkName> {
  readonly name: Name;
  readonly options: OptionsOf<Name>;
  readonly partFrames: number;
  /** Roughly how many samples one thread does in a millisecond. */
  readonly samplesPerMs: number;
}

/**
 * Shares the parts of recordings among the processor's cores. The calling thread works too, so it is for subcommands,
 * which have no interface to keep moving. Its threads serve file after file, until `close`.
 */
export class ThreadPool {
  private workers: Worker[] | undefined;
  private workMs = 0;
  private lastId = 0;
  private onReport: (report: PartReport) => void = () => {};

  /** `progress` gets the share of each piece of work that is done. */
  constructor(
    private readonly progress: (share: number) => void = () => {},
    private readonly threads: number = Math.min(MOST_THREADS, availableParallelism()),
  ) {}

  /** Hands the result of each part to `use`, in order. */
  async run<Name extends WorkName>(
    pcm: Pcm,
    { name, options, partFrames, samplesPerMs }: Plan<Name>,
    use: (result: ResultOf<Name>) => void | Promise<void>,
  ): Promise<void> {
    const parts = Math.ceil(pcm.frames / partFrames);
    const counters = new Int32Array(new SharedArrayBuffer(8));
    const { path, fd, dataOffsetBytes, frames, channels, encoding, validBits, coded, identity } = pcm as Pcm & {
      identity?: string;
    };
    const bare = { path, fd, dataOffsetBytes, frames, channels, encoding, validBits, coded, identity };
    const assignment: Assignment = { id: ++this.lastId, name, pcm: bare, options, partFrames, parts, counters };
    const results = new Map<number, unknown>();
    let cause: string | undefined;
    let wake = (): void => {};
    this.onReport = (report) => {
      if (report.id !== assignment.id) return;
      if ('cause' in report) cause ??= report.cause;
      else results.set(report.part, report.result);
      wake();
    };
    this.workMs += (frames * channels) / (coded ? Math.min(samplesPerMs, DECODED_SAMPLES_PER_MS) : samplesPerMs);
    if (parts > 1 && this.workMs > WORTH_THREADS_MS) for (const worker of this.hired()) worker.postMessage(assignment);
    try {
      for (let used = 0; used < parts; ) {
        if (cause !== undefined) throw new Failure(cause);
        if (results.has(used)) {
          await use(results.get(used) as ResultOf<Name>);
          results.delete(used++);
          Atomics.store(counters, USED, used);
          Atomics.notify(counters, USED);
          this.progress(used / parts);
        } else if (Atomics.load(counters, CLAIMED) < Math.min(parts, used + MOST_AHEAD)) {
          const part = Atomics.add(counters, CLAIMED, 1);
          if (part < parts) results.set(part, doPart(assignment, part));
          if (parts > 1) await new Promise(setImmediate);
        } else {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
      }
    } finally {
      Atomics.store(counters, CLAIMED, parts);
      Atomics.store(counters, USED, parts);
      Atomics.notify(counters, USED);
    }
  }

  close(): void {
    for (const worker of this.workers ?? []) void worker.terminate();
  }

  private hired(): Worker[] {
    this.workers ??= Array.from({ length: this.threads - 1 }, () =>
      startWorker('thread-pool')
        .on('message', (report: PartReport) => this.onReport(report))
        .on('error', (error) => this.onReport({ id: this.lastId, part: 0, cause: causeOf(error) })),
    );
    return this.workers;
  }
}
