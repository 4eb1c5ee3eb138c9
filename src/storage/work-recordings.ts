// The recordings of a work: adding them, growing with them, finding them again and writing over them.
import { type AudioFile, isDecodedCopy, loadAudioFile, type RawShape } from '../formats/index.ts';
import { Failure, guardWrite, realPathOf, type Watcher } from '../system/index.ts';
import { type Destination, FileSequence } from './file-sequence/file-sequence.ts';
import { regrowSequence } from './file-sequence/growing.ts';
import { isFolder } from './file-sequence/listing.ts';
import { type Growth, NextFiles } from './file-sequence/next-files.ts';
import { splitTakeWords } from './file-sequence/split-take.ts';
import type { Journal } from './journal/journal.ts';
import type { OpenRequest } from './open/work-loader.ts';
import { projectFolderOf } from './saved/layout.ts';
import { checkRecordingUnchanged } from './sources/changed-recording.ts';
import { overwrite } from './sources/overwriting.ts';
import { regrown } from './sources/regrowing.ts';
import { type RelinkRequest, relink } from './sources/relinking.ts';
import { SourceFile } from './sources/source-file.ts';
import { releaseSpareRecordings, spareRecordings } from './sources/spare-recordings.ts';
import type { WorkState } from './work-state.ts';

interface Owner {
  journal(): Journal;
  /** Brings the unread steps into memory. */
  readHistory(watcher?: Watcher): Promise<void>;
}

export class WorkRecordings {
  /** The files, once they are a sequence that the work can grow with. */
  private sequence: FileSequence | undefined;
  private nextFiles: NextFiles | undefined;

  constructor(
    private readonly state: WorkState,
    private readonly request: OpenRequest,
    private readonly owner: Owner,
  ) {}

  /** Starts afresh after a work has been loaded. */
  loaded(sequence: FileSequence | undefined): void {
    [this.sequence, this.nextFiles] = [sequence, undefined];
  }

  /** Takes in what the recordings gained while the work was closed, if it can. */
  catchUp(): void {
    const grown = this.state.sources.filter(
      ({ file, seenFrames, copy }) => !copy && !isDecodedCopy(file) && file.frames > seenFrames,
    );
    if (grown.length > 0 && this.regrow()) for (const source of grown) source.describe(source.file.frames);
  }

  /** Opens another recording for the project to read from. */
  async add(path: string, options: { raw?: RawShape; watcher?: Watcher } = {}): Promise<AudioFile> {
    const file = await loadAudioFile(path, { ...options, readOnly: this.request.readOnly });
    this.state.sources.push(new SourceFile(file, { raw: options.raw }));
    return file;
  }

  /** Opens files, or a folder's, for the project to read from, as they would lie on a track of a given shape. */
  async addSequence(
    paths: readonly string[],
    destination: Destination | undefined,
    watcher: Watcher,
  ): Promise<FileSequence> {
    const { readOnly, uncached } = this.request;
    const sequence = await FileSequence.open({ paths, script: true, readOnly, uncached, watcher }, destination);
    this.state.sources.push(...sequence.sources);
    return sequence;
  }

  /** Looks for the recorder's next file, which `regrow` then takes in. Undefined if the work is not one recording. */
  lookForNextFiles(): Growth | undefined {
    const { state, request } = this;
    const isOneFile = !request.sequence && request.paths.length === 1 && state.sources.length === 1;
    if (!this.nextFiles && !this.journal.project) {
      if (isOneFile) this.sequence = FileSequence.startingWith(state.sources[0], request);
      if (this.sequence)
        this.nextFiles = new NextFiles(this.sequence, isFolder(request.paths.at(-1) ?? ''), request.raw);
    }
    return this.nextFiles?.look();
  }

  /** A line on the other parts of a take, if the work is on one part alone. */
  get otherParts(): string | undefined {
    const { request, state } = this;
    const isOneFile = !request.sequence && request.paths.length === 1 && !this.journal.project;
    return isOneFile && state.sources[0] ? splitTakeWords(state.sources[0].file, request.raw) : undefined;
  }

  async relink(request: RelinkRequest, watcher?: Watcher): Promise<string[]> {
    this.journal.lock.check();
    await this.owner.readHistory(watcher);
    return relink(this.state, this.journal, request, watcher);
  }

  /** Takes in what the recordings have gained. Says whether it could: only while no more than markers has changed. */
  regrow(): boolean {
    const { state, request, sequence } = this;
    if (request.sequence || (sequence && sequence.members.length > 1))
      return !this.journal.project && sequence !== undefined && regrowSequence(state, sequence);
    const sources = state.sources.filter(({ file }) => request.paths.includes(file.path));
    if (this.journal.project || sources.length === 0 || sources.some(({ copy, file }) => copy || file.fault))
      return false;
    const snapshot = regrown(
      state.snapshot,
      sources.map(({ file }) => file),
    );
    if (!snapshot) return false;
    state.replace(snapshot);
    for (const source of sources) source.seenFrames = source.file.frames;
    return true;
  }

  /** The one recording that the editor was started on. It fails if writing the mix over that would be a mistake. */
  toOverwrite(): AudioFile {
    const { request, journal, state } = this;
    const [name, ...others] = request.paths;
    const isOne = name !== undefined && others.length === 0 && !projectFolderOf(name);
    const path = isOne && (journal.project ? realPathOf(name) : journal.places[0]);
    const source = state.sources.findLast((one) => one.path === path || one.firstPath === path);
    if (!source)
      throw new Failure('Only an editor opened on one recording can overwrite it; export PATH writes any file');
    const file = source.path === realPathOf(source.file.path) ? source.file : { ...source.file, path: source.path };
    if (!file.fault) checkRecordingUnchanged(state, file.path, true);
    return file;
  }

  /** Fails if a file must not be written: for what it is, or for what has happened to it since it was opened. */
  checkMayReplace(path: string): void {
    guardWrite(path, true);
    checkRecordingUnchanged(this.state, path, false);
  }

  /** Notes that the mix has been exported, so that a script's takes need not outlast it. */
  noteExport(): void {
    for (const { file } of this.state.usedSources) this.state.exported.add(file);
  }

  /** Calls `publish`, which renames a new file over `path`, having made sure that the old audio stays within reach. */
  replaceFile(path: string, publish: () => void, watcher?: Watcher): Promise<void> {
    return overwrite(this.state, this.journal, { name: path, publish, watcher });
  }

  /** The paths of the recordings that the work or its project keeps although no step uses them. */
  get spare(): string[] {
    return spareRecordings(this.state, this.journal);
  }

  releaseSpare(): void {
    this.journal.lock.check();
    this.journal.flush();
    releaseSpareRecordings(this.state, this.journal);
  }

  private get journal(): Journal {
    return this.owner.journal();
  }
}
