import fs from 'node:fs';
import { type AudioFile, loadAudioFile, type RawShape } from '../formats/index.ts';
import type { Excerpt, HasTracks } from '../project/index.ts';
import type { BlockStore } from '../sequence/index.ts';
import { Failure, type Watcher } from '../system/index.ts';
import type { History, Keeper } from '../undo/index.ts';
import { Contents } from './contents.ts';
import type { Step } from './log/entries.ts';
import type { News } from './news/news.ts';
import type { OpenRequest } from './open/opening.ts';
import { overwrite } from './overwriting.ts';
import { regrown } from './regrowing.ts';
import { Source } from './sources/source.ts';
import { Steward } from './steward.ts';

/** A place that no command follows, as when the view follows playback, is journalled this much later. */
const NOTE_PLACE_AFTER_MS = 250;

/** Everything that an editor must not lose: the history, the clipboards, the place, and the files behind them. */
export class Work {
  readonly store: BlockStore;
  /** For whoever reads a project on another thread, or keeps one past the current command. */
  readonly keeper: Keeper<HasTracks>;
  /** Read it freely; change it only through `push` and `moveTo`. */
  readonly history: History<Step>;
  readonly clipboards: ReadonlyMap<string, Excerpt>;
  /** Saving, relinking, pruning and taking over. */
  readonly steward: Steward;
  readonly news: News;
  /** What to say on opening, if there is more to say than that it opened. */
  greeting: string | undefined;
  readonly warnings: string[] = [];
  /** Recordings that were asked for but have another rate than the first. Whoever opened the work imports them. */
  readonly pendingImports: string[] = [];
  private readonly contents = new Contents(() => this.blockFolder());
  /** How many holds there are through `keeper`. While there are any, other threads may know blocks by old paths. */
  private loans = 0;
  private placeTimer: NodeJS.Timeout | undefined;

  static async open(request: OpenRequest): Promise<Work> {
    const work = new Work(request);
    const { greeting, warnings, pendingImports } = await work.steward.open();
    const grown = work.contents.sources.filter(({ hasGrown }) => hasGrown);
    if (grown.length > 0 && work.regrow()) for (const source of grown) source.describe(source.file.frames);
    work.greeting = greeting;
    work.warnings.push(...warnings);
    work.pendingImports.push(...pendingImports);
    return work;
  }

  private constructor(private readonly request: OpenRequest) {
    const { store, keeper, history, clipboards } = this.contents;
    this.store = store;
    this.history = history;
    this.clipboards = clipboards;
    this.keeper = {
      retain: (holder) => {
        keeper.retain(holder);
        this.loans++;
      },
      release: (holder) => {
        keeper.release(holder);
        this.loans--;
      },
    };
    this.steward = new Steward(request, this.contents);
    this.news = this.steward.news;
  }

  /** The recordings that are open to be read. */
  get sources(): AudioFile[] {
    return this.contents.sources.map(({ file }) => file);
  }

  /** The editor's cursor, selection and view, as plain data. */
  get place(): unknown {
    return this.contents.place;
  }

  get title(): string {
    return this.steward.title;
  }

  get readOnly(): boolean {
    return this.steward.custody.tenure.refusal !== undefined;
  }

  /** Whether there are changes that no saved project holds. */
  get unsaved(): boolean {
    return !this.contents.isOnDisk;
  }

  /** Where new blocks go. It is made when first asked for. */
  blockFolder(): string {
    return this.steward.custody.subfolder('blocks');
  }

  /** Fails, with the reason, if nothing may be changed or written. */
  checkWritable(): void {
    this.steward.custody.tenure.check();
  }

  /** Fails if no file may be written. An editor whose work is held by another may still export it. */
  checkMayExport(): void {
    this.steward.checkMayWrite();
  }

  /** The one recording that the editor was started on. It fails if writing the mix over that would be a mistake. */
  recordingToOverwrite(): AudioFile {
    const source = this.steward.recording;
    if (!source)
      throw new Failure('Only an editor opened on one recording can overwrite it; export PATH writes any file');
    if (source.hasGrown)
      throw new Failure(
        `Cannot overwrite ${source.file.path}: it has grown since the edits were made; export to another name`,
      );
    return source.file;
  }

  /** Opens another recording for the project to read from. */
  async addSource(path: string, options: { raw?: RawShape; watcher?: Watcher } = {}): Promise<AudioFile> {
    const file = await loadAudioFile(path, { ...options, readOnly: this.request.readOnly });
    this.contents.sources.push(new Source(file, { raw: options.raw }));
    return file;
  }

  /** Where takes are recorded. A file in it belongs to the work. Without `create`, undefined if there is none yet. */
  takeFolder(create: boolean): string | undefined {
    const { custody } = this.steward;
    if (!create)
      return custody.tenure.isTaken && fs.existsSync(custody.folder.takes) ? custody.folder.takes : undefined;
    custody.record();
    return custody.subfolder('takes');
  }

  /** Calls `publish`, which renames a new file over `path`, having made sure that the old audio stays within reach. */
  replaceFile(path: string, publish: () => void, watcher?: Watcher): Promise<void> {
    return overwrite(this.contents, this.steward.custody, { name: path, publish, watcher });
  }

  /** Takes in what the recordings have gained. Says whether it could: only while no more than markers has changed. */
  regrow(): boolean {
    const { contents, steward, request } = this;
    const sources = contents.sources.filter(({ file }) => request.paths.includes(file.path));
    if (steward.projectPath || sources.length === 0 || sources.some(({ copy, file }) => copy || file.fault))
      return false;
    const snapshot = regrown(
      contents.snapshot,
      sources.map(({ file }) => file),
    );
    if (snapshot) contents.replace(snapshot);
    return snapshot !== undefined;
  }

  /** If this throws, nothing has changed. */
  push(step: Step): void {
    this.checkWritable();
    this.steward.custody.record((draft) => draft.addStep(this.history.index + 1, step));
    this.contents.push(step);
    this.steward.noteImport();
  }

  moveTo(index: number): void {
    this.checkWritable();
    if (index === this.history.index) return;
    if (index in this.history.states) this.steward.custody.record((draft) => draft.add({ index }));
    this.contents.moveTo(index);
  }

  setClipboard(name: string, excerpt: Excerpt): void {
    this.contents.setClipboard(name, excerpt);
  }

  setPlace(place: unknown): void {
    this.contents.place = place;
    if (this.placeTimer || !this.steward.keepsPlace) return;
    this.placeTimer = setTimeout(() => {
      this.placeTimer = undefined;
      this.steward.note();
    }, NOTE_PLACE_AFTER_MS).unref();
  }

  /** Called after each command while no job runs: journals the place, and frees the blocks that nothing uses. */
  settle(): void {
    const { custody } = this.steward;
    if (this.loans === 0) this.steward.tidy();
    this.steward.note();
    try {
      if (custody.tenure.isTaken) this.store.sweep(!custody.isSettled);
    } catch {
      // Blocks that cannot be removed now go when the work is next opened.
    }
  }

  /** It does not wait, since it also runs as the process dies. Returns a line on how to come back, if one is due. */
  close(): string | undefined {
    clearTimeout(this.placeTimer);
    return this.steward.close();
  }
}
