import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { loadAudioFile, type RawShape, startAudioFile } from '../../formats/index.ts';
import { emptyProject, type Project, projectOf } from '../../project/index.ts';
import { Failure, StagedFile } from '../../system/index.ts';
import { projectFolderOf } from '../archive/layout.ts';
import { identifyProject, readManifest } from '../archive/manifest.ts';
import type { Contents } from '../contents.ts';
import { PRIVATE_FILE, writeWhole } from '../durable.ts';
import type { Custody } from '../folder/custody.ts';
import { type JournalText, readJournal } from '../folder/journal-reading.ts';
import { fetchMovedWork } from '../folder/moved.ts';
import { realPathOf, WorkFolder } from '../folder/work-folder.ts';
import type { Subject } from '../log/entries.ts';
import { type Damage, isWhole } from '../news/damage.ts';
import { catchUpWithFile } from '../overwriting.ts';
import { Source } from '../sources/source.ts';
import { AudioFinder } from './audio-finder.ts';
import { type Listed, type Loaded, loadJournal, loadProject, startingFrom } from './loading.ts';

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
  readonly fresh?: boolean;
  readonly readOnly?: boolean;
}

/** A journal that is far larger than its steps explain is written anew. Most of it is places and dropped steps. */
const MOST_BYTES_PER_STEP = 2 ** 15;
const SMALL_JOURNAL_BYTES = 2 ** 22;

export function askedSubject({ paths, raw }: OpenRequest): Subject {
  const folders = paths.flatMap((path) => projectFolderOf(path) ?? []);
  if (folders.length === 0) return { paths: paths.map(realPathOf), isProject: false, raw };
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

/** Fills the contents of a work from disk. */
export class Opening {
  readonly warnings: string[] = [];
  readonly pendingImports: string[] = [];
  /** Whether unsaved work was taken up. */
  resumed = false;
  /** Whether unsaved work was passed over because the user asked for a fresh start. */
  passedOver = false;
  private journal: JournalText | undefined;

  constructor(
    private readonly request: OpenRequest,
    private readonly contents: Contents,
    private readonly custody: Custody,
    private readonly damage: Damage,
  ) {}

  /** `takeOver` says that the lock was just taken from another editor. */
  async run(takeOver = false): Promise<void> {
    const { request, custody } = this;
    const { subject, folder, tenure } = custody;
    const [path] = subject.paths;
    const name = request.paths.map(projectFolderOf).find((asked) => asked && realPathOf(asked) === path) ?? path;
    const listed = subject.isProject ? { path, name, ...(await readManifest(path, name)) } : undefined;
    if (listed && !request.readOnly && !fs.existsSync(folder.path)) {
      const warning = fetchMovedWork(folder, listed.save);
      if (warning) this.warnings.push(warning);
      tenure.remember();
    }
    // Recordings have no work before the first change, and a script has ended before anyone could ask who holds it.
    if (custody.journalled && (fs.existsSync(folder.path) || (listed && !request.script))) tenure.takeIfPossible();

    const hasJournal = custody.journalled && folder.hasJournal;
    if (hasJournal) custody.legacy = { fate: 'set aside' };
    this.passedOver = hasJournal && Boolean(request.fresh);
    if (listed || (hasJournal && !request.fresh)) await this.load(listed, hasJournal && !request.fresh);
    if (!listed && !this.resumed) await this.start();
    if (tenure.isTaken) this.moveIn(takeOver);
    if (this.resumed && !listed) await catchUpWithFile(this.contents, custody, request, this.warnings);
    if (this.resumed) this.nameAsAsked();
    // The editor before may have been killed while it exported, most likely to here.
    if (this.resumed && tenure.isTaken && path) StagedFile.removeAbandoned(dirname(path));
    const isChanged = ({ file, path }: Source): boolean =>
      Boolean(file.fault) && subject.paths.includes(path) && fs.existsSync(path);
    if (this.contents.usedSources.some(isChanged))
      this.warnings.push('To open the file as it is now, and set these edits aside, add --fresh');
  }

  private async start(): Promise<void> {
    const { paths, raw, follow, readOnly, script, blank } = this.request;
    // A script has no use for the first part of a recording while the rest is being decoded.
    const open = script ? loadAudioFile : startAudioFile;
    const results = await Promise.allSettled(
      paths.map(async (path) => new Source(await open(path, { raw, follow, readOnly }), { raw })),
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
    this.contents.replace(startingFrom(files.length > 0 ? projectOf(files) : (blank ?? emptyProject())), alike);
    for (const { path, warnings } of files) this.warnings.push(...warnings.map((warning) => `${path}: ${warning}`));
  }

  private async load(listed: Listed | undefined, resume: boolean): Promise<void> {
    const { contents, custody } = this;
    const finder = new AudioFinder(contents.store, custody.folder, Boolean(this.request.readOnly), listed);
    try {
      const loaded =
        (resume ? await this.resume(finder, listed) : undefined) ?? (listed && (await loadProject(finder, listed)));
      if (!loaded) return finder.close();
      if (listed) custody.archive = { path: listed.path, save: listed.save, base: loaded.base };
      if (loaded.warning) this.warnings.push(loaded.warning);
      const findings = [...finder.findings.values()];
      contents.replace(
        loaded.snapshot,
        findings.map(({ source }) => source),
      );
      for (const { source, doubt = source.file.fault } of findings) {
        if (doubt && contents.store.reads(source.file)) this.warnings.push(doubt);
      }
      for (const block of contents.store.blocks) if (finder.isMissing(block)) this.damage.add(block);
    } catch (error) {
      finder.close();
      throw error;
    }
  }

  private async resume(finder: AudioFinder, listed: Listed | undefined): Promise<Loaded | undefined> {
    const { custody } = this;
    const passOver = (cause: string): undefined =>
      void this.warnings.push(`Unsaved work was set aside, because ${cause}; trimbin work lists it`);
    const journal = readJournal(custody.folder, (facts) => isWhole(finder.block(facts)));
    if (!journal) return passOver('its journal is damaged');
    const { head, log, unflushed, loss } = journal;
    if (listed && listed.manifest.journal === head.id) {
      custody.legacy = { fate: 'remove' };
      return undefined;
    }
    const isOutdated = listed !== undefined && head.save !== listed.save;
    if (isOutdated && !fs.existsSync(custody.folder.restored))
      return passOver(`${basename(listed.path)} has changed since`);
    const loaded = await loadJournal(finder, listed, journal);
    if (!loaded)
      return passOver(listed ? 'the saved history that it builds on is gone or damaged' : 'its journal is damaged');

    this.resumed = true;
    this.journal = journal;
    const { dictionary, snapshot: noted } = loaded;
    custody.legacy = { fate: 'continue', id: head.id, sizeBytes: log.length, unflushed, dictionary, noted };
    if (loss === 'unflushed') this.warnings.push('The last changes had not reached the disk whole, and were dropped');
    if (loss === 'damaged')
      this.warnings.push(`${custody.folder.journal} is damaged; the changes after the damage were dropped`);
    return isOutdated ? { ...loaded, snapshot: { ...loaded.snapshot, saved: undefined } } : loaded;
  }

  /** As in a fresh opening, the recordings that were asked for come first, and go by the names that they were given. */
  private nameAsAsked(): void {
    const { contents, request } = this;
    const asked = request.paths.flatMap((name) => {
      const path = realPathOf(name);
      const source = contents.sources.findLast((one) => one.path === path);
      if (source) Object.assign(source.file, { path: name });
      return source ?? [];
    });
    contents.sources = [...new Set([...asked, ...contents.sources])];
  }

  /** Puts the folder in order. If the disk does not allow it now, the first change tries again. */
  private moveIn(takeOver: boolean): void {
    const { custody, contents, journal } = this;
    const { journal: path } = custody.folder;
    try {
      if (journal?.loss === 'damaged') fs.copyFileSync(path, `${path}.damaged`);
      // A new file, so that a write which the old holder had under way goes to one that nobody reads.
      if (journal && takeOver) writeWhole(path, journal.log, PRIVATE_FILE);
      custody.claim(() => {});
      const most = SMALL_JOURNAL_BYTES + MOST_BYTES_PER_STEP * contents.history.states.length;
      const hasMoved = journal && journal.head.paths[0] !== custody.subject.paths[0];
      if (hasMoved || (journal && journal.log.length > most)) custody.rewrite(contents.snapshot, false);
    } catch {
      // Reading and saving elsewhere must work on a full disk.
    }
  }
}
