import { postResult, receiveAll, takeResults, waitForMail } from './queues.ts';
import { Field, Global, Kind, type RequestPool } from './request-pool.ts';

/** Something that can be streamed from or to. Its methods may block or throw. */
export interface Medium {
  /** Puts interleaved frames at the start of `block`. */
  read?(startFrame: number, frames: number, block: Float64Array): void;
  write?(startFrame: number, frames: number, block: Uint8Array): void;
  /** Called when the handle has been closed and the last block has come back. */
  close?(): void;
}

/** The server's view of the world. Sources are named by numbers that the clients were given. */
export interface Catalog {
  open(source: number): Medium | undefined;
  onError(source: number, error: unknown): void;
}

interface OpenFile {
  readonly source: number;
  readonly medium: Medium;
  /** One for the handle, and one for each block that is asked for or out. */
  references: number;
  /** After one write has failed no other is made, so that a recording never has a hole. */
  unwritable: boolean;
}

/**
 * Does all file work for the streams, on a thread of its own.
 *
 * Requests are taken in the order sent. Those for blocks are then set aside and done earliest deadline first, with a
 * look at the mailbox after each, so that one stream's seek cannot starve another's next block.
 */
export class IoServer {
  private readonly files = new Map<number, OpenFile>();
  private readonly freeBlocks: number[];
  /** In the order of arrival. */
  private readonly jobs = new Set<number>();
  private lastHandle = 0;

  constructor(
    private readonly pool: RequestPool,
    private readonly catalog: Catalog,
  ) {
    this.freeBlocks = Array.from({ length: pool.blockCount }, (_, i) => pool.blockCount - 1 - i);
  }

  run(): never {
    for (;;) if (!this.step()) waitForMail(this.pool);
  }

  /** Takes the mail and does one job. Returns false when there is nothing more to do until more mail comes. */
  step(): boolean {
    receiveAll(this.pool, (request) => this.accept(request));
    const request = this.mostUrgentJob();
    if (request !== undefined) this.perform(request);
    Atomics.store(this.pool.shared.ints, Global.BlocksHeld, this.pool.blockCount - this.freeBlocks.length);
    Atomics.store(this.pool.shared.ints, Global.FilesHeld, this.files.size);
    return request !== undefined;
  }

  /** Whether a job goes before one that arrived earlier. */
  protected overtakes(request: number, earlier: number): boolean {
    return this.pool.deadlineMs(request) < this.pool.deadlineMs(earlier);
  }

  private accept(request: number): void {
    const { pool } = this;
    switch (pool.get(request, Field.Kind)) {
      case Kind.OPEN_FILE:
        this.open(request);
        break;
      case Kind.READ_BLOCK:
      case Kind.ALLOCATE_WRITE_BLOCK:
        this.fileOf(request).references++;
        this.jobs.add(request);
        break;
      case Kind.COMMIT_MODIFIED_WRITE_BLOCK:
        this.jobs.add(request);
        break;
      case Kind.CLEANUP_RESULT_QUEUE:
        pool.set(request, Field.AwaitingCleanup, 1);
        takeResults(pool, request, (result) => this.giveBack(result));
        if (pool.get(request, Field.Expected) === 0) pool.free(request);
        break;
      default:
        this.giveBack(request);
    }
  }

  private open(request: number): void {
    const source = this.pool.get(request, Field.Source);
    const medium = this.catalog.open(source);
    if (medium) {
      this.files.set(++this.lastHandle, { source, medium, references: 1, unwritable: false });
      this.pool.set(request, Field.Handle, this.lastHandle);
    }
    this.reply(request, medium !== undefined);
  }

  /** Requests that nobody wants any more are answered on the way, without being done. */
  private mostUrgentJob(): number | undefined {
    const { pool } = this;
    let urgent: number | undefined;
    for (const request of this.jobs) {
      if (pool.get(request, Field.Kind) !== Kind.COMMIT_MODIFIED_WRITE_BLOCK) {
        if (pool.get(request, Field.Discard)) this.refuse(request);
        if (!this.jobs.has(request) || this.freeBlocks.length === 0) continue;
      }
      if (urgent === undefined || this.overtakes(request, urgent)) urgent = request;
    }
    return urgent;
  }

  private perform(request: number): void {
    const { pool } = this;
    const file = this.fileOf(request);
    const kind = pool.get(request, Field.Kind);
    const [startFrame, frames] = [pool.startFrame(request), pool.get(request, Field.Frames)];
    this.jobs.delete(request);
    if (kind === Kind.COMMIT_MODIFIED_WRITE_BLOCK) {
      const bytes = pool.blockBytes(pool.get(request, Field.Block));
      file.unwritable ||= !this.succeeds(file, () => file.medium.write?.(startFrame, frames, bytes));
      this.giveBack(request);
      return;
    }
    const block = pool.block(this.freeBlocks.at(-1) as number);
    const ready =
      kind === Kind.READ_BLOCK
        ? this.succeeds(file, () => file.medium.read?.(startFrame, frames, block))
        : !file.unwritable;
    if (!ready) {
      this.refuse(request);
      return;
    }
    pool.set(request, Field.Block, this.freeBlocks.pop() as number);
    this.reply(request, true);
  }

  private succeeds({ source }: OpenFile, action: () => void): boolean {
    try {
      action();
      return true;
    } catch (error) {
      this.catalog.onError(source, error);
      return false;
    }
  }

  private refuse(request: number): void {
    this.jobs.delete(request);
    this.unreference(request);
    this.reply(request, false);
  }

  private reply(request: number, succeeded: boolean): void {
    const { pool } = this;
    const queue = pool.get(request, Field.ResultQueue);
    pool.set(request, Field.Failed, succeeded ? 0 : 1);
    if (!pool.get(queue, Field.AwaitingCleanup)) {
      postResult(pool, queue, request);
      return;
    }
    this.giveBack(request);
    pool.set(queue, Field.Expected, pool.get(queue, Field.Expected) - 1);
    if (pool.get(queue, Field.Expected) === 0) pool.free(queue);
  }

  /** Frees a request, with the handle or block that it carries. */
  private giveBack(request: number): void {
    const { pool } = this;
    if (!pool.get(request, Field.Failed)) {
      const kind = pool.get(request, Field.Kind);
      if (kind !== Kind.OPEN_FILE && kind !== Kind.CLOSE_FILE) this.freeBlocks.push(pool.get(request, Field.Block));
      this.unreference(request);
    }
    pool.free(request);
  }

  private unreference(request: number): void {
    const file = this.fileOf(request);
    if (--file.references > 0) return;
    this.files.delete(this.pool.get(request, Field.Handle));
    this.succeeds(file, () => file.medium.close?.());
  }

  private fileOf(request: number): OpenFile {
    const file = this.files.get(this.pool.get(request, Field.Handle));
    if (!file) throw new RangeError(`request ${request} names a file that is not open`);
    return file;
  }
}
