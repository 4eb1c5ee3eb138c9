import fs from 'node:fs';
import { dirname } from 'node:path';
import { Failure, optional, stampOf, stateFolder } from '../../system/index.ts';
import { type Holder, holderOf, holderText, LockFile } from './lock-file.ts';
import type { WorkFolder } from './work-folder.ts';

const OUTDATED =
  'another editor has changed this work since it was opened here; the command takeover loads it as it is now';

function heldBy(holder: Holder): string {
  return `this work is open in ${holderText(holder)}; the command takeover continues it here`;
}

/**
 * One editor's right to a work folder. An editor that only looks takes no lock, so when it first wants to write it
 * must also find the files as they were when it read them.
 */
export class WriteLock {
  /** Why nothing may be written, to follow a colon. */
  refusal: string | undefined;
  /** Whether the lock was lost with its folder, and not to another editor. */
  wasRemoved = false;
  private file: LockFile | undefined;
  private seen = '';

  /** `watched` are the files whose change by someone else makes this editor's state out of date. */
  constructor(
    private readonly folder: WorkFolder,
    private readonly watched: readonly string[],
    private readonly home: () => string | undefined = () => undefined,
  ) {
    this.remember();
  }

  /** Whether the lock was taken, and was still there when last looked at. */
  get isTaken(): boolean {
    return this.file !== undefined;
  }

  /** The file whose change would mean that the lock is lost, if it is held. */
  get lockPaths(): string[] {
    return this.file ? [this.folder.lock] : [];
  }

  /** Looks whether this editor may still write. */
  verify(): boolean {
    if (this.refusal) return false;
    if (this.file ? this.file.isHeld : this.stamp() === this.seen) return true;
    const holder = holderOf(this.folder.lock);
    this.wasRemoved = this.file !== undefined && !holder && !this.folder.hasJournal;
    const way = this.wasRemoved ? 'save PATH keeps what is open here' : 'the command takeover loads what is there now';
    const lost = this.file && `its work folder was taken over or removed; ${way}`;
    this.refusal = holder ? heldBy(holder) : (lost ?? OUTDATED);
    this.file = undefined;
    return false;
  }

  /** Fails, with the reason, if this editor may not write. */
  check(): void {
    if (!this.verify()) throw new Failure(`This editor is read-only: ${this.refusal}`);
  }

  /** Takes the lock, or sets `refusal`. It throws only what the file system does. */
  take(force = false): void {
    if (this.file || this.refusal) return;
    this.folder.make(this.home());
    const taken = LockFile.take(this.folder.lock, force);
    if (!(taken instanceof LockFile)) {
      this.refusal = heldBy(taken);
    } else if (force || this.stamp() === this.seen) {
      this.file = taken;
    } else {
      taken.release();
      this.refusal = OUTDATED;
    }
  }

  /** For reading and saving, which must work even while the state folder is full or read-only. */
  takeIfPossible(): void {
    try {
      this.take();
    } catch {
      const holder = holderOf(this.folder.lock);
      if (holder) this.refusal = heldBy(holder);
    }
  }

  /** Takes the watched files, as they are now, for this editor's own doing. */
  remember(): void {
    this.seen = this.stamp();
  }

  /** Sets the work in the folder aside, and keeps the right to the empty place. */
  setAside(): void {
    this.folder.setAside();
    this.file = undefined;
    this.remember();
  }

  /** Gives up the lock, having removed the folder if `remove`. Folders that this leaves empty go too. */
  release(remove: boolean): void {
    if (!this.file?.isHeld) return;
    if (remove) {
      if (this.folder.hasJournal) this.folder.removeJournal();
      optional(() => this.folder.remove());
    }
    this.file.release();
    this.file = undefined;
    try {
      for (let at = dirname(this.folder.path); at.startsWith(stateFolder()); at = dirname(at)) fs.rmdirSync(at);
    } catch {
      // Something else is in it.
    }
  }

  private stamp(): string {
    return this.watched.map(stampOf).join();
  }
}
