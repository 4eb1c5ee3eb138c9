import fs from 'node:fs';
import type { Block } from '../../sequence/index.ts';
import {
  fewAtOnce,
  flushFile,
  flushFileSync,
  flushPath,
  ifPresent,
  PRIVATE_FILE,
  syncFolder,
  writeAll,
  writeWhole,
} from '../../system/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import type { Entry } from '../log/entries.ts';
import { linesOf } from '../log/lines.ts';

/** It leaves the disk most of the promised second. */
const FLUSH_AFTER_MS = 200;
/** A script can keep timers from firing. Past this, the next write flushes by itself. */
const OVERDUE_MS = 600;

export interface JournalOwner {
  /** Whether the folder may still be written to. */
  holdsLock(): boolean;
  flushFailed(error: unknown): void;
}

/**
 * The file to which every change is appended. A write survives the death of the process at once, and a power cut
 * after the next flush. A flush goes: the blocks, then a mark that says how far they are safe, then the journal.
 * So an entry past the last mark may have lost its blocks, and one before it has not.
 */
export class JournalFile {
  private readonly fd: number;
  private unflushed: Block[];
  private flushedBytes = 0;
  /** The end of the last entry that may have let go of a block. */
  private releasingBytes: number;
  private timer: NodeJS.Timeout | undefined;
  private waitingSinceMs = 0;
  private flushing: Promise<void> = Promise.resolve();
  private closed = false;

  /** Puts a new journal in place of any that is there, all at once. Its blocks must be on disk already. */
  static create(folder: WorkFolder, entries: readonly Entry[], owner: JournalOwner): JournalFile {
    const lines = linesOf(entries);
    const bytes = Buffer.concat([lines, linesOf([{ flushed: lines.length }])]);
    writeWhole(folder.journal, bytes, PRIVATE_FILE);
    syncFolder(folder.path);
    const journal = new JournalFile(folder, bytes.length, [], owner);
    journal.flushedBytes = bytes.length;
    return journal;
  }

  /** Goes on with the journal that is there, dropping what lies past `sizeBytes`. */
  constructor(
    private readonly folder: WorkFolder,
    public sizeBytes: number,
    unflushed: readonly Block[],
    private readonly owner: JournalOwner,
  ) {
    this.fd = fs.openSync(folder.journal, 'r+');
    this.unflushed = [...unflushed];
    this.releasingBytes = sizeBytes;
    if (fs.fstatSync(this.fd).size > sizeBytes) fs.ftruncateSync(this.fd, sizeBytes);
  }

  /** Whether blocks that nothing uses may be removed: no crash can bring back a state that needs them. */
  get isSettled(): boolean {
    return this.flushedBytes >= this.releasingBytes;
  }

  /** Whether no power cut can take any of it. */
  get isFlushed(): boolean {
    return this.flushedBytes === this.sizeBytes;
  }

  /** Whether another file has taken its name. */
  get isReplaced(): boolean {
    return fs.fstatSync(this.fd).nlink === 0;
  }

  /** If it throws, the journal is as it was. `blocks` are those that the entries are the first to name. */
  append(entries: readonly Entry[], blocks: readonly Block[]): void {
    this.write(entries);
    for (const block of blocks) this.unflushed.push(block);
    if (entries.some(({ step, clipboard }) => step ?? clipboard)) this.releasingBytes = this.sizeBytes;
    this.flushSoon();
    if (performance.now() - this.waitingSinceMs < OVERDUE_MS) return;
    try {
      this.flush();
    } catch (error) {
      this.owner.flushFailed(error);
    }
  }

  flushSoon(): void {
    if (this.timer) return;
    this.waitingSinceMs = performance.now();
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.flushing = this.flushing.then(() => this.flushAside()).catch((error) => this.owner.flushFailed(error));
    }, FLUSH_AFTER_MS).unref();
  }

  /** Flushes, and waits for it. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.isFlushed) return;
    for (const path of this.pathsToFlush()) ifPresent(() => syncFolder(path));
    const safeBytes = this.mark(this.sizeBytes, this.unflushed);
    flushFileSync(this.fd);
    this.flushedBytes = Math.max(this.flushedBytes, safeBytes);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearTimeout(this.timer);
    fs.closeSync(this.fd);
  }

  private async flushAside(): Promise<void> {
    if (this.closed || this.isFlushed) return;
    const [endBytes, blocks] = [this.sizeBytes, [...this.unflushed]];
    await fewAtOnce(this.pathsToFlush(), flushPath);
    if (this.closed || !this.owner.holdsLock()) return;
    const safeBytes = this.mark(endBytes, blocks);
    await flushFile(this.fd).catch((error) => {
      if (!this.closed) throw error;
    });
    this.flushedBytes = Math.max(this.flushedBytes, safeBytes);
  }

  private pathsToFlush(): string[] {
    return this.unflushed.length > 0 ? [...this.unflushed.map(({ path }) => path), this.folder.blocks] : [];
  }

  /** Says that `blocks`, and so all before `endBytes`, are on disk. Returns how much the next fsync makes safe. */
  private mark(endBytes: number, blocks: readonly Block[]): number {
    const done = new Set(blocks);
    this.unflushed = this.unflushed.filter((block) => !done.has(block));
    const isLast = endBytes === this.sizeBytes;
    try {
      this.write([{ flushed: endBytes }]);
    } catch {
      // With no room for the mark, recovery checks the blocks instead. So none may be removed yet.
      return 0;
    }
    return isLast ? this.sizeBytes : endBytes;
  }

  private write(entries: readonly Entry[]): void {
    const bytes = linesOf(entries);
    try {
      writeAll(this.fd, bytes, this.sizeBytes);
    } catch (error) {
      try {
        fs.ftruncateSync(this.fd, this.sizeBytes);
      } catch {
        // What is left is a torn tail, which the next entry overwrites and recovery drops.
      }
      throw error;
    }
    this.sizeBytes += bytes.length;
  }
}
