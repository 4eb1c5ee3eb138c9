import { ask, send, takeResults } from './queues.ts';
import { BLOCK_SAMPLES, Field, Kind, NULL, type RequestPool } from './request-pool.ts';

export interface ReadStreamOptions {
  /** What to open, by its number in the server's catalog. */
  readonly source: number;
  readonly channels: number;
  readonly sampleRate: number;
  readonly startFrame: number;
  /** How far ahead to read. It is the longest stall of the disk that goes unheard. */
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
 * The client side of one playback stream. No method waits or touches a file: what has not arrived is
 * simply not `available` yet.
 */
export class ReadStream {
  /** The next frame that `read` gives. */
  position: number;
  /** How many frames a full prefetch queue is sure to hold. */
  readonly capacityFrames: number;
  private resultQueue = NULL;
  private openRequest = NULL;
  private state: 'new' | 'opening' | 'open' | 'failed' | 'destroyed' = 'new';
  private readonly prefetch: QueuedBlock[] = [];
  private readonly blockFrames: number;
  private readonly prefetchBlocks: number;

  constructor(
    private readonly pool: RequestPool,
    private readonly options: ReadStreamOptions,
  ) {
    this.position = options.startFrame;
    this.blockFrames = Math.floor(BLOCK_SAMPLES / options.channels);
    const wanted = Math.ceil((options.prefetchSeconds * options.sampleRate) / this.blockFrames) + 1;
    this.prefetchBlocks = Math.max(2, Math.min(wanted, options.maxBlocks));
    this.capacityFrames = (this.prefetchBlocks - 1) * this.blockFrames;
    this.poll();
  }

  /** Whether the source could not be opened, or the next block could not be read. */
  get failed(): boolean {
    return this.state === 'failed' || this.prefetch.find((block) => block.state !== 'ready')?.state === 'failed';
  }

  /** How many frames `read` can give now. */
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

  /** Fills `out`. That many frames must be `available`. */
  read(out: Float64Array): void {
    const { channels } = this.options;
    if (out.length > this.available * channels) throw new RangeError('read past what has arrived');
    for (let done = 0; done < out.length; ) {
      const [{ request, startFrame }] = this.prefetch;
      const offset = (this.position - startFrame) * channels;
      const count = Math.min(out.length - done, this.blockFrames * channels - offset);
      out.set(this.pool.block(this.pool.get(request, Field.Block)).subarray(offset, offset + count), done);
      done += count;
      this.seek(this.position + count / channels);
    }
  }

  /** Moves to any frame. Blocks from there on are kept. */
  seek(frame: number): void {
    this.position = frame;
    while (this.prefetch.length > 0) {
      const { startFrame } = this.prefetch[0];
      if (frame >= startFrame && frame < startFrame + this.blockFrames) break;
      this.drop(this.prefetch.shift() as QueuedBlock);
    }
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
    const dueInMs = (1000 * (startFrame - this.position)) / this.options.sampleRate;
    pool.set(request, Field.Handle, pool.get(this.openRequest, Field.Handle));
    pool.set(request, Field.Frames, this.blockFrames);
    pool.setTimes(request, startFrame, performance.timeOrigin + performance.now() + dueInMs);
    this.prefetch.push({ request, startFrame, state: 'pending' });
    ask(pool, request, Kind.READ_BLOCK, this.resultQueue);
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

  private drop({ request, state }: Pick<QueuedBlock, 'request' | 'state'>): void {
    if (state === 'pending') this.pool.set(request, Field.Discard, 1);
    else if (state === 'ready') send(this.pool, request, Kind.RELEASE_READ_BLOCK);
    else this.pool.free(request);
  }
}
