import fs from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { checksumOf, frameBytes } from '../../formats/index.ts';
import { BLOCK_NAME, type Block, blockName } from '../../sequence/index.ts';
import {
  checkCancelled,
  checkRoom,
  copyWhole,
  discard,
  fewAtOnce,
  linkWhole,
  makeFolder,
  namesIn,
  openToRead,
  optional,
  PARTIAL_SUFFIX,
  realPathOf,
  renameFolder,
  setMode,
  syncFolder,
  type Watcher,
  writeWhole,
} from '../../system/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import { type CheckpointExtent, LEAST_CHECKPOINTED_STEPS, writeCheckpoint } from '../log/checkpoint.ts';
import { Dictionary } from '../log/dictionary.ts';
import type { CheckpointHead, Snapshot } from '../log/entries.ts';
import { linesOf } from '../log/lines.ts';
import { LogEncoder } from '../log/log-encoder.ts';
import { isWhole } from '../monitor/damaged-blocks.ts';
import { namesWantedByWork } from '../sources/dependants.ts';
import type { SourceFacts } from '../sources/facts.ts';
import { isUntouched, SOURCE_KEY } from '../sources/facts.ts';
import { copyParts } from '../sources/joined-source.ts';
import type { SourceFile } from '../sources/source-file.ts';
import { isTake } from '../sources/spare-recordings.ts';
import type { WorkState } from '../work-state.ts';
import { editListOf } from './edit-list.ts';
import { projectPaths, type SavedHistory, type SavedProject, SEGMENT_NAME } from './layout.ts';
import { editListChecksum, identifyProject, manifestBytes } from './manifest.ts';
import type { Manifest } from './schema.ts';

export interface WriteRequest {
  /** The project's folder: absolute, with links followed. */
  readonly path: string;
  readonly state: WorkState;
  readonly work: WorkFolder;
  /** The saved history that this save continues. It must hold every step that is unread. */
  readonly base?: SavedHistory;
  /** The journal whose changes this save takes in. */
  readonly journal?: string;
  /** Copy in every recording, not only those that would otherwise be lost. */
  readonly collect?: boolean;
  readonly watcher?: Watcher;
}

/**
 * One save. `write` only adds files, until the single rename that makes it the saved state: of the project file,
 * or of the whole folder if the project is new. `finish` makes that durable, and only then removes what is old.
 */
export class ProjectWriter {
  private readonly isNew: boolean;
  /** Where files are written: the project's folder, or the sibling in which a new one is built. */
  private readonly root: string;
  private readonly parts: ReturnType<typeof projectPaths>;
  private readonly added: string[] = [];
  private readonly blocks: Block[];
  private readonly sources: SourceFile[];
  private readonly copied = new Set<SourceFile>();
  /** The sources of the save that this one replaces. */
  private readonly oldSources: readonly SourceFacts[];
  private segments: readonly string[] = [];

  constructor(private readonly request: WriteRequest) {
    const { path, state } = request;
    this.isNew = !fs.existsSync(projectPaths(path).manifest);
    this.root = this.isNew ? join(dirname(path), `.trimbin-${checksumOf(basename(path))}${PARTIAL_SUFFIX}`) : path;
    this.parts = projectPaths(this.root);
    this.blocks = state.store.blocks;
    this.sources = state.usedSources;
    const old = optional(() => identifyProject(path, path).data as Partial<Manifest>)?.sources;
    this.oldSources = Array.isArray(old) ? old : [];
  }

  /** If it throws, or the process exits meanwhile, the folder is as it was. */
  async write(): Promise<SavedProject> {
    const { isNew, root, parts } = this;
    const takeBack = (): void => {
      for (const path of isNew ? [root] : this.added) for (const ending of ['', PARTIAL_SUFFIX]) discard(path + ending);
    };
    this.checkRoom();
    process.on('exit', takeBack);
    try {
      if (isNew) {
        discard(root);
        fs.mkdirSync(root);
      }
      for (const folder of [parts.history, parts.blocks, parts.sources]) makeFolder(folder);
      await this.addBlocks();
      for (const source of this.sources) await this.addSource(source);
      checkCancelled(this.request.watcher);
      return this.commit();
    } catch (error) {
      takeBack();
      throw error;
    } finally {
      process.off('exit', takeBack);
    }
  }

  /** `durable` is called once no power cut can undo the save. */
  finish(durable: () => void): void {
    const { path, work, state } = this.request;
    syncFolder(this.isNew ? dirname(path) : path);
    durable();
    const { history, blocks, sources } = projectPaths(path);
    let wanted: string[];
    try {
      wanted = namesWantedByWork(path, work);
    } catch {
      // What may be needed stays, until a later save can tell.
      return;
    }
    const keepOnly = (folder: string, pattern: RegExp, names: readonly string[]): void => {
      const kept = new Set([...names, ...wanted]);
      for (const name of namesIn(folder)) {
        if (!kept.has(name) && pattern.test(basename(name, PARTIAL_SUFFIX))) discard(join(folder, name));
      }
    };
    keepOnly(history, SEGMENT_NAME, this.segments);
    keepOnly(
      blocks,
      BLOCK_NAME,
      [...this.blocks.map(({ checksum }) => checksum), ...(state.unread?.blocks ?? [])].map((checksum) =>
        blockName({ checksum }),
      ),
    );
    const used = new Set(this.sources.map(({ key }) => key));
    keepOnly(
      sources,
      SOURCE_KEY,
      namesIn(sources).filter((name) => used.has(name) || this.isOnlyCopy(name)),
    );
  }

  /** Whether a file in the folder of sources holds audio that is nowhere else, and that the user has not let go of. */
  private isOnlyCopy(name: string): boolean {
    if (name.endsWith(PARTIAL_SUFFIX) || this.request.state.released.has(name)) return false;
    const facts = this.oldSources.find((one) => one?.key === name);
    return !facts || !optional(() => !isTake(facts.path) && isUntouched(fs.statSync(facts.path), facts));
  }

  /** The path of the file in which a work or a project keeps a source, if it does. */
  private ownFileOf({ copy, path }: SourceFile): string | undefined {
    return copy ?? (isTake(path) || path.startsWith(realPathOf(this.request.work.path) + sep) ? path : undefined);
  }

  /** What is on the project's own disk is linked, and takes no room. */
  private checkRoom(): void {
    const { path, collect } = this.request;
    const diskOf = (at: string): number | undefined => optional(() => fs.statSync(at).dev);
    const disk = diskOf(dirname(path));
    const disks = new Map([...new Set(this.blocks.map((block) => dirname(block.path)))].map((at) => [at, diskOf(at)]));
    let bytes = 0;
    for (const block of this.blocks) {
      const isCopied =
        disks.get(dirname(block.path)) !== disk && !fs.existsSync(join(this.parts.blocks, blockName(block)));
      if (isCopied) bytes += block.frames * frameBytes(block);
    }
    for (const source of this.sources) {
      const own = this.ownFileOf(source);
      const isCopied = own ? diskOf(own) !== disk : collect || source.isOrphan;
      if (isCopied) for (const { sizeBytes } of source.file.parts ?? []) bytes += sizeBytes;
      if (source.held === undefined || !isCopied) continue;
      const { size, blocks } = fs.fstatSync(source.held);
      bytes += Math.min(size, 512 * blocks);
    }
    checkRoom('the project', bytes, dirname(path), 'give it a path on another disk');
  }

  private async addBlocks(): Promise<void> {
    const { watcher } = this.request;
    const outside = this.blocks.filter(({ path }) => dirname(path) !== this.parts.blocks);
    let done = 0;
    await fewAtOnce(outside, async (block) => {
      checkCancelled(watcher);
      watcher?.progress(done++ / outside.length);
      const path = join(this.parts.blocks, blockName(block));
      if (!fs.existsSync(block.path) || (fs.existsSync(path) && isWhole({ ...block, path }))) return;
      // A link in a project that came from someone else may lead to any file of the user's.
      if (fs.lstatSync(block.path).isFile() || isWhole(block)) await this.link(block.path, path);
    });
  }

  private async addSource(source: SourceFile): Promise<void> {
    const { collect, watcher } = this.request;
    const path = join(this.parts.sources, source.key);
    const own = this.ownFileOf(source);
    if ((source.copy === path && fs.existsSync(path)) || (source.gap && !own)) {
      if (source.copy) this.copied.add(source);
      return;
    }
    if (source.file.parts) {
      if (!collect && !own) return;
      this.added.push(path);
      await copyParts(source.file, path, watcher);
    } else if (own && fs.existsSync(own) && !source.isOrphan) {
      await this.link(own, path, watcher);
    } else if (source.isLetGo && (collect || own)) {
      if (!fs.existsSync(path)) this.added.push(path);
      const fd = openToRead(own ?? source.path);
      await copyWhole(fd, path, undefined, watcher).finally(() => fs.closeSync(fd));
    } else if (source.held !== undefined && (collect || own || source.isOrphan)) {
      if (!fs.existsSync(path)) this.added.push(path);
      await copyWhole(source.held, path, undefined, watcher);
    } else {
      return;
    }
    this.copied.add(source);
  }

  /** A file of the work's is private. In a project, it gets the mode that the user gives to new files. */
  private async link(from: string, path: string, watcher?: Watcher): Promise<void> {
    if (!fs.existsSync(path)) this.added.push(path);
    const real = realPathOf(from);
    await linkWhole(real, path, undefined, watcher);
    if (real.startsWith(realPathOf(this.request.work.path) + sep)) setMode(path, fs.statSync(this.root).mode & 0o666);
  }

  private commit(): SavedProject {
    const { path, state, journal, base } = this.request;
    const { current, states } = state.history;
    const snapshot = { ...state.snapshot, steps: [...states], saved: current, written: undefined };
    const dictionary = base?.dictionary ?? new Dictionary();
    const encoder = new LogEncoder(dictionary, state.describe);
    const edit = editListOf(current.project, state.describe);
    encoder.addChanges(base?.snapshot, snapshot);
    const editList = editListChecksum(edit);
    encoder.add({ editList });

    const log = linesOf(encoder.entries);
    const name = `${`${(base?.segments.length ?? 0) + 1}`.padStart(4, '0')}-${checksumOf(log)}.log`;
    const segment = join(this.parts.history, name);
    if (!fs.existsSync(segment)) this.added.push(segment);
    writeWhole(segment, log);
    for (const folder of [this.parts.history, this.parts.blocks, this.parts.sources]) syncFolder(folder);

    const segments = [...(base?.segments ?? []), name];
    const sources = this.sources.map((source) => ({ ...source.describe(), relativePath: relative(path, source.path) }));
    const bytes = manifestBytes({ journal, history: segments, sources, edit });
    writeWhole(this.parts.manifest, bytes);
    if (this.isNew) {
      syncFolder(this.root);
      renameFolder(this.root, path);
    }

    encoder.commit();
    this.segments = segments;
    for (const block of this.blocks) block.path = join(projectPaths(path).blocks, blockName(block));
    for (const source of this.copied) source.copy = join(projectPaths(path).sources, source.key);
    const checkpoint = this.checkpoint({ segments, editList }, snapshot, dictionary);
    return { path, save: checksumOf(bytes), base: { segments, dictionary, snapshot, checkpoint } };
  }

  /** The save has happened by now, and stands without one. */
  private checkpoint(
    covered: Pick<CheckpointHead, 'segments' | 'editList'>,
    snapshot: Snapshot,
    dictionary: Dictionary,
  ): CheckpointExtent | undefined {
    const { path, state } = this.request;
    const { checkpoint } = projectPaths(path);
    discard(checkpoint);
    if (snapshot.steps.length < LEAST_CHECKPOINTED_STEPS) return undefined;
    return optional(() => writeCheckpoint(checkpoint, covered, state.checkpointContent(snapshot, dictionary)));
  }
}
