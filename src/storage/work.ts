// The one door to storage. An edit goes `push` → `Journal.recordStep` → `JournalFile.append`, which flushes soon after.
// A save goes `save` → `saveProject` → `ProjectWriter`. Opening goes `open` → `WorkLoader`.

import * as fs from 'node:fs';
import { basename, dirname } from 'node:path';
import type { AudioFile } from '../formats/index.ts';
import type { Excerpt, HasTracks } from '../project/index.ts';
import type { BlockStore } from '../sequence/index.ts';
import { attempt, causeOf, checkRoom, Failure, optional, realPathOf, type Watcher } from '../system/index.ts';
import type { History, Retainer } from '../undo/index.ts';
import { checkSoon } from './file-sequence/growing.ts';
import { bringHome, checkNotOpen } from './folder/stored-work.ts';
import { MOVE_WORK, WorkFolder } from './folder/work-folder.ts';
import { forgetUnread, prune } from './journal/forgetting.ts';
import { Journal } from './journal/journal.ts';
import type { Step, Subject } from './log/entries.ts';
import { DamagedHistory, isRead } from './log/unread-history.ts';
import { callFor, farewellFor, greetingFor } from './messages.ts';
import { FileMonitor } from './monitor/file-monitor.ts';
import { otherWorkOn } from './open/other-work.ts';
import { askedSubject, forwardedSubject, type OpenRequest, WorkLoader } from './open/work-loader.ts';
import type { SavedProject } from './saved/layout.ts';
import { projectFolderOf } from './saved/layout.ts';
import { type SaveRequest, saveProject } from './saved/save.ts';
import { Rescuer } from './sources/rescuing.ts';
import type { SourceFile } from './sources/source-file.ts';
import { spareText } from './sources/spare-recordings.ts';
import { nameBeside, titleOf } from './work-names.ts';
import { WorkRecordings } from './work-recordings.ts';
import { WorkState } from './work-state.ts';

const ASKED_READ_ONLY = 'it was opened with --read-only';
/** A place that no command follows, as when the view follows playback, is journalled this much later. */
const RECORD_PLACE_AFTER_MS = 250;

const MOST_NAMES_SPELT = 6;

/** What there is to say and to do once a work has been loaded. */
export interface LoadReport {
  readonly greeting: string | undefined;
  readonly warnings: readonly string[];
  readonly pendingImports: readonly string[];
}

/** Everything that an editor must not lose: the history, the clipboards, the place, and the files behind them. */
export class Work {
  readonly store: BlockStore;
  /** For whoever reads a project on another thread, or keeps one past the current command. */
  readonly retainer: Retainer<HasTracks>;
  /** Read it freely; change it only through `push` and `moveTo`. */
  readonly history: History<Step>;
  readonly clipboards: ReadonlyMap<string, Excerpt>;
  /** Saving under another name, and taking over, put another in its place. */
  journal: Journal;
  readonly monitor: FileMonitor;
  readonly rescuer: Rescuer;
  readonly recordings: WorkRecordings;
  /** What to say on opening, if there is more to say than that it opened. */
  greeting: string | undefined;
  readonly warnings: string[] = [];
  /** Recordings that were asked for but have another rate than the first. Whoever opened the work imports them. */
  readonly pendingImports: string[] = [];
  /** The user is leaving by choice, so the next start need not pick up where this one was. */
  isQuitting = false;
  /** Once it is closed, how much stays in its work folder. A script is not told. */
  keptBytes = 0;
  private readonly state = new WorkState(() => this.blockFolder());
  /** The work folder of the recordings that an editor was started on. */
  private readonly origin: WorkFolder | undefined;
  private readonly forwarded: boolean;
  /** Journals whose folders a save has emptied. Their files go once no other thread can be reading them. */
  private readonly untidy = new Set<Journal>();
  /** The paths that bring this work back, as the user gave them. */
  names: readonly string[];
  /** The imports that complete the opening and are yet to come, and how many steps the opening has made. */
  private awaitedImports: string[] = [];
  private openingSteps = 1;
  /** Once a save has taken in the journal, a new one must hold the place, even if nothing more is changed. */
  private hasSaved = false;
  /** How many holds there are through `retainer`. While there are any, other threads may know blocks by old paths. */
  private holds = 0;
  private placeTimer: NodeJS.Timeout | undefined;
  private isClosed = false;

  static async open(request: OpenRequest): Promise<Work> {
    const work = new Work(request);
    try {
      const { greeting, warnings, pendingImports } = await work.load(request, false);
      work.greeting = greeting;
      work.warnings.push(...warnings);
      work.pendingImports.push(...pendingImports);
      work.awaitedImports = [...pendingImports];
      if (!work.forwarded && !request.readOnly && work.origin?.forwarding) work.origin.forward(undefined);
    } catch (error) {
      work.journal.abandon();
      work.state.close();
      throw error;
    }
    work.recordings.catchUp();
    return work;
  }

  private constructor(private readonly request: OpenRequest) {
    const { store, retainer, history, clipboards } = this.state;
    this.store = store;
    this.history = history;
    this.clipboards = clipboards;
    this.retainer = {
      retain: (holder) => {
        retainer.retain(holder);
        this.holds++;
      },
      release: (holder) => {
        retainer.release(holder);
        this.holds--;
      },
    };
    const asked = askedSubject(request);
    this.origin = asked.isProject || request.script ? undefined : WorkFolder.of(asked);
    const forwarded = this.origin && !request.fresh ? forwardedSubject(asked) : undefined;
    this.forwarded = forwarded !== undefined;
    this.names = forwarded?.paths ?? request.paths;
    this.journal = this.journalFor(forwarded ?? asked);
    this.monitor = new FileMonitor(this.state, () => this.journal, Boolean(request.script));
    this.monitor.onProjectMoved = () => {
      const { path, save } = this.journal.project as SavedProject;
      this.names = [path];
      if (this.origin?.forwarding) optional(() => this.origin?.forward({ project: path, save }));
    };
    this.recordings = new WorkRecordings(this.state, request, {
      journal: () => this.journal,
      readHistory: (watcher) => this.readHistoryOrWarn(watcher),
    });
    this.rescuer = new Rescuer(
      this.state,
      () => this.journal,
      (line) => this.monitor.add(line),
    );
  }

  /** The recordings that are open to be read. */
  get sources(): AudioFile[] {
    return this.state.sources.map(({ file }) => file);
  }

  /** The recordings that some step or clipboard reads from. */
  get usedSources(): SourceFile[] {
    return this.state.usedSources;
  }

  /** The editor's cursor, selection and view, as plain data. */
  get place(): unknown {
    return this.state.place;
  }

  get title(): string {
    return titleOf(this.request, this.projectPath);
  }

  /** The project's folder, if the work has one. */
  get projectPath(): string | undefined {
    return this.journal.project?.path;
  }

  /** Where `save` saves if it is told nothing: in the project, or else beside the first recording. */
  get usualName(): string {
    const { projectPath, names, request, journal } = this;
    return projectPath ? (projectFolderOf(names[0]) ?? projectPath) : nameBeside(request, journal);
  }

  get readOnly(): boolean {
    return this.journal.lock.refusal !== undefined;
  }

  /** Whether there are changes that no saved project holds. */
  get unsaved(): boolean {
    return !this.state.isOnDisk;
  }

  /** Fails, with the reason, if nothing may be changed or written. */
  checkWritable(): void {
    this.journal.lock.check();
  }

  /** Fails if the user asked that nothing be written. That another editor holds the work is no bar to an export. */
  checkMayExport(): void {
    if (this.request.readOnly) throw new Failure(`This editor is read-only: ${ASKED_READ_ONLY}`);
  }

  /** Journals a step and makes it current. If this throws, nothing has changed. */
  push(step: Step): void {
    const { state, history } = this;
    this.checkWritable();
    this.journal.recordStep(history.index + 1, step);
    state.push(step);
    // A step that imports a recording which was asked for is a part of the opening, and no change.
    const path = this.awaitedImports.shift();
    if (path === undefined || history.index !== this.openingSteps || !step.label.includes(basename(path))) return;
    state.saved = step;
    this.openingSteps++;
  }

  moveTo(index: number): void {
    this.checkWritable();
    if (index === this.history.index) return;
    if (index in this.history.states) this.journal.record((log) => log.add({ index }));
    this.state.moveTo(index);
  }

  setClipboard(name: string, excerpt: Excerpt): void {
    this.state.setClipboard(name, excerpt);
  }

  get samples(): Readonly<Record<string, unknown>> {
    return this.state.samples ?? {};
  }

  setSample(kind: string, sample: unknown): void {
    this.state.samples = { ...this.samples, [kind]: sample };
  }

  setPlace(place: unknown): void {
    this.state.place = place;
    if (this.placeTimer || !this.keepsPlace) return;
    this.placeTimer = setTimeout(() => {
      this.placeTimer = undefined;
      this.recordPlace();
    }, RECORD_PLACE_AFTER_MS).unref();
  }

  /** Called after each command while no job runs: journals the place, and frees the blocks that nothing uses. */
  settle(): void {
    const { journal } = this;
    if (this.holds === 0) this.tidy();
    this.recordPlace();
    journal.checkpointSoon();
    if (!this.request.script) this.rescuer.start();
    try {
      if (journal.lock.isTaken) this.store.sweep(!journal.isSettled);
    } catch {
      // Blocks that cannot be removed now go when the work is next opened.
    }
  }

  /** Saves the work as `saveProject` does, and goes on in that project's work folder. */
  async save(request: SaveRequest): Promise<string | undefined> {
    const { state, journal: from, origin } = this;
    const path = realPathOf(request.name);
    if (from.lock.verify() || !from.lock.wasRemoved) this.checkWritable();
    await this.rescuer.rest();
    // A folder that an earlier save left behind is still locked, and this save may be going back to it.
    if ([...this.untidy].some((old) => old !== from && old.subject.paths[0] === path)) this.tidy();
    const isInPlace = from.isEnabled && from.project && from.subject.paths[0] === path && !from.lock.refusal;
    const to = isInPlace ? from : this.journalFor({ paths: [path], isProject: true });
    // A script on recordings has no journal to go on in, and keeps its temporary folder.
    const next = from.isEnabled ? to : from;
    const before = next.project;
    try {
      const readHistory = (): Promise<void> => this.readHistoryOrWarn(request.watcher);
      return await saveProject({ state, damage: this.monitor.damage, from, to, origin, readHistory }, request);
    } finally {
      if (next.project !== before) {
        this.journal = next;
        this.untidy.add(from);
        this.names = [request.name];
        this.hasSaved = true;
      }
      if (this.journal !== to) to.close(true);
    }
  }

  /** How many blocks the history and the clipboards use. */
  get blockCount(): number {
    return this.state.usedBlocks.size;
  }

  /** Whether the steps from one index to another can be used at once, with no need of `readHistory`. */
  hasRead(from: number, to: number): boolean {
    return !this.state.unread || this.history.states.slice(Math.min(from, to), Math.max(from, to) + 1).every(isRead);
  }

  /** Brings every step into memory. If their log is damaged, the history goes on without them, and a line says so. */
  async readHistory(watcher?: Watcher): Promise<string | undefined> {
    const { state, journal } = this;
    if (!state.unread) return undefined;
    try {
      await state.unread.readAside(watcher);
      this.monitor.checkBlocks();
      return undefined;
    } catch (error) {
      if (!(error instanceof DamagedHistory)) throw error;
      const lost = forgetUnread(state, journal);
      this.openingSteps = 1;
      return `${error.message}, so ${lost} of its steps were dropped; the first and those near this one are kept`;
    }
  }

  prune(keep: number): void {
    this.checkWritable();
    prune(this.state, this.journal, keep);
    this.openingSteps = 1;
    this.untidy.add(this.journal);
  }

  /** Takes up the work that the recordings had under other names. Work under the present names is set aside. */
  async resumeMoved(): Promise<LoadReport> {
    const { journal: old, request } = this;
    this.checkWritable();
    const [other] = request.script || old.project ? [] : otherWorkOn(old.subject);
    if (!other?.isMoved) throw new Failure('Nothing to resume: no unsaved work is kept under an old name');
    checkNotOpen(other.folder);
    old.close(true);
    try {
      bringHome(other.folder, old.folder);
    } catch (error) {
      old.lock.refusal = 'its work was closed; the command takeover loads it again';
      throw error;
    }
    this.journal = this.journalFor(old.subject);
    this.openingSteps = 1;
    return this.load({ ...request, fresh: false }, false);
  }

  /** Has new work folders made in `home`, and moves this one there if that is quick. No job may be running. */
  keepIn(home: string | undefined): void {
    if (home === this.state.home) return;
    this.state.home = home;
    try {
      const line = this.journal.goHome();
      if (line) this.monitor.add(line);
    } catch (error) {
      this.monitor.add(causeOf(error));
    }
  }

  /** Fails if the work folder has no room for what a job is about to store. */
  checkRoom(what: string, bytes: number): void {
    const { path } = this.journal.folder;
    checkRoom(what, bytes, fs.existsSync(path) ? realPathOf(path) : (this.state.home ?? dirname(path)), MOVE_WORK);
  }

  /** Takes the work from whoever holds it, and loads it as they left it. */
  async takeOver(): Promise<LoadReport> {
    const old = this.journal;
    if (old.lock.verify()) throw new Failure('Nothing to take over: no other editor holds this work');
    this.checkMayExport();
    this.journal = this.journalFor((!old.subject.isProject && forwardedSubject(old.subject)) || old.subject);
    try {
      const report = await this.load({ ...this.request, fresh: false }, true);
      if (this.journal.subject !== old.subject) this.names = this.journal.subject.paths;
      old.detach();
      this.openingSteps = 1;
      return report;
    } catch (error) {
      this.journal.abandon();
      this.journal = old;
      throw error;
    }
  }

  /** Where new blocks go. It is made when first asked for. */
  blockFolder(): string {
    return this.journal.subfolder('blocks');
  }

  /** Where takes are recorded. A file in it belongs to the work. Without `create`, undefined if there is none yet. */
  takeFolder(create: boolean): string | undefined {
    const { journal } = this;
    if (!create) return journal.lock.isTaken && fs.existsSync(journal.folder.takes) ? journal.folder.takes : undefined;
    journal.record();
    return journal.subfolder('takes');
  }

  /** It does not wait, since it also runs as the process dies. Returns a line on how to come back, if one is due. */
  close(): string | undefined {
    if (this.isClosed) return undefined;
    this.isClosed = true;
    clearTimeout(this.placeTimer);
    optional(() => this.monitor.take());
    const { state, journal, request, names, unsaved } = this;
    this.monitor.close();
    const gaps = unsaved ? state.usedSources.flatMap(({ gap }) => gap ?? []) : [];
    const loss = this.rescuer.close() ?? (gaps.join('. ') || undefined);
    this.tidy();
    const isOfWorth = unsaved || this.hasOwnHistory;
    const keepsOldAudio = !journal.project && state.usedSources.some(({ copy }) => copy);
    const wasCutOff = !this.isQuitting && !request.script && journal.project !== undefined;
    const isKept = journal.close(isOfWorth || wasCutOff);
    state.close();
    const isSaved = this.origin !== undefined && journal.project !== undefined && !journal.lock.refusal;
    if (isSaved && !isKept && this.isQuitting) this.origin?.forward(undefined);

    const isLong = request.raw || (request.sequence && names.length > MOST_NAMES_SPELT);
    const call = isLong && !journal.project ? 'the same command' : callFor(names, journal.subject.sequence);
    if (isKept && !request.script) this.keptBytes = journal.heldBytes;
    return farewellFor(journal, { call, names, unsaved, isKept, isOfWorth, isSaved, keepsOldAudio, loss });
  }

  /** Whether the cursor, the selection and the view are kept from a crash. They are not while the user only looks. */
  private get keepsPlace(): boolean {
    return this.journal.id !== undefined || (this.hasSaved && !this.request.script);
  }

  /** Whether the history has steps that would be lost with the journal. */
  private get hasOwnHistory(): boolean {
    if (this.state.unread?.isInJournal) return true;
    const { states } = this.history;
    const saved = this.journal.project?.base?.snapshot.steps;
    return saved ? states.length !== saved.length || states.at(-1) !== saved.at(-1) : states.length > this.openingSteps;
  }

  private recordPlace(): void {
    const { state, journal } = this;
    if (this.keepsPlace)
      journal.recordPlace(journal.id !== undefined || state.place !== journal.project?.base?.snapshot.place);
  }

  private async readHistoryOrWarn(watcher?: Watcher): Promise<void> {
    const loss = await this.readHistory(watcher);
    if (loss) this.monitor.add(loss);
  }

  /** Removes what saving and pruning have made needless. No other thread may be reading or writing blocks. */
  private tidy(): void {
    for (const journal of this.untidy) {
      this.untidy.delete(journal);
      journal.tidy();
      if (journal !== this.journal) journal.close(false);
    }
  }

  private journalFor(subject: Subject): Journal {
    const isEnabled = subject.isProject || !this.request.script;
    const journal = new Journal(subject, isEnabled, this.state, (line) => this.monitor.add(line));
    if (this.request.readOnly) journal.lock.refusal = ASKED_READ_ONLY;
    return journal;
  }

  private async load(request: OpenRequest, takeOver: boolean): Promise<LoadReport> {
    const { state, journal, forwarded, monitor } = this;
    const loader = new WorkLoader(request, state, journal, monitor.damage);
    if (takeOver) attempt('Cannot take over', () => journal.lock.take(true));
    await loader.run(takeOver);
    this.recordings.loaded(loader.sequence);
    if (loader.sequence) checkSoon(loader.sequence, (line) => monitor.add(line));
    const refusal = request.readOnly ? undefined : journal.lock.refusal;
    return {
      greeting: greetingFor(this.title, { ...loader, forwarded }, state, refusal),
      warnings: [
        ...loader.warnings,
        ...monitor.opened(),
        ...(request.script ? [] : [spareText(this.recordings.spare) ?? []].flat()),
      ],
      pendingImports: loader.pendingImports,
    };
  }
}
