import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import {
  attempt,
  bytesUnder,
  causeOf,
  discard,
  makeFolder,
  namesIn,
  optional,
  PRIVATE_FOLDER,
  realPathOf,
} from '../../system/index.ts';
import { removeGarbage } from '../folder/garbage.ts';
import { removeAbandonedFolders, temporaryFolder } from '../folder/temporary.ts';
import { WorkFolder } from '../folder/work-folder.ts';
import { WriteLock } from '../folder/write-lock.ts';
import type { CheckpointExtent } from '../log/checkpoint.ts';
import { Dictionary } from '../log/dictionary.ts';
import { FORMAT_VERSION, type JournalHead, type Snapshot, type Step, type Subject } from '../log/entries.ts';
import { LogEncoder } from '../log/log-encoder.ts';
import { projectPaths, type SavedProject } from '../saved/layout.ts';
import type { WorkState } from '../work-state.ts';
import { isCheckpointDue, type Occasion, writeJournalCheckpoint } from './checkpointing.ts';
import { JournalFile, type JournalOwner } from './journal-file.ts';

/** About as much as is copied in a blink. */
const MOST_MOVED_BYTES = 2 ** 25;
const PAUSE_MS = 1000;

/** What is known of a journal file. */
interface JournalFacts extends Pick<JournalHead, 'id' | 'version' | 'base'> {
  readonly dictionary: Dictionary;
  /** The clipboards, the place and the like, as the journal has them. */
  recorded: Snapshot;
  /** The checkpoint from which it would be opened. */
  checkpoint: CheckpointExtent | undefined;
}

/** The journal that was in the folder on opening, and what is to become of it once the lock is had. */
export type FoundJournal =
  | { readonly fate: 'set aside' | 'remove' }
  | (JournalFacts & { readonly fate: 'continue'; readonly sizeBytes: number; readonly unflushed: readonly string[] });

interface OpenJournal extends JournalFacts {
  readonly file: JournalFile;
}

/**
 * Journals the state of a work in the work folder of one subject, under that folder's lock. It decides when a journal
 * file starts, is rewritten and goes. Nothing is made before the first change.
 */
export class Journal {
  readonly folder: WorkFolder;
  readonly lock: WriteLock;
  project: SavedProject | undefined;
  found: FoundJournal | undefined;
  /** The subject's paths, but with any recording that has moved under the editor at its new one. */
  places: readonly string[];
  private open: OpenJournal | undefined;
  private isPrepared = false;
  private pause: NodeJS.Timeout | undefined;
  private readonly owner: JournalOwner;

  /** Without `isEnabled`, as for a script on recordings, the folder is a temporary one for blocks alone. */
  constructor(
    readonly subject: Subject,
    readonly isEnabled: boolean,
    private readonly state: WorkState,
    tell: (line: string) => void,
  ) {
    this.places = subject.paths;
    this.folder = isEnabled ? WorkFolder.of(subject) : temporaryFolder();
    const manifests = subject.isProject ? [projectPaths(subject.paths[0]).manifest] : [];
    this.lock = new WriteLock(this.folder, [this.folder.journal, ...manifests], () => state.home);
    this.owner = {
      holdsLock: () => this.lock.verify(),
      flushFailed: (error) => tell(`The latest changes may not survive a power cut: ${causeOf(error)}`),
    };
  }

  /** The id of the journal that holds unsaved work, if there is one. */
  get id(): string | undefined {
    return this.open?.id ?? (this.found?.fate === 'continue' ? this.found.id : undefined);
  }

  /** What the folder holds. Its blocks are too many to look at, so their sizes come from the history. */
  get heldBytes(): number {
    const { path, blocks } = this.folder;
    const others = namesIn(path)
      .map((name) => join(path, name))
      .filter((one) => one !== blocks);
    return others.reduce((sum, one) => sum + bytesUnder(one), this.state.blockBytesIn(blocks));
  }

  /** Whether no crash can bring back a state that needs a block which is now unused. */
  get isSettled(): boolean {
    const { open, state } = this;
    if (!open) return true;
    return (
      open.file.isSettled && [...open.recorded.clipboards].every(([name, one]) => state.clipboards.get(name) === one)
    );
  }

  /** Makes sure that the folder is there and is this editor's, and runs `action` in it. */
  claim<Result>(action: () => Result): Result {
    return attempt(`Cannot keep the change in ${this.folder.path}`, () => {
      this.lock.take();
      this.lock.check();
      if (!this.isPrepared) this.prepare();
      return action();
    });
  }

  /** Returns a sub-folder, which is made if need be. */
  subfolder(name: 'blocks' | 'sources' | 'takes'): string {
    this.claim(() => makeFolder(this.folder[name], PRIVATE_FOLDER));
    return this.folder[name];
  }

  /** Journals a step. A journal of an older format is first written anew, since its version must cover all that it holds. */
  recordStep(at: number, step: Step): void {
    if (!this.isEnabled) return;
    this.claim(() => {
      if (this.open && this.open.version < FORMAT_VERSION) this.begin(this.state.snapshot, this.project);
    });
    this.record((log) => log.addStep(at, step));
  }

  /** Journals what `write` encodes, starting the journal if there is none. If it throws, nothing was journalled. */
  record(write?: (encoder: LogEncoder) => void): void {
    if (!this.isEnabled) return;
    this.claim(() => {
      const { file, dictionary } = this.open ?? this.begin(this.state.snapshot, this.project);
      if (!write) return;
      const encoder = new LogEncoder(dictionary, this.state.describe);
      write(encoder);
      if (encoder.entries.length > 0) file.append(encoder.entries, encoder.blocks);
      encoder.commit();
    });
  }

  /**
   * Journals the clipboards, the place and the like, if there is a journal or `start` asks for one.
   * Failing that, the next call tries again.
   */
  recordPlace(start = false): void {
    const { open } = this;
    if (!open && !start) return;
    const now = this.state.snapshot;
    try {
      this.record(open && ((encoder) => encoder.addBesidesSteps(open.recorded, now)));
      if (open) open.recorded = now;
    } catch {
      // Moving about must work on a full disk.
    }
  }

  /** Puts a journal of `snapshot` in place of the one there is. With `whole`, it no longer leans on the project's history. */
  rewrite(snapshot: Snapshot, whole: boolean, describe = this.state.describe): void {
    const project = whole && this.project ? { ...this.project, base: undefined } : this.project;
    if (this.isEnabled) this.claim(() => this.begin(snapshot, project, describe));
    this.project = project;
  }

  flush(): void {
    this.recordPlace();
    if (this.open) this.claim(() => this.open?.file.flush());
  }

  /** Called after each command. It writes a checkpoint in the next pause, if one is due then. */
  checkpointSoon(): void {
    if (!this.open) return;
    this.checkpoint('editing');
    this.pause ??= setTimeout(() => this.checkpoint('pausing'), PAUSE_MS).unref();
    this.pause.refresh();
  }

  /** Writes a checkpoint if one is due. Failing that, the next opening only takes longer. */
  private checkpoint(occasion: Occasion): void {
    const { open, state, folder } = this;
    const { states: steps, index } = state.history;
    if (!open || !isCheckpointDue(open.checkpoint, open.file.sizeBytes, { steps, index }, occasion)) return;
    // After a failure, the next try waits as long as after a success.
    open.checkpoint = { sizeBytes: 0, journalBytes: open.file.sizeBytes, steps: steps.length, index };
    optional(() => {
      this.flush();
      if (!open.file.isFlushed) return;
      const content = state.checkpointContent({ ...open.recorded, steps, index }, open.dictionary);
      const sizes = { sizeBytes: open.file.sizeBytes, blockBytes: state.blockBytesIn(folder.blocks) };
      open.checkpoint = writeJournalCheckpoint(folder, open, sizes, content);
    });
  }

  /** Moves the folder to the work's home, unless that would be slow or move an open file. Returns a line if it stays. */
  goHome(): string | undefined {
    const { folder, state } = this;
    if (!state.home || !this.lock.isTaken || dirname(realPathOf(folder.path)) === realPathOf(state.home))
      return undefined;
    const isHeavy = folder.hasTakes || namesIn(folder.sources).length > 0 || this.heldBytes > MOST_MOVED_BYTES;
    if (isHeavy) return `This work stays in ${realPathOf(folder.path)} until it is saved and opened again`;
    this.flush();
    this.claim(() => folder.moveTo(state.home as string));
    if (this.open) this.rewrite(state.snapshot, false);
    return undefined;
  }

  /** Stops using the journal, whose changes a project now holds. */
  detach(): void {
    this.open?.file.close();
    this.open = undefined;
    if (this.found?.fate === 'continue') this.found = undefined;
  }

  /** Removes the files that nothing needs, if no crash can bring back a need. No other thread may be writing blocks. */
  tidy(): void {
    const { folder, lock, open } = this;
    if (lock.isTaken && lock.verify() && (open ? this.isSettled : !folder.hasJournal)) {
      removeGarbage(folder, this.state, open !== undefined);
    }
  }

  /** Leaves the folder safe on disk, or removes it if it holds nothing of worth. Says whether work stays in it. */
  close(isWorthKeeping: boolean): boolean {
    if (!this.lock.isTaken || !this.lock.verify()) {
      this.detach();
      return false;
    }
    try {
      if (this.isEnabled) {
        this.flush();
        if (isWorthKeeping) this.checkpoint('closing');
        this.tidy();
        if (this.open && this.state.isOnDisk) this.folder.markFinished();
      } else {
        discard(this.folder.blocks);
        for (const { path, copy, file } of this.state.sources) {
          if (dirname(path) === realPathOf(this.folder.takes) && (copy || this.state.exported.has(file))) discard(path);
        }
      }
    } catch {
      // What was written is with the system, which flushes it by itself.
    }
    const keep = this.folder.hasTakes || (this.open ? isWorthKeeping : this.folder.hasJournal);
    this.detach();
    try {
      this.lock.release(!keep);
    } catch {
      // A lock that stays is stale once this process has ended.
    }
    return keep;
  }

  /** Lets go of a folder whose work could not be opened, and leaves all in it as it is. */
  abandon(): void {
    this.detach();
    this.lock.release(false);
  }

  /** Deals with what an earlier editor left. A torn block must go before `writeBlock` can take it for a whole one. */
  private prepare(): void {
    const { found, folder, state } = this;
    if (!this.isEnabled) removeAbandonedFolders();
    if (found?.fate === 'continue') {
      const blocks = found.unflushed.flatMap((checksum) => state.store.find(checksum) ?? []);
      this.open ??= { ...found, file: new JournalFile(folder, found.sizeBytes, blocks, this.owner) };
      this.open.file.flush();
    } else if (found?.fate === 'remove') {
      folder.removeJournal();
    } else if (found && fs.existsSync(folder.journal)) {
      this.lock.setAside();
      this.lock.take();
      this.lock.check();
    }
    this.found = undefined;
    this.isPrepared = true;
    this.tidy();
  }

  private begin(snapshot: Snapshot, project: SavedProject | undefined, describe = this.state.describe): OpenJournal {
    this.open?.file.flush();
    const id = randomBytes(12).toString('hex');
    const base = project?.base;
    const head = { version: FORMAT_VERSION, id, base: base?.segments ?? [] };
    const places = this.places === this.subject.paths ? undefined : this.places;
    const dictionary = new Dictionary(base?.dictionary);
    const encoder = new LogEncoder(dictionary, describe);
    encoder.add({ head: { ...head, ...this.subject, places, save: project?.save } });
    encoder.addChanges(base?.snapshot, snapshot);
    try {
      const file = JournalFile.create(this.folder, encoder.entries, this.owner);
      encoder.commit();
      this.detach();
      discard(this.folder.checkpoint);
      this.open = { ...head, file, dictionary, recorded: snapshot, checkpoint: base?.checkpoint };
      return this.open;
    } catch (error) {
      // The new file may be in place, so the old one must not be appended to. The next change starts one afresh.
      if (this.open?.file.isReplaced) this.detach();
      throw error;
    }
  }
}
