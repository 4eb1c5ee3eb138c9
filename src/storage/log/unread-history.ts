// The steps that a checkpoint leaves out. Each has a stand-in in the history, and the log is replayed when one is used.
import fs from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { Pcm } from '../../formats/index.ts';
import type { Change, Project } from '../../project/index.ts';
import { checkCancelled, Failure, type Watcher } from '../../system/index.ts';
import type { Retainer } from '../../undo/index.ts';
import { Dictionary } from './dictionary.ts';
import type { CheckpointHead, Snapshot, Step } from './entries.ts';
import { entriesOf, piecesOf } from './lines.ts';
import { isBadLog, LogDecoder, type Resolver } from './log-decoder.ts';

/** The interface gets a turn after this much work. */
const SLICE_MS = 6;
const REPLAY_SHARE = 0.8;

export class DamagedHistory extends Failure {}

/** The part of a log that a checkpoint covers. It is held open, so that no rename or removal can take it away. */
export interface LogFile {
  readonly fd: number;
  readonly sizeBytes: number;
}

export interface UnreadLog {
  readonly head: CheckpointHead;
  /** The segments, and then any journal. */
  readonly files: readonly LogFile[];
  /** The values that the checkpoint gave, which the other steps must share. */
  readonly values: ReadonlyMap<number, object>;
  /** The blocks among those. */
  readonly blocks: ReadonlySet<Pcm>;
  readonly recordings: ReadonlySet<Pcm>;
  /** Finds audio where it is by the time that the log is read. */
  resolver(): Resolver;
}

/** Once it is read, it has the fields of a step as its own, and so is like any other. */
class UnreadStep implements Step {
  readonly #history: UnreadHistory;
  #holds = 0;

  constructor(history: UnreadHistory) {
    this.#history = history;
  }

  get label(): string {
    return this.#read().label;
  }

  get project(): Project {
    return this.#read().project;
  }

  get changes(): readonly Change[] {
    return this.#read().changes;
  }

  get cursor(): number {
    return this.#read().cursor;
  }

  get hasPosition(): boolean {
    return this.#read().hasPosition;
  }

  /** Returns how often it is held now. */
  hold(step: 1 | -1 | 0): number {
    this.#holds += step;
    this.#history.holds += step;
    return this.#holds;
  }

  #read(): Step {
    this.#history.read();
    if (!isRead(this)) throw new Error('a step of a closed history was used');
    return this;
  }
}

/** Whether a step can be used without the log being read. */
export function isRead(step: Step): boolean {
  return Object.hasOwn(step, 'project');
}

/** Passes on the steps that have been read. The others are only counted, and `UnreadHistory` passes them on later. */
export function sparingUnread(retainer: Retainer<Step>): Retainer<Step> {
  return {
    retain: (step) => (isRead(step) ? retainer.retain(step) : (step as UnreadStep).hold(1)),
    release: (step) => (isRead(step) ? retainer.release(step) : (step as UnreadStep).hold(-1)),
  };
}

export class UnreadHistory {
  /** All the steps that there were at the checkpoint. */
  readonly steps: Step[];
  /** How many holds there are on steps that are still unread. */
  holds = 0;
  /** It is given each step that is held, once that has been read. */
  retainer: Retainer<Step> | undefined;
  private afterSegments: { dictionary: Dictionary; snapshot: Snapshot } | undefined;
  private replay: Generator<number> | undefined;
  private failure: Error | undefined;
  private isClosed = false;

  /** `near` are the steps of the checkpoint. */
  constructor(
    private readonly log: UnreadLog,
    near: readonly Step[],
  ) {
    const { steps, positions } = log.head;
    this.steps = [];
    for (let at = 0, next = 0; at < steps; at++)
      this.steps.push(at === positions[next] ? near[next++] : new UnreadStep(this));
  }

  /** Whether some of the steps are in no saved project. */
  get isInJournal(): boolean {
    return this.log.head.journal !== undefined;
  }

  /** The checksums of the blocks that the steps may use. */
  get blocks(): string[] {
    const { blocks } = this.log.head;
    return blocks ? blocks.split(',') : [];
  }

  /** If it is in a journal: the size of the blocks beside that, and whether one that is in memory counts in it. */
  get journalledBlocks(): { sizeBytes: number; includes(block: Pcm): boolean } | undefined {
    const { head, blocks } = this.log;
    return head.journal && { sizeBytes: head.journal.blockBytes, includes: (block) => blocks.has(block) };
  }

  /** The history as the segments leave it. Asking reads the log. */
  get saved(): { dictionary: Dictionary; snapshot: Snapshot } {
    this.read();
    if (!this.afterSegments) throw new Error('the history has no saved part');
    return this.afterSegments;
  }

  usesBlock(checksum: string): boolean {
    return this.holds > 0 && this.log.head.blocks.includes(checksum);
  }

  reads(recording: Pcm): boolean {
    return this.holds > 0 && this.log.recordings.has(recording);
  }

  /** Reads all the steps at once, which takes a second for every 30,000. Prefer `readAside`. */
  read(): void {
    while (this.advance() < 1);
  }

  async readAside(watcher?: Watcher): Promise<void> {
    for (let share = 0; share < 1; await setImmediate()) {
      // What was found so far may have moved by the next try.
      if (watcher?.signal.aborted) this.replay = undefined;
      checkCancelled(watcher);
      for (const endMs = performance.now() + SLICE_MS; share < 1 && performance.now() < endMs; ) share = this.advance();
      watcher?.progress(share);
    }
  }

  close(): void {
    if (!this.isClosed) for (const { fd } of this.log.files) fs.closeSync(fd);
    this.isClosed = true;
  }

  /** Does a little, and returns the share that is done. */
  private advance(): number {
    if (this.failure) throw this.failure;
    if (this.isClosed) return 1;
    this.replay ??= this.replaying();
    try {
      const { done, value } = this.replay.next();
      if (done) this.close();
      return done ? 1 : value;
    } catch (error) {
      this.replay = undefined;
      if (!isBadLog(error)) throw error;
      this.failure = new DamagedHistory('The older history is damaged');
      throw this.failure;
    }
  }

  private *replaying(): Generator<number> {
    const { head, files, values } = this.log;
    const decoder = new LogDecoder(this.log.resolver(), values);
    const allBytes = files.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
    let [doneBytes, saved] = [0, undefined as { values: object[]; snapshot: Snapshot } | undefined];
    for (const [at, { fd, sizeBytes }] of files.entries()) {
      if (at > 0 && at === head.segments.length) saved = { values: decoder.values.slice(), snapshot: decoder.snapshot };
      for (const piece of piecesOf(fd, sizeBytes)) {
        for (const entry of entriesOf(piece)) decoder.apply(entry);
        doneBytes += piece.length;
        yield (REPLAY_SHARE * doneBytes) / allBytes;
      }
    }
    const { steps } = decoder.snapshot;
    if (steps.length !== head.steps || decoder.values.length !== head.definitions) throw new RangeError('another log');
    if (saved) {
      const shared = saved.snapshot.steps.map((step, at) => (step === steps[at] ? this.steps[at] : step));
      const snapshot = { ...saved.snapshot, steps: shared, saved: shared[saved.snapshot.index] };
      this.afterSegments = { dictionary: new Dictionary(undefined, saved.values), snapshot };
    }
    for (const [at, step] of this.steps.entries()) {
      if (!isRead(step)) this.fill(step as UnreadStep, steps[at]);
      if (at % 64 === 0) yield REPLAY_SHARE + ((1 - REPLAY_SHARE) * at) / steps.length;
    }
  }

  private fill(standIn: UnreadStep, step: Step): void {
    Object.defineProperties(standIn, Object.getOwnPropertyDescriptors(step));
    for (let holds = standIn.hold(0); holds > 0; holds = standIn.hold(-1)) this.retainer?.retain(standIn);
  }
}
