import { postResult, receiveAll, takeResults, waitForMail } from './queues.ts';
import { Field, Global, Kind, type RequestPool } from './request-pool.ts';

/** Something that can be streamed. Its `read` fills `out` with interleaved frames, and may block or throw. */
export interface Readable {
  readonly channels: number;
  read(startFrame: number, out: Float64Array): void;
}

/** The server's view of the world. Sources are named by numbers that the clients were given. */
export interface Catalog {
  open(source: number): Readable | undefined;
  onError(source: number, error: unknown): void;
}

interface OpenFile {
  readonly source: number;
  readonly readable: Readable;
  /** One for the handle, and one for each read that is waiting or whose block is out. */
  references: number;
}

/**
 * Does all file work for the streams, on a thread of its own.
 *
 * Requests are taken in the order sent. Reads are then set aside and done earliest deadline first, with a look at
 * the mailbox after each, so that one stream's seek cannot starve another's next block.
 */
export class IoServer {
  private readonly files = new Map<number, OpenFile>();
  private readonly freeBlocks: number[];
  private readonly reads = new Set<number>();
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

  /** Takes the mail and does one read. Returns false when there is nothing more to do until more mail comes. */
  step(): boolean {
    receiveAll(this.pool, (request) => this.accept(request));
    const request = this.mostUrgentRead();
    if (request !== undefined) this.read(request);
    Atomics.store(this.pool.shared.ints, Global.BlocksHeld, this.pool.blockCount - this.freeBlocks.length);
    Atomics.store(this.pool.shared.ints, Global.FilesHeld, this.files.size);
    return request !== undefined;
  }

  private accept(request: number): void {
    const { pool } = this;
    switch (pool.get(request, Field.Kind)) {
      case Kind.OPEN_FILE:
        this.open(request);
        break;
      case Kind.READ_BLOCK:
        this.fileOf(request).references++;
        this.reads.add(request);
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
    const readable = this.catalog.open(source);
    if (readable) {
      this.files.set(++this.lastHandle, { source, readable, references: 1 });
      this.pool.set(request, Field.Handle, this.lastHandle);
    }
    this.reply(request, readable !== undefined);
  }

  /** Reads that nobody wants any more are answered on the way, without being done. */
  private mostUrgentRead(): number | undefined {
    const { pool } = this;
    let urgent: number | undefined;
    for (const request of this.reads) {
      if (pool.get(request, Field.Discard) || pool.get(pool.get(request, Field.ResultQueue), Field.AwaitingCleanup)) {
        this.failRead(request);
      } else if (urgent === undefined || pool.deadlineMs(request) < pool.deadlineMs(urgent)) {
        urgent = request;
      }
    }
    return this.freeBlocks.length > 0 ? urgent : undefined;
  }

  private read(request: number): void {
    const { pool } = this;
    const { readable, source } = this.fileOf(request);
    const block = this.freeBlocks.pop() as number;
    try {
      const samples = pool.get(request, Field.Frames) * readable.channels;
      readable.read(pool.startFrame(request), pool.block(block).subarray(0, samples));
    } catch (error) {
      this.freeBlocks.push(block);
      this.catalog.onError(source, error);
      this.failRead(request);
      return;
    }
    this.reads.delete(request);
    pool.set(request, Field.Block, block);
    this.reply(request, true);
  }

  private failRead(request: number): void {
    this.reads.delete(request);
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
      if (kind === Kind.READ_BLOCK || kind === Kind.RELEASE_READ_BLOCK)
        this.freeBlocks.push(pool.get(request, Field.Block));
      this.unreference(request);
    }
    pool.free(request);
  }

  private unreference(request: number): void {
    if (--this.fileOf(request).references === 0) this.files.delete(this.pool.get(request, Field.Handle));
  }

  private fileOf(request: number): OpenFile {
    const file = this.files.get(this.pool.get(request, Field.Handle));
    if (!file) throw new RangeError(`request ${request} names a file that is not open`);
    return file;
  }
}
