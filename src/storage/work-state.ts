import { type AudioFile, frameBytes } from '../formats/index.ts';
import { type Excerpt, emptyProject, type HasTracks, trackRetainer } from '../project/index.ts';
import { BlockStore } from '../sequence/index.ts';
import { History, type Retainer } from '../undo/index.ts';
import type { CheckpointContent } from './log/checkpoint.ts';
import type { Dictionary } from './log/dictionary.ts';
import type { Snapshot, Step } from './log/entries.ts';
import type { Describe } from './log/log-encoder.ts';
import { sparingUnread, type UnreadHistory } from './log/unread-history.ts';
import type { SourceFile } from './sources/source-file.ts';

/** What a work holds in memory. It knows nothing of journals or projects. */
export class WorkState {
  readonly store: BlockStore;
  readonly retainer: Retainer<HasTracks>;
  readonly history: History<Step>;
  readonly clipboards = new Map<string, Excerpt>();
  samples: Snapshot['samples'];
  place: unknown;
  /** The step that the project or recording on disk holds, if any does. */
  saved: Step | undefined;
  /** The signature of the recording after this work overwrote it. */
  written: string | undefined;
  /** That signature after an overwrite with something else than the whole mix. It waits for the next change. */
  partlyWritten: string | undefined;
  /** By path, the signatures of the files that this editor has put in the place of its sources. */
  readonly ownWrites = new Map<string, string>();
  /** The recordings that have gone into an export. */
  readonly exported = new WeakSet<AudioFile>();
  /** The keys of the project's sources that the user has let go of, for the next save to remove. */
  readonly released = new Set<string>();
  /** Where the user wants work folders to be, if not in the usual place. */
  home: string | undefined;
  sources: SourceFile[] = [];
  /** Sources that have been replaced. Other threads may still read them, so they stay open until the end. */
  private readonly retired: SourceFile[] = [];
  private readonly stepRetainer: Retainer<Step>;
  private lastUnread: UnreadHistory | undefined;

  constructor(blockFolder: () => string) {
    const project = emptyProject();
    this.store = new BlockStore({ sampleRate: project.sampleRate, folder: blockFolder });
    const retainer = trackRetainer(this.store);
    this.retainer = retainer;
    this.stepRetainer = {
      retain: (step) => retainer.retain(step.project),
      release: (step) => retainer.release(step.project),
    };
    this.history = new History<Step>(
      { label: 'open', project, changes: [], cursor: 0, hasPosition: true },
      sparingUnread(this.stepRetainer),
    );
  }

  /** It shares the history's own row of steps, so copy that to keep it. */
  get snapshot(): Snapshot {
    const { history, samples, place, saved, written } = this;
    return {
      steps: history.states,
      index: history.index,
      clipboards: new Map(this.clipboards),
      samples,
      place,
      saved,
      written,
    };
  }

  /** Whether the project or the recording on disk holds the current step. */
  get isOnDisk(): boolean {
    return this.history.current === this.saved;
  }

  /** The steps of the history that are not in memory, if there are any. The store's `blocks` leave theirs out. */
  get unread(): UnreadHistory | undefined {
    return this.lastUnread?.holds ? this.lastUnread : undefined;
  }

  /** The checksums of the blocks that some step or clipboard uses. */
  get usedBlocks(): Set<string> {
    const used = new Set(this.unread?.blocks);
    for (const { checksum } of this.store.blocks) used.add(checksum);
    return used;
  }

  /** The sources that some step or clipboard reads from. */
  get usedSources(): SourceFile[] {
    return this.sources.filter(({ file }) => this.store.reads(file));
  }

  readonly describe: Describe = (recording, frames) => {
    const isIt = ({ file }: SourceFile): boolean => file === recording;
    const source = this.sources.find(isIt) ?? this.retired.find(isIt);
    if (!source) throw new Error(`${recording.path} was not opened through the work`);
    return source.describe(frames);
  };

  /** The size of the blocks that the history uses in the folder of a journal. */
  blockBytesIn(folder: string): number {
    const journalled = this.unread?.journalledBlocks;
    let bytes = journalled?.sizeBytes ?? 0;
    for (const block of this.store.blocks) {
      if (block.path.startsWith(folder) && !journalled?.includes(block))
        bytes += block.dataOffsetBytes + block.frames * frameBytes(block);
    }
    return bytes;
  }

  /** `dictionary` is that of a log which ends in `snapshot`. */
  checkpointContent(snapshot: Snapshot, dictionary: Dictionary): CheckpointContent {
    const sources = this.usedSources.map((source) => source.describe());
    return { snapshot, dictionary, describe: this.describe, sources, blocks: this.usedBlocks };
  }

  /** Takes on a snapshot, which reads from `sources`, and may have steps that are `unread`. */
  replace(snapshot: Snapshot, sources: SourceFile[] = this.sources, unread = this.lastUnread): void {
    if (unread !== this.lastUnread) this.lastUnread?.close();
    if (unread) unread.retainer = this.stepRetainer;
    this.lastUnread = this.store.otherUsers = unread;
    const clipboards = [...this.clipboards.values()];
    this.clipboards.clear();
    for (const [name, excerpt] of snapshot.clipboards) this.setClipboard(name, excerpt);
    this.history.replace(snapshot.steps, snapshot.index);
    for (const excerpt of clipboards) this.retainer.release(excerpt);
    this.retired.push(...this.sources.filter((source) => !sources.includes(source)));
    this.sources = sources;
    ({ samples: this.samples, place: this.place, saved: this.saved, written: this.written } = snapshot);
    this.followRate();
  }

  push(step: Step): void {
    this.history.push(step);
    this.afterChange();
  }

  moveTo(index: number): void {
    this.history.moveTo(index);
    this.afterChange();
  }

  setClipboard(name: string, excerpt: Excerpt): void {
    this.retainer.retain(excerpt);
    const old = this.clipboards.get(name);
    if (old) this.retainer.release(old);
    this.clipboards.set(name, excerpt);
  }

  /** Has the sources that belong at some paths, whether or not they are read from there, belong at others. */
  movePlaces(from: readonly string[], to: readonly string[]): void {
    for (const source of this.sources) {
      const path = to[from.indexOf(source.path)];
      if (path && !source.isAt(source.path)) source.belongAt(path);
    }
    for (const [at, path] of from.entries()) {
      const written = this.ownWrites.get(path);
      if (written && to[at]) this.ownWrites.set(to[at], written);
    }
  }

  close(): void {
    this.lastUnread?.close();
    for (const source of [...this.sources.splice(0), ...this.retired.splice(0)]) source.close();
  }

  /** Whoever goes on editing after an overwrite wants to come back to those edits, not to the file. */
  private afterChange(): void {
    this.written = this.partlyWritten ?? this.written;
    this.partlyWritten = undefined;
    this.followRate();
  }

  private followRate(): void {
    this.store.sampleRate = this.history.current.project.sampleRate;
  }
}
