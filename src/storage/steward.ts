import { basename, dirname, extname, join } from 'node:path';
import { attempt, Failure, type Watcher } from '../system/index.ts';
import { PROJECT_SUFFIX, projectFolderOf } from './archive/layout.ts';
import type { Contents } from './contents.ts';
import { Custody } from './folder/custody.ts';
import { realPathOf, WorkFolder } from './folder/work-folder.ts';
import type { Subject } from './log/entries.ts';
import { News } from './news/news.ts';
import { askedSubject, forwardedSubject, Opening, type OpenRequest } from './open/opening.ts';
import { type RelinkRequest, relink } from './relinking.ts';
import { callFor, greetingFor } from './remarks.ts';
import { type SaveRequest, save } from './saving.ts';
import type { Source } from './sources/source.ts';

const ASKED_READ_ONLY = 'it was opened with --read-only';

export interface Arrival {
  readonly greeting: string | undefined;
  readonly warnings: readonly string[];
  readonly pendingImports: readonly string[];
}

/** Looks after a work as a whole, from its opening to its close: what it is about, and where it is kept. */
export class Steward {
  custody: Custody;
  readonly news: News;
  /** The user is leaving by choice, so the next start need not pick up where this one was. */
  isQuitting = false;
  /** The work folder of the recordings that an editor was started on. */
  private readonly origin: WorkFolder | undefined;
  private readonly forwarded: boolean;
  /** Work folders that a save has emptied. Their files go once no other thread can be reading them. */
  private readonly untidy = new Set<Custody>();
  /** The paths that bring this work back, as the user gave them. */
  private names: readonly string[];
  /** The imports that complete the opening and are yet to come, and how many steps the opening has made. */
  private awaitedImports: string[] = [];
  private openingSteps = 1;
  /** Once a save has taken in the journal, a new one must hold the place, even if nothing more is changed. */
  private hasSaved = false;
  private isClosed = false;

  constructor(
    private readonly request: OpenRequest,
    private readonly contents: Contents,
  ) {
    const asked = askedSubject(request);
    this.origin = asked.isProject || request.script ? undefined : WorkFolder.of(asked);
    const forwarded = this.origin && !request.fresh ? forwardedSubject(asked) : undefined;
    this.forwarded = forwarded !== undefined;
    this.names = forwarded?.paths ?? request.paths;
    this.custody = this.custodyOf(forwarded ?? asked);
    this.news = new News(contents, () => this.custody, Boolean(request.script));
  }

  get title(): string {
    const { archive } = this.custody;
    return (archive ? [archive.path] : this.request.paths).map((path) => basename(path)).join(', ') || 'untitled';
  }

  /** The project's folder, if the work has one. */
  get projectPath(): string | undefined {
    return this.custody.archive?.path;
  }

  /** Where `save` saves if it is told nothing: in the project, or else beside the first recording. */
  get usualName(): string {
    const [path = 'untitled'] = this.request.paths;
    if (this.projectPath) return projectFolderOf(this.names[0]) ?? this.projectPath;
    return join(dirname(path), basename(path, extname(path)) + PROJECT_SUFFIX);
  }

  /** The recordings that some step or clipboard reads from. */
  get sources(): Source[] {
    return this.contents.usedSources;
  }

  /** The source that is the one recording which the editor was started on, if it was. */
  get recording(): Source | undefined {
    const { paths } = this.request;
    if (paths.length !== 1 || projectFolderOf(paths[0])) return undefined;
    const path = realPathOf(paths[0]);
    return this.contents.sources.findLast((source) => source.path === path);
  }

  /** Fails if the user asked that nothing be written. That another editor holds the work is no bar to an export. */
  checkMayWrite(): void {
    if (this.request.readOnly) throw new Failure(`This editor is read-only: ${ASKED_READ_ONLY}`);
  }

  async open(): Promise<Arrival> {
    try {
      const arrival = await this.load(this.request, false);
      this.awaitedImports = [...arrival.pendingImports];
      if (!this.forwarded && !this.request.readOnly && this.origin?.forwarding) this.origin.forward(undefined);
      return arrival;
    } catch (error) {
      this.custody.abandon();
      this.contents.close();
      throw error;
    }
  }

  /** If the step just made imports a recording that was asked for, it is a part of the opening, and no change. */
  noteImport(): void {
    const { contents, awaitedImports } = this;
    const { current, index } = contents.history;
    const path = awaitedImports.shift();
    if (path === undefined || index !== this.openingSteps || !current.label.includes(basename(path))) return;
    contents.saved = current;
    this.openingSteps++;
  }

  /** Whether the cursor, the selection and the view are kept from a crash. They are not while the user only looks. */
  get keepsPlace(): boolean {
    return this.custody.journalId !== undefined || (this.hasSaved && !this.request.script);
  }

  /** Journals the place and the clipboards. */
  note(): void {
    const { contents, custody } = this;
    if (this.keepsPlace) custody.note(contents.place !== custody.archive?.base?.snapshot.place);
  }

  /** Takes the work from whoever holds it, and loads it as they left it. */
  async takeOver(): Promise<Arrival> {
    const old = this.custody;
    if (old.tenure.verify()) throw new Failure('Nothing to take over: no other editor holds this work');
    this.checkMayWrite();
    this.custody = this.custodyOf((!old.subject.isProject && forwardedSubject(old.subject)) || old.subject);
    try {
      const arrival = await this.load({ ...this.request, fresh: false }, true);
      if (this.custody.subject !== old.subject) this.names = this.custody.subject.paths;
      old.detach();
      this.openingSteps = 1;
      return arrival;
    } catch (error) {
      this.custody.abandon();
      this.custody = old;
      throw error;
    }
  }

  async save(request: SaveRequest): Promise<void> {
    const { contents, custody, origin } = this;
    custody.tenure.check();
    // A folder that an earlier save left behind is still locked, and this save may be going back to it.
    if ([...this.untidy].some((old) => old !== custody && old.subject.paths[0] === realPathOf(request.name)))
      this.tidy();
    const moveTo = (next: Custody): void => {
      this.custody = next;
    };
    const before = custody.archive;
    try {
      await save({ contents, custody, origin, moveTo, custodyOf: (subject) => this.custodyOf(subject) }, request);
    } finally {
      if (this.custody.archive !== before) {
        this.untidy.add(custody);
        this.names = [request.name];
        this.hasSaved = true;
      }
    }
  }

  relink(request: RelinkRequest, watcher?: Watcher): Promise<string[]> {
    this.custody.tenure.check();
    return relink(this.contents, this.custody, request, watcher);
  }

  /** Forgets all steps but the current one and the `keep` before it. */
  prune(keep: number): void {
    const { contents, custody } = this;
    custody.tenure.check();
    const { steps: all, index, saved, ...rest } = contents.snapshot;
    const steps = all.slice(Math.max(0, index - keep), index + 1);
    // A project on disk still has the old history, so it differs from this even where the audio does not.
    const isOnDisk = saved && steps.includes(saved) && !custody.archive;
    const snapshot = { ...rest, steps, index: steps.length - 1, saved: isOnDisk ? saved : undefined };
    custody.rewrite(snapshot, true);
    contents.replace(snapshot);
    this.openingSteps = 1;
    this.untidy.add(custody);
  }

  /** Removes what saving and pruning have made needless. No other thread may be reading or writing blocks. */
  tidy(): void {
    for (const custody of this.untidy) {
      this.untidy.delete(custody);
      custody.tidy();
      if (custody !== this.custody) custody.close(false);
    }
  }

  close(): string | undefined {
    if (this.isClosed) return undefined;
    this.isClosed = true;
    const { contents, custody, request } = this;
    const isUnsaved = !contents.isOnDisk;
    this.news.close();
    this.tidy();
    const isOfWorth = isUnsaved || this.hasOwnHistory;
    const keepsOldAudio = !custody.archive && contents.usedSources.some(({ copy }) => copy);
    const wasCutOff = !this.isQuitting && !request.script && custody.archive !== undefined;
    const isKept = custody.close(isOfWorth || wasCutOff);
    contents.close();
    const isSaved = this.origin !== undefined && custody.archive !== undefined && !custody.tenure.refusal;
    if (isSaved && !isKept && this.isQuitting) this.origin?.forward(undefined);
    const call = request.raw && !custody.archive ? 'the same command' : callFor(this.names);
    if (isKept && (isUnsaved || custody.folder.hasTakes)) return `Unsaved work is kept; ${call} resumes it`;
    if (isKept && keepsOldAudio)
      return `The old audio is kept for undo; ${call} resumes, and ${callFor(['work', 'clean', ...this.names])} frees the space`;
    if (isKept && isOfWorth) return `The history is kept; ${call} resumes it`;
    return isSaved ? `All is saved; ${call} opens the project` : undefined;
  }

  /** Whether the history has steps that would be lost with the journal. */
  private get hasOwnHistory(): boolean {
    const { states } = this.contents.history;
    const saved = this.custody.archive?.base?.snapshot.steps;
    return saved ? states.length !== saved.length || states.at(-1) !== saved.at(-1) : states.length > this.openingSteps;
  }

  private custodyOf(subject: Subject): Custody {
    const journalled = subject.isProject || !this.request.script;
    const custody = new Custody(subject, journalled, this.contents, (line) => this.news.add(line));
    if (this.request.readOnly) custody.tenure.refusal = ASKED_READ_ONLY;
    return custody;
  }

  private async load(request: OpenRequest, takeOver: boolean): Promise<Arrival> {
    const { contents, custody, forwarded, news } = this;
    const opening = new Opening(request, contents, custody, news.damage);
    if (takeOver) attempt('Cannot take over', () => custody.tenure.take(true));
    await opening.run(takeOver);
    const refusal = request.readOnly ? undefined : custody.tenure.refusal;
    return {
      greeting: greetingFor(this.title, { ...opening, forwarded }, contents, refusal),
      warnings: [...opening.warnings, ...news.opened()],
      pendingImports: opening.pendingImports,
    };
  }
}
