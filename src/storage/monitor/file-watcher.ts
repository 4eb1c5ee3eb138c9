import fs from 'node:fs';

/** A file that is being written gives a stream of events. One look serves all within this time. */
const GATHER_MS = 300;

/** Calls back soon after any of some files has changed. The system wakes it, so it costs nothing while they rest. */
export class FileWatcher {
  private readonly watchers = new Map<string, fs.FSWatcher | undefined>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly onChange: () => void) {}

  /** Adds files to watch. After a change it watches none until told again, since any may be a new file by then. */
  watch(paths: readonly string[]): void {
    for (const path of paths) {
      if (this.watchers.has(path)) continue;
      try {
        const watcher = fs.watch(path, { persistent: false }, () => this.wake()).on('error', () => this.wake());
        this.watchers.set(path, watcher);
      } catch {
        // Where files cannot be watched, the next command notices.
        this.watchers.set(path, undefined);
      }
    }
  }

  close(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const watcher of this.watchers.values()) watcher?.close();
    this.watchers.clear();
  }

  private wake(): void {
    this.timer ??= setTimeout(() => {
      this.close();
      this.onChange();
    }, GATHER_MS).unref();
  }
}
