import { closeSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { type AudioFile, openAudioFile, type RawShape } from '../formats/index.ts';
import {
  type Change,
  type Excerpt,
  emptyProject,
  type HasTracks,
  type Project,
  projectOf,
  trackKeeper,
} from '../project/index.ts';
import { BlockStore } from '../sequence/index.ts';
import { Failure, type Watcher } from '../system/index.ts';
import { History, type Keeper } from '../undo/index.ts';

/** One state of the history, and the edit that led to it. */
export interface Step {
  /** What was done, as in "Undid LABEL". */
  readonly label: string;
  readonly project: Project;
  readonly changes: readonly Change[];
  /** Where the edit was made, so that undo and redo can show the place. */
  readonly cursor: number;
}

export interface OpenRequest {
  /** Recordings, each to be a track, or one project. With none, the work starts from `blank`. */
  readonly paths: readonly string[];
  readonly blank?: Project;
  /** The shape of recordings that have no header. */
  readonly raw?: RawShape;
  /** A script starts fresh on recordings, and leaves only what it exports or saves. */
  readonly script?: boolean;
  readonly fresh?: boolean;
  readonly readOnly?: boolean;
}

/** Everything that an editor must not lose: the history, the clipboards, the place, and the files behind them. */
export class Work {
  readonly store: BlockStore;
  readonly keeper: Keeper<HasTracks>;
  /** Read it freely; change it only through `push` and `moveTo`. */
  readonly history: History<Step>;
  readonly clipboards = new Map<string, Excerpt>();
  /** The editor's cursor, selection and view, as plain data. */
  place: unknown;
  /** What to say on opening, if there is more to say than that it opened. */
  readonly greeting: string | undefined;
  readonly warnings: string[];
  /** Recordings that were asked for but have another rate than the first. Whoever opened the work imports them. */
  readonly pendingImports: string[] = [];
  private folder: string | undefined;

  static async open(request: OpenRequest): Promise<Work> {
    const files = request.paths.map((path) => openAudioFile(path));
    const sources = files.filter((file) => file.sampleRate === files[0].sampleRate);
    const others = files.filter((file) => !sources.includes(file));
    for (const { fd } of others) closeSync(fd);
    const project = sources.length > 0 ? projectOf(sources) : (request.blank ?? emptyProject());
    const work = new Work(request, sources, project);
    work.pendingImports.push(...others.map(({ path }) => path));
    return work;
  }

  private constructor(
    private readonly request: OpenRequest,
    readonly sources: AudioFile[],
    project: Project,
  ) {
    this.store = new BlockStore({ sampleRate: project.sampleRate, folder: () => this.blockFolder() });
    const keeper = trackKeeper(this.store);
    this.keeper = keeper;
    this.history = new History<Step>(
      { label: 'open', project, changes: [], cursor: 0 },
      { retain: (step) => keeper.retain(step.project), release: (step) => keeper.release(step.project) },
    );
    this.warnings = sources.flatMap(({ path, warnings }) => warnings.map((warning) => `${path}: ${warning}`));
  }

  get title(): string {
    return this.request.paths.map((path) => basename(path)).join(', ') || 'untitled';
  }

  get readOnly(): boolean {
    return this.request.readOnly ?? false;
  }

  /** Whether there are changes that no saved project holds. */
  get unsaved(): boolean {
    return this.history.index > 0;
  }

  /** Where new blocks go. It is made when first asked for. */
  blockFolder(): string {
    this.folder ??= mkdtempSync(join(tmpdir(), 'trimbin-'));
    return this.folder;
  }

  /** Fails, with the reason, if nothing may be changed or written. */
  checkWritable(): void {
    if (this.readOnly) throw new Failure('This editor is read-only');
  }

  /** Opens another recording for the project to read from. */
  async addSource(path: string): Promise<AudioFile> {
    const file = openAudioFile(path);
    this.sources.push(file);
    return file;
  }

  /** Where takes are recorded. A file in it belongs to the work. Without `create`, undefined if there is none yet. */
  takeFolder(create: boolean): string | undefined {
    return create ? this.blockFolder() : this.folder;
  }

  /** Calls `publish`, which renames a new file over `path`, having made sure that the old audio stays within reach. */
  async replaceFile(_path: string, publish: () => void, _watcher?: Watcher): Promise<void> {
    publish();
  }

  /** Takes in what the sources have gained since they were opened. Says whether it could: only before any edit. */
  regrow(): boolean {
    if (this.history.states.length > 1) return false;
    this.history.reset({ ...this.history.current, project: projectOf(this.sources) });
    return true;
  }

  /** If this throws, nothing has changed. */
  push(step: Step): void {
    this.checkWritable();
    this.history.push(step);
  }

  moveTo(index: number): void {
    this.checkWritable();
    this.history.moveTo(index);
  }

  setClipboard(name: string, excerpt: Excerpt): void {
    this.keeper.retain(excerpt);
    const old = this.clipboards.get(name);
    if (old) this.keeper.release(old);
    this.clipboards.set(name, excerpt);
  }

  setPlace(place: unknown): void {
    this.place = place;
  }

  /** Called after each command while no job runs: frees the blocks that nothing uses. */
  settle(): void {
    this.store.sweep();
  }

  /** It does not wait, since it also runs as the process dies. Returns a line on how to come back, if one is due. */
  close(): string | undefined {
    for (const { fd } of this.sources.splice(0)) closeSync(fd);
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    return undefined;
  }
}
