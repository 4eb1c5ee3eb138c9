import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { attempt, causeOf } from '../../system/index.ts';
import { type Archive, partsOf } from '../archive/layout.ts';
import type { Contents } from '../contents.ts';
import { makeFolder, PRIVATE_FOLDER } from '../durable.ts';
import { Dictionary } from '../log/dictionary.ts';
import { Draft } from '../log/draft.ts';
import { FORMAT_VERSION, type Snapshot, type Subject } from '../log/entries.ts';
import { Journal, type JournalOwner } from './journal.ts';
import { removeNeedless } from './needless.ts';
import { removeAbandonedFolders, temporaryFolder } from './temporary.ts';
import { Tenure } from './tenure.ts';
import { WorkFolder } from './work-folder.ts';

/** The journal that was in the folder on opening, and what is to become of it once the lock is had. */
export type Legacy =
  | { readonly fate: 'set aside' | 'remove' }
  | {
      readonly fate: 'continue';
      readonly id: string;
      readonly sizeBytes: number;
      readonly unflushed: readonly string[];
      readonly dictionary: Dictionary;
      readonly noted: Snapshot;
    };

interface OpenJournal {
  readonly journal: Journal;
  readonly id: string;
  readonly dictionary: Dictionary;
  /** The clipboards, the place and the like, as the journal has them. */
  noted: Snapshot;
}

/** Keeps what is in memory safe on disk, in the work folder of one subject. Nothing is made before the first change. */
export class Custody {
  readonly folder: WorkFolder;
  readonly tenure: Tenure;
  archive: Archive | undefined;
  legacy: Legacy | undefined;
  private open: OpenJournal | undefined;
  private isPrepared = false;
  private readonly owner: JournalOwner;

  /** Without `journalled`, as for a script on recordings, the folder is a temporary one for blocks alone. */
  constructor(
    readonly subject: Subject,
    readonly journalled: boolean,
    private readonly contents: Contents,
    tell: (line: string) => void,
  ) {
    this.folder = journalled ? WorkFolder.of(subject) : temporaryFolder();
    const manifests = subject.isProject ? [partsOf(subject.paths[0]).manifest] : [];
    this.tenure = new Tenure(this.folder, [this.folder.journal, ...manifests]);
    this.owner = {
      holdsLock: () => this.tenure.verify(),
      flushFailed: (error) => tell(`The latest changes may not survive a power cut: ${causeOf(error)}`),
    };
  }

  /** The id of the journal that holds unsaved work, if there is one. */
  get journalId(): string | undefined {
    return this.open?.id ?? (this.legacy?.fate === 'continue' ? this.legacy.id : undefined);
  }

  /** Whether no crash can bring back a state that needs a block which is now unused. */
  get isSettled(): boolean {
    const { open, contents } = this;
    if (!open) return true;
    return (
      open.journal.isSettled && [...open.noted.clipboards].every(([name, one]) => contents.clipboards.get(name) === one)
    );
  }

  /** Makes sure that the folder is there and is this editor's, and runs `action` in it. */
  claim<Result>(action: () => Result): Result {
    return attempt(`Cannot keep the change in ${this.folder.path}`, () => {
      this.tenure.take();
      this.tenure.check();
      if (!this.isPrepared) this.prepare();
      return action();
    });
  }

  /** Returns a sub-folder, which is made if need be. */
  subfolder(name: 'blocks' | 'sources' | 'takes'): string {
    this.claim(() => makeFolder(this.folder[name], PRIVATE_FOLDER));
    return this.folder[name];
  }

  /** Journals what `write` drafts, starting the journal if there is none. If it throws, nothing was journalled. */
  record(write?: (draft: Draft) => void): void {
    if (!this.journalled) return;
    this.claim(() => {
      const { journal, dictionary } = this.open ?? this.begin(this.contents.snapshot, this.archive);
      if (!write) return;
      const draft = new Draft(dictionary, this.contents.describe);
      write(draft);
      if (draft.entries.length > 0) journal.append(draft.entries, draft.blocks);
      draft.commit();
    });
  }

  /**
   * Journals the clipboards, the place and the like, if there is a journal or `start` asks for one.
   * Failing that, the next call tries again.
   */
  note(start = false): void {
    const { open } = this;
    if (!open && !start) return;
    const now = this.contents.snapshot;
    try {
      this.record(open && ((draft) => draft.addBesidesSteps(open.noted, now)));
      if (open) open.noted = now;
    } catch {
      // Moving about must work on a full disk.
    }
  }

  /** Puts a journal of `snapshot` in place of the one there is. With `whole`, it no longer leans on the project's history. */
  rewrite(snapshot: Snapshot, whole: boolean, describe = this.contents.describe): void {
    const archive = whole && this.archive ? { ...this.archive, base: undefined } : this.archive;
    if (this.journalled) this.claim(() => this.begin(snapshot, archive, describe));
    this.archive = archive;
  }

  flush(): void {
    this.note();
    if (this.open) this.claim(() => this.open?.journal.flush());
  }

  /** Stops using the journal, whose changes a project now holds. */
  detach(): void {
    this.open?.journal.close();
    this.open = undefined;
    if (this.legacy?.fate === 'continue') this.legacy = undefined;
  }

  /** Removes the files that nothing needs, if no crash can bring back a need. No other thread may be writing blocks. */
  tidy(): void {
    const { folder, tenure, open } = this;
    if (tenure.isTaken && tenure.verify() && (open ? this.isSettled : !folder.hasJournal)) {
      removeNeedless(folder, this.contents, open !== undefined);
    }
  }

  /** Leaves the folder safe on disk, or removes it if it holds nothing of worth. Says whether work stays in it. */
  close(isWorthKeeping: boolean): boolean {
    if (!this.tenure.isTaken || !this.tenure.verify()) {
      this.detach();
      return false;
    }
    try {
      if (this.journalled) {
        this.flush();
        this.tidy();
        if (this.open && this.contents.isOnDisk) this.folder.markFinished();
      }
    } catch {
      // What was written is with the system, which flushes it by itself.
    }
    const keep = this.journalled && (this.folder.hasTakes || (this.open ? isWorthKeeping : this.folder.hasJournal));
    this.detach();
    try {
      this.tenure.release(!keep);
    } catch {
      // A lock that stays is stale once this process has ended.
    }
    return keep;
  }

  /** Lets go of a folder whose work could not be opened, and leaves all in it as it is. */
  abandon(): void {
    this.detach();
    this.tenure.release(false);
  }

  /** Deals with what an earlier editor left. A torn block must go before `writeBlock` can take it for a whole one. */
  private prepare(): void {
    const { legacy, folder, contents } = this;
    if (!this.journalled) removeAbandonedFolders();
    if (legacy?.fate === 'continue') {
      const blocks = legacy.unflushed.flatMap((checksum) => contents.store.find(checksum) ?? []);
      this.open ??= { ...legacy, journal: new Journal(folder, legacy.sizeBytes, blocks, this.owner) };
      this.open.journal.flush();
    } else if (legacy?.fate === 'remove') {
      folder.removeJournal();
    } else if (legacy && fs.existsSync(folder.journal)) {
      this.tenure.setAside();
      this.tenure.take();
      this.tenure.check();
    }
    this.legacy = undefined;
    this.isPrepared = true;
    this.tidy();
  }

  private begin(snapshot: Snapshot, archive: Archive | undefined, describe = this.contents.describe): OpenJournal {
    this.open?.journal.flush();
    const id = randomBytes(12).toString('hex');
    const base = archive?.base;
    const dictionary = new Dictionary(base?.dictionary);
    const draft = new Draft(dictionary, describe);
    draft.add({
      head: { version: FORMAT_VERSION, id, ...this.subject, save: archive?.save, base: base?.segments ?? [] },
    });
    draft.addChanges(base?.snapshot, snapshot);
    try {
      const journal = Journal.create(this.folder, draft.entries, this.owner);
      draft.commit();
      this.detach();
      this.open = { journal, id, dictionary, noted: snapshot };
      return this.open;
    } catch (error) {
      // The new file may be in place, so the old one must not be appended to. The next change starts one afresh.
      if (this.open?.journal.isReplaced) this.detach();
      throw error;
    }
  }
}
