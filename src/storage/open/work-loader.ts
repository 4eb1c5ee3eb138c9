import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { loadAudioFile, type RawShape, startAudioFile } from '../../formats/index.ts';
import { emptyProject, type Project, projectOf } from '../../project/index.ts';
import { attempt, Failure, optional, PRIVATE_FILE, realPathOf, StagedFile, writeWhole } from '../../system/index.ts';
import { FileSequence } from '../file-sequence/file-sequence.ts';
import { regrowSequence, unseenFilesWords } from '../file-sequence/growing.ts';
import { isFolder } from '../file-sequence/listing.ts';
import { WorkFolder } from '../folder/work-folder.ts';
import type { Journal } from '../journal/journal.ts';
import { headOf, type JournalText } from '../journal/reading.ts';
import type { JournalHead, SequenceOrder, Subject } from '../log/entries.ts';
import { callFor } from '../messages.ts';
import type { DamagedBlocks } from '../monitor/damaged-blocks.ts';
import { projectFolderOf } from '../saved/layout.ts';
import { checkVersion, identifyProject, readManifest } from '../saved/manifest.ts';
import { catchUpWithFile } from '../sources/overwriting.ts';
import { SourceFile } from '../sources/source-file.ts';
import type { WorkState } from '../work-state.ts';
import { AudioFinder } from './audio-finder.ts';
import { type ListedProject, type Loaded, loadJournal, loadProject, startingFrom } from './history-reading.ts';
import { fetchMovedWork } from './moved-project.ts';
import { fetchFollowedWork, otherWorkOn, otherWorkText } from './other-work.ts';

export interface OpenRequest {
  /** Recordings, each to be a track, or one project. With none, the work starts from `blank`. */
  readonly paths: readonly string[];
  readonly blank?: Project;
  /** The shape of recordings that have no header. */
  readonly raw?: RawShape;
  /** Another program is still writing the recordings. */
  readonly follow?: boolean;
  /** A script starts fresh on recordings, and leaves only what it exports or saves. */
  readonly script?: boolean;
  /** A picture is drawn before the event loop turns, and what can wait for that does. */
  readonly drawsFirst?: boolean;
  readonly fresh?: boolean;
  readonly readOnly?: boolean;
  /** The recordings, or those of a folder, are one track. */
  readonly sequence?: SequenceOrder;
  /** What is learnt of a folder is not kept for the next time. */
  readonly uncached?: boolean;
}

/** A journal that is far larger than its steps explain is written anew. Most of it is places and dropped steps. */
const MOST_BYTES_PER_STEP = 2 ** 15;
const SMALL_JOURNAL_BYTES = 2 ** 22;

export function askedSubject({ paths, raw, sequence }: OpenRequest): Subject {
  const folders = paths.flatMap((path) => projectFolderOf(path) ?? []);
  if (folders.length === 0) return { paths: paths.map(realPathOf), isProject: false, raw, sequence };
  if (paths.length > 1)
    throw new Failure(`${folders[0]} is a project, which opens alone; import adds recordings to it`);
  return { paths: folders.map(realPathOf), isProject: true };
}

/** The project that work on some recordings was saved as, if the editor that saved it has unfinished business. */
export function forwardedSubject(asked: Subject): Subject | undefined {
  const folder = WorkFolder.of(asked);
  const to = folder.forwarding;
  if (!to || folder.hasJournal) return undefined;
  const subject = { paths: [to.project], isProject: true };
  try {
    const { save } = identifyProject(to.project, to.project);
    return save === to.save || WorkFolder.of(subject).hasJournal ? subject : undefined;
  } catch {
    return undefined;
  }
}

/** Fills the state of a work from disk. */
export class WorkLoader {
  readonly warnings: string[] = [];
  readonly pendingImports: string[] = [];
  /** Whether unsaved work was taken up. */
  resumed = false;
  /** Whether unsaved work was passed over because the user asked for a fresh start. */
  passedOver = false;
  /** The files, if they are a sequence that the work can still grow with. */
  sequence: FileSequence | undefined;
  private resumedFrom: (JournalText & { readonly head: JournalHead }) | undefined;

  constructor(
    private readonly request: OpenRequest,
    private readonly state: WorkState,
    private readonly journal: Journal,
    private readonly damage: DamagedBlocks,
  ) {}

  /** `takeOver` says that the lock was just taken from another editor. */
  async run(takeOver = false): Promise<void> {
    const { request, journal } = this;
    const { subject, folder, lock } = journal;
    const [path] = subject.paths;
    const name = request.paths.map(projectFolderOf).find((asked) => asked && realPathOf(asked) === path) ?? path;
    const listed = subject.isProject ? { path, name, ...(await readManifest(path, name)) } : undefined;
    if (listed && !request.readOnly && !fs.existsSync(folder.path)) {
      const warning = fetchMovedWork(folder, listed.save);
      if (warning) this.warnings.push(warning);
      lock.remember();
    }
    if (!listed && journal.isEnabled && !request.readOnly && !request.fresh && !fs.existsSync(folder.path)) {
      fetchFollowedWork(subject, folder);
      lock.remember();
    }
    // Recordings have no work before the first change, and a script has ended before anyone could ask who holds it.
    if (journal.isEnabled && (fs.existsSync(folder.path) || (listed && !request.script))) lock.takeIfPossible();

    const hasJournal = journal.isEnabled && folder.hasJournal;
    if (hasJournal) journal.found = { fate: 'set aside' };
    this.passedOver = hasJournal && Boolean(request.fresh);
    if (listed || (hasJournal && !request.fresh)) await this.load(listed, hasJournal && !request.fresh, takeOver);
    if (!listed && request.sequence) await this.startSequence();
    else if (!listed && !this.resumed) await this.start();
    if (!listed && this.resumedFrom) this.takePlaces(this.resumedFrom.head);
    if (lock.isTaken) this.moveIn(takeOver);
    if (this.resumed && !listed) await catchUpWithFile(this.state, journal, request, this.warnings);
    if (this.resumed && !request.sequence) this.nameAsAsked();
    if (!listed && !request.fresh) this.tellOfOtherWork();
    if (folder.elsewhere && !fs.existsSync(folder.path))
      this.warnings.push(`There is unsaved work in ${folder.elsewhere}, which cannot be reached now`);
    // The editor before may have been killed while it exported, most likely to here.
    if (this.resumed && lock.isTaken && path) StagedFile.removeAbandoned(dirname(path));
    const isChanged = ({ file, path }: SourceFile): boolean =>
      Boolean(file.fault) && subject.paths.includes(path) && fs.existsSync(path);
    if (this.state.usedSources.some(isChanged))
      this.warnings.push('To open the file as it is now, and set these edits aside, add --fresh');
  }

  private async startSequence(): Promise<void> {
    const { request, state, resumed } = this;
    // Resumed work names its own files, so it opens even if the folder is gone.
    const sequence = await FileSequence.open(request).catch((error) => (resumed ? undefined : Promise.reject(error)));
    if (!sequence) return;
    if (!resumed) state.replace(startingFrom(sequence.project), [...sequence.sources]);
    if (!resumed || regrowSequence(state, sequence)) {
      this.sequence = sequence;
      this.warnings.push(...sequence.warnings);
      return;
    }
    const unseen = unseenFilesWords(state, sequence);
    if (unseen) this.warnings.push(unseen);
    sequence.close();
  }

  /** The recordings are where they were last seen, unless the work has been brought to their new names. */
  private takePlaces({ paths, places = paths }: JournalHead): void {
    const { journal, state } = this;
    const asked = journal.subject.paths;
    const isBrought = paths.some((path, at) => path !== asked[at]);
    const hasMoved = places.some((path, at) => path !== asked[at] && !state.sources.some((one) => one.isAt(asked[at])));
    if (isBrought) state.movePlaces(places, asked);
    else if (hasMoved) journal.places = places;
  }

  private tellOfOtherWork(): void {
    const { request, journal, warnings } = this;
    const { subject } = journal;
    if (subject.paths.length === 0) return;
    if (request.script) {
      const hasUnsaved = (one: Subject | undefined): boolean =>
        Boolean(one && optional(() => WorkFolder.of(one).hasJournal && !WorkFolder.of(one).isFinished));
      if (hasUnsaved(subject) || hasUnsaved(optional(() => forwardedSubject(subject))))
        warnings.push(
          `The unsaved work on ${request.paths.join(', ')} is left out here; ${callFor(request.paths, request.sequence)} resumes it`,
        );
    }
    const [other] = subject.sequence ? [] : otherWorkOn(subject);
    if (other) warnings.push(otherWorkText(other, request.paths, Boolean(request.script)));
  }

  private async start(): Promise<void> {
    const { paths, raw, follow, readOnly, script, blank, drawsFirst } = this.request;
    const folder = paths.find(isFolder);
    if (folder) throw new Failure(`${folder}: it is a folder; --sequence opens its recordings as one`);
    // A script has no use for the first part of a recording while the rest is being decoded.
    const open = script ? loadAudioFile : startAudioFile;
    const results = await Promise.allSettled(
      paths.map(async (path) => new SourceFile(await open(path, { raw, follow, readOnly }), { raw, drawsFirst })),
    );
    const sources = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
    const failed = results.find((result) => result.status === 'rejected');
    if (failed) {
      for (const source of sources) source.close();
      throw failed.reason;
    }
    const alike = sources.filter(({ file }) => file.sampleRate === sources[0].file.sampleRate);
    for (const source of sources.filter((one) => !alike.includes(one))) {
      this.pendingImports.push(source.file.path);
      source.close();
    }
    const files = alike.map(({ file }) => file);
    this.state.replace(startingFrom(files.length > 0 ? projectOf(files) : (blank ?? emptyProject())), alike);
    for (const { path, warnings } of files) this.warnings.push(...warnings.map((warning) => `${path}: ${warning}`));
  }

  private async load(listed: ListedProject | undefined, resume: boolean, takeOver: boolean): Promise<void> {
    const { state, journal, damage, request } = this;
    const project = listed && { path: listed.path, manifest: { sources: listed.manifest.sources } };
    const finder = new AudioFinder(state.store, journal, Boolean(request.readOnly), project);
    try {
      const loaded =
        (resume ? await this.resume(finder, listed, takeOver) : undefined) ??
        (listed && (await loadProject(finder, listed)));
      if (!loaded) return finder.close();
      if (listed) journal.project = { path: listed.path, save: listed.save, base: loaded.base };
      if (loaded.warning) this.warnings.push(loaded.warning);
      const findings = [...finder.findings.values()];
      state.replace(
        loaded.snapshot,
        findings.map(({ source }) => source),
        loaded.unread,
      );
      for (const { source, doubt = source.file.fault } of findings) {
        if (doubt && state.store.reads(source.file)) this.warnings.push(doubt);
      }
      for (const block of state.store.blocks) if (finder.missing.has(block.checksum)) damage.add(block);
    } catch (error) {
      finder.close();
      throw error;
    }
  }

  private async resume(
    finder: AudioFinder,
    listed: ListedProject | undefined,
    takeOver: boolean,
  ): Promise<Loaded | undefined> {
    const { journal } = this;
    const passOver = (cause: string): undefined =>
      void this.warnings.push(`Unsaved work was set aside, because ${cause}; trimbin work lists it`);
    const { folder } = journal;
    const head = attempt(folder.journal, () => headOf(folder));
    if (!head) return passOver('its journal is damaged');
    checkVersion(`The unsaved work in ${folder.path}`, head.version);
    if (listed && listed.manifest.journal === head.id) {
      journal.found = { fate: 'remove' };
      return undefined;
    }
    const isOutdated = listed !== undefined && head.save !== listed.save;
    if (isOutdated && !fs.existsSync(journal.folder.restored))
      return passOver(`${basename(listed.path)} has changed since`);
    // Taking over copies the journal, and so reads all of it.
    const loaded = await loadJournal(finder, head, !takeOver);
    if (!loaded)
      return passOver(listed ? 'the saved history that it builds on is gone or damaged' : 'its journal is damaged');

    this.resumed = true;
    const { dictionary, snapshot: recorded, checkpoint, text } = loaded;
    const { sizeBytes, unflushed, loss } = text;
    const { id, version, base } = head;
    this.resumedFrom = { ...text, head };
    journal.found = { fate: 'continue', id, version, base, sizeBytes, unflushed, dictionary, recorded, checkpoint };
    if (loss === 'unflushed') this.warnings.push('The last changes had not reached the disk whole, and were dropped');
    if (loss === 'damaged')
      this.warnings.push(`${journal.folder.journal} is damaged; the changes after the damage were dropped`);
    return isOutdated ? { ...loaded, snapshot: { ...loaded.snapshot, saved: undefined } } : loaded;
  }

  /** As in a fresh opening, the recordings that were asked for come first, and go by the names that they were given. */
  private nameAsAsked(): void {
    const { state, request } = this;
    const asked = request.paths.flatMap((name) => {
      const path = realPathOf(name);
      const source = state.sources.findLast((one) => one.path === path);
      if (source) Object.assign(source.file, { path: name });
      return source ?? [];
    });
    state.sources = [...new Set([...asked, ...state.sources])];
  }

  /** Puts the folder in order. If the disk does not allow it now, the first change tries again. */
  private moveIn(takeOver: boolean): void {
    const { journal, state, resumedFrom: text } = this;
    const { journal: path } = journal.folder;
    try {
      if (text?.loss === 'damaged') fs.copyFileSync(path, `${path}.damaged`);
      // A new file, so that a write which the old holder had under way goes to one that nobody reads.
      if (text && takeOver) writeWhole(path, text.log, PRIVATE_FILE);
      journal.claim(() => {});
      const most = SMALL_JOURNAL_BYTES + MOST_BYTES_PER_STEP * state.history.states.length;
      const hasMoved = text?.head.paths.some((one, at) => one !== journal.subject.paths[at]);
      if (hasMoved || (text && text.sizeBytes > most)) journal.rewrite(state.snapshot, false);
    } catch {
      // Reading and saving elsewhere must work on a full disk.
    }
  }
}
