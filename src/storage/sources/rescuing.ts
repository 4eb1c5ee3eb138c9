// Keeps the audio of recordings that were deleted or replaced, which only this process's open files still reach.

import fs from 'node:fs';
import { dirname, join } from 'node:path';
import {
  causeOf,
  checkCancelled,
  checkRoom,
  copyWhole,
  copyWholeSync,
  Failure,
  PRIVATE_FILE,
  syncFolder,
  type Watcher,
} from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import type { WorkState } from '../work-state.ts';
import { keepingFolder, REPLACED } from './overwriting.ts';
import type { SourceFile } from './source-file.ts';

export class Rescuer {
  /** Whether the user has agreed to lose what is not yet safe. */
  isGivenUp = false;
  private watcher: Watcher | undefined;
  private running: Promise<void> | undefined;
  private readonly tried = new WeakSet<SourceFile>();
  private readonly closing = new AbortController();

  constructor(
    private readonly state: WorkState,
    private readonly journal: () => Journal,
    private readonly tell: (line: string) => void,
  ) {}

  /** The sources that stored work needs, and that would be lost if the process ended now. */
  get endangered(): SourceFile[] {
    const { id, project, lock } = this.journal();
    if (lock.refusal || (id === undefined && !project)) return [];
    return this.state.usedSources.filter(({ isOrphan }) => isOrphan);
  }

  /** Starts on any that it has not tried yet, so that a kill finds them safe. */
  start(): void {
    const waiting = this.running ? [] : this.state.sources.filter((one) => one.displaced && !this.tried.has(one));
    if (waiting.length === 0 || !this.endangered.some((source) => waiting.includes(source))) return;
    this.run().catch((error: unknown) => this.closing.signal.aborted || this.tell(causeOf(error)));
  }

  /** Settles when no copy is under way. */
  async rest(): Promise<void> {
    await this.running?.catch(() => {});
  }

  /** Sees to it that none is endangered, or fails with the cause. */
  async finish(watcher: Watcher): Promise<void> {
    this.watcher = watcher;
    try {
      await this.rest();
      await this.run();
    } finally {
      this.watcher = undefined;
    }
  }

  private run(): Promise<void> {
    this.running ??= this.copyAll().finally(() => {
      this.running = undefined;
    });
    return this.running;
  }

  /** The last chance, as the editor closes. Returns a line on what is lost, if anything is. */
  close(): string | undefined {
    this.closing.abort();
    const lost = this.endangered.flatMap((source) => {
      const line = `The audio that ${source.file.path} had is lost, unless you have a copy for relink`;
      if (this.isGivenUp) return line;
      try {
        const copy = this.placeFor(source);
        copyWholeSync(source.held as number, copy, this.mode);
        this.note(source, copy);
        return [];
      } catch (error) {
        return `${line}. ${causeOf(error)}`;
      }
    });
    return lost.join('. ') || undefined;
  }

  private get mode(): number | undefined {
    return this.journal().project ? undefined : PRIVATE_FILE;
  }

  private async copyAll(): Promise<void> {
    const progress = (share: number): void => {
      checkCancelled(this.watcher);
      this.watcher?.progress(share);
    };
    const watcher = { signal: this.closing.signal, progress };
    for (const source of this.endangered) {
      this.tried.add(source);
      try {
        const copy = this.placeFor(source);
        await copyWhole(source.held as number, copy, this.mode, watcher);
        if (!watcher.signal.aborted) this.note(source, copy);
      } catch (error) {
        throw new Failure(`The old audio of ${source.file.path} is open here and nowhere else. ${causeOf(error)}`);
      }
    }
  }

  private placeFor({ held, key }: SourceFile): string {
    const journal = this.journal();
    const folder = keepingFolder(journal);
    if (!folder) throw new Failure('Its project has gone; save PATH keeps it');
    checkRoom('a copy', fs.fstatSync(held as number).size, folder, 'save PATH keeps it on another disk');
    return join(folder, key);
  }

  private note(source: SourceFile, copy: string): void {
    const journal = this.journal();
    syncFolder(dirname(copy));
    source.copy = copy;
    if (!journal.project && journal.places.includes(source.path)) this.state.written = REPLACED;
    journal.recordPlace();
  }
}
