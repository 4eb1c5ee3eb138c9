import type { Watcher } from '../system/index.ts';
import { Failure } from '../system/index.ts';

/** The long command that is running. There is at most one, and the project does not change under it. */
export class Job implements Watcher {
  /** From 0 to 1. */
  share = 0;
  private readonly controller = new AbortController();
  private readonly startMs = performance.now();

  /** `label` is what is going on, such as "Exporting". */
  constructor(
    readonly label: string,
    private readonly onProgress: () => void,
  ) {}

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Undefined until there is enough to judge by. */
  get secondsLeft(): number | undefined {
    const seconds = (performance.now() - this.startMs) / 1000;
    return seconds > 0.5 && this.share > 0 ? (seconds * (1 - this.share)) / this.share : undefined;
  }

  progress(share: number): void {
    this.share = share;
    this.onProgress();
  }

  cancel(): void {
    this.controller.abort();
  }
}

/** The command must wait for the job that is running. A front end tries it again when that has ended. */
export class Busy extends Failure {}
