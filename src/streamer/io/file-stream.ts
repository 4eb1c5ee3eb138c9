import { nowMs } from '../clock.ts';
import { ask, send, takeResults } from './queues.ts';
import { Field, Kind, NULL, type RequestPool } from './request-pool.ts';

export interface StreamOptions {
  /** What to open, by its number in the server's catalog. */
  readonly source: number;
  /** How fast the stream is used up. Deadlines come from it. */
  readonly framesPerSecond: number;
  readonly startFrame: number;
  /** How far ahead to ask for blocks. It is the longest stall of the disk that does no harm. */
  readonly prefetchSeconds: number;
  /** The stream's share of the pool's blocks. */
  readonly maxBlocks: number;
}

interface QueuedBlock {
  readonly request: number;
  readonly startFrame: number;
  state: 'pending' | 'ready' | 'failed';
}

/**
 * The client side of a stream: a queue of blocks that were asked for ahead of need. No method waits or touches a
 * file: what has not arrived is simply not `available` yet.
 */
export abstract class FileStream {
  /** The next frame to be read or written. */
  position: number;
  /** How many frames a full prefetch queue is sure to hold. */
  readonly capacityFrames: number;
  protected readonly prefetch: QueuedBlock[] = [];
  private resultQueue = NULL;
  private openRequest = NULL;
  private state: 'new' | 'opening' | 'open' | 'failed' | 'destroyed' = 'new';
  private readonly prefetchBlocks: number;

  constructor(
    protected readonly pool: RequestPool,
    private readonly options: StreamOptions,
    protected readonly blockFrames: number,
    private readonly kinds: { readonly acquire: Kind; readonly release: Kind },
  ) {
    this.position = options.startFrame;
    const wanted = Math.ceil((options.prefetchSeconds * options.framesPerSecond) / blockFrames) + 1;
    this.prefetchBlocks = Math.max(2, Math.min(wanted, options.maxBlocks));
    this.capacityFrames = (this.prefetchBlocks - 1) * blockFrames;
    this.poll();
  }

  /** Whether the source could not be opened, or nothing will follow what is available. */
  get failed(): boolean {
    return this.state === 'failed' || this.prefetch.find((block) => block.state !== 'ready')?.state === 'failed';
  }

  /** How many frames can be read or written now. */
  get available(): number {
    let end = this.position;
    for (const block of this.prefetch) {
      if (block.state !== 'ready') break;
      end = block.startFrame + this.blockFrames;
    }
    return end - this.position;
  }

  /** Takes in replies, and asks for whatever the prefetch queue lacks. If requests run out, the next poll goes on. */
  poll(): void {
    if (this.state === 'destroyed') return;
    if (this.state === 'new') this.open();
    else takeResults(this.pool, this.resultQueue, (request) => this.retire(request));
    while (this.state === 'open' && this.prefetch.length < this.prefetchBlocks && this.requestNext());
  }

  /** Ends the stream at once. Replies that are still on their way become the server's to clean up. */
  destroy(): void {
    if (this.state === 'destroyed') return;
    const { pool, resultQueue } = this;
    for (const block of this.prefetch.splice(0)) this.drop(block);
    if (this.state === 'open') send(pool, this.openRequest, Kind.CLOSE_FILE);
    this.state = 'destroyed';
    if (resultQueue === NULL) return;
    if (pool.get(resultQueue, Field.Expected) === 0) pool.free(resultQueue);
    else send(pool, resultQueue, Kind.CLEANUP_RESULT_QUEUE);
  }

  /** When the stream will reach a frame. */
  protected deadlineMs(frame: number): number {
    return nowMs() + (1000 * (frame - this.position)) / this.options.framesPerSecond;
  }

  protected drop({ request, state }: Pick<QueuedBlock, 'request' | 'state'>): void {
    if (state === 'pending') this.pool.set(request, Field.Discard, 1);
    else if (state === 'ready') send(this.pool, request, this.kinds.release);
    else this.pool.free(request);
  }

  private open(): void {
    const { pool } = this;
    this.resultQueue ||= pool.allocate();
    this.openRequest = this.resultQueue && pool.allocate();
    if (this.openRequest === NULL) return;
    pool.set(this.openRequest, Field.Source, this.options.source);
    this.state = 'opening';
    ask(pool, this.openRequest, Kind.OPEN_FILE, this.resultQueue);
  }

  private requestNext(): boolean {
    const { pool } = this;
    const request = pool.allocate();
    if (request === NULL) return false;
    const last = this.prefetch.at(-1);
    const startFrame = last ? last.startFrame + this.blockFrames : this.position;
    pool.set(request, Field.Handle, pool.get(this.openRequest, Field.Handle));
    pool.set(request, Field.Frames, this.blockFrames);
    pool.setTimes(request, startFrame, this.deadlineMs(startFrame));
    this.prefetch.push({ request, startFrame, state: 'pending' });
    ask(pool, request, this.kinds.acquire, this.resultQueue);
    return true;
  }

  private retire(request: number): void {
    const failed = this.pool.get(request, Field.Failed) === 1;
    if (this.state === 'opening') {
      this.state = failed ? 'failed' : 'open';
      if (failed) this.pool.free(request);
      return;
    }
    const state = failed ? 'failed' : 'ready';
    const block = this.prefetch.find((queued) => queued.request === request);
    if (block) block.state = state;
    else this.drop({ request, state });
  }
}
