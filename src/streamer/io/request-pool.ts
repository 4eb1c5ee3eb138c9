/**
 * The memory that the I/O server and its clients share, after Bencina's "Interfacing Real-Time Audio and File I/O".
 *
 *     ints    | request 0 | request 1 | … |   INTS each: see Field. Request 0 is null, and holds the globals.
 *     floats  | request 0 | request 1 | … |   the start frame and the deadline of a block
 *     blocks  | block 0 | block 1 | … |       BLOCK_SAMPLES float64 each, handed out by the server alone
 *
 * A request belongs to one thread at a time, and changes hands through an atomic operation on a stack.
 * Nothing here waits or locks.
 */
export interface SharedPool {
  readonly ints: Int32Array;
  readonly floats: Float64Array;
  readonly blocks: Float64Array;
}

export const BLOCK_SAMPLES = 16384;
export const BLOCK_BYTES = 8 * BLOCK_SAMPLES;
export const NULL = 0;

export const Kind = {
  /** Source → Handle */
  OPEN_FILE: 1,
  /** Handle */
  CLOSE_FILE: 2,
  /** Handle, Frames, start frame, deadline → Block */
  READ_BLOCK: 3,
  /** Handle, Block */
  RELEASE_READ_BLOCK: 4,
  /** Sent as the result queue itself, when its stream ends with replies outstanding. */
  CLEANUP_RESULT_QUEUE: 5,
  /** Handle, start frame, deadline → Block. It fails once a write to the file has. */
  ALLOCATE_WRITE_BLOCK: 6,
  /** Handle, Block, Frames, start frame, deadline */
  COMMIT_MODIFIED_WRITE_BLOCK: 7,
  /** Handle, Block */
  RELEASE_UNMODIFIED_WRITE_BLOCK: 8,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

export const Field = {
  Kind: 0,
  /** The link in whichever stack the request is on. */
  Next: 1,
  ResultQueue: 2,
  Failed: 3,
  Source: 4,
  Handle: 5,
  Frames: 6,
  Block: 7,
  /** Set by the client while the request is away: the reply is no longer wanted. */
  Discard: 8,
  // A result queue is a request too, with these fields.
  Top: 9,
  /** The client's, until it sends CLEANUP_RESULT_QUEUE; then the server's. */
  Expected: 10,
  AwaitingCleanup: 11,
} as const;
export type Field = (typeof Field)[keyof typeof Field];

/** One cache line. */
const INTS = 16;

/** The fields of request 0. The last two are the server's tallies of what clients hold. */
export const Global = { Freelist: 12, Mailbox: 13, BlocksHeld: 14, FilesHeld: 15 } as const;

/** The freelist's head is an index in its low bits, and above them a tag that counts changes, against ABA. */
const INDEX_BITS = 13;
const INDEX_MASK = 2 ** INDEX_BITS - 1;

export class RequestPool {
  readonly requestCount: number;
  readonly blockCount: number;
  private readonly ints: Int32Array;

  /** Blocks take real memory only once they have been used. */
  static create(requests = INDEX_MASK, blocks = 2048): RequestPool {
    if (requests > INDEX_MASK) throw new RangeError(`a pool holds at most ${INDEX_MASK} requests, not ${requests}`);
    const pool = new RequestPool({
      ints: new Int32Array(new SharedArrayBuffer((requests + 1) * INTS * 4)),
      floats: new Float64Array(new SharedArrayBuffer((requests + 1) * 2 * 8)),
      blocks: new Float64Array(new SharedArrayBuffer(blocks * BLOCK_SAMPLES * 8)),
    });
    for (let request = requests; request > NULL; request--) pool.free(request);
    return pool;
  }

  constructor(readonly shared: SharedPool) {
    this.ints = shared.ints;
    this.requestCount = shared.ints.length / INTS - 1;
    this.blockCount = shared.blocks.length / BLOCK_SAMPLES;
  }

  get(request: number, field: Field): number {
    return Atomics.load(this.ints, request * INTS + field);
  }

  set(request: number, field: Field, value: number): void {
    Atomics.store(this.ints, request * INTS + field, value);
  }

  startFrame(request: number): number {
    return this.shared.floats[2 * request];
  }

  deadlineMs(request: number): number {
    return this.shared.floats[2 * request + 1];
  }

  setTimes(request: number, startFrame: number, deadlineMs: number): void {
    this.shared.floats[2 * request] = startFrame;
    this.shared.floats[2 * request + 1] = deadlineMs;
  }

  block(index: number): Float64Array {
    return this.shared.blocks.subarray(index * BLOCK_SAMPLES, (index + 1) * BLOCK_SAMPLES);
  }

  /** A block that is being written holds the file's own bytes. */
  blockBytes(index: number): Uint8Array {
    return new Uint8Array(this.shared.blocks.buffer, index * BLOCK_BYTES, BLOCK_BYTES);
  }

  /** A blank request, or NULL when all are in use. Any thread may call it. */
  allocate(): number {
    for (;;) {
      const head = Atomics.load(this.ints, Global.Freelist);
      const request = head & INDEX_MASK;
      if (request === NULL) return NULL;
      if (this.swapHead(head, this.get(request, Field.Next))) {
        this.ints.fill(0, request * INTS, (request + 1) * INTS);
        return request;
      }
    }
  }

  free(request: number): void {
    for (;;) {
      const head = Atomics.load(this.ints, Global.Freelist);
      this.set(request, Field.Next, head & INDEX_MASK);
      if (this.swapHead(head, request)) return;
    }
  }

  /** What is in use. It means something only while no thread is at work. */
  census(): { requests: number; blocks: number; files: number } {
    let free = 0;
    let request = Atomics.load(this.ints, Global.Freelist) & INDEX_MASK;
    for (; request !== NULL && free <= this.requestCount; request = this.get(request, Field.Next)) free++;
    const [blocks, files] = [Global.BlocksHeld, Global.FilesHeld].map((slot) => Atomics.load(this.ints, slot));
    return { requests: this.requestCount - free, blocks, files };
  }

  /** The index in `shared.ints` of a field, for the stacks that live in one. */
  slotOf(request: number, field: Field): number {
    return request * INTS + field;
  }

  private swapHead(head: number, request: number): boolean {
    const tagged = (((head >>> INDEX_BITS) + 1) << INDEX_BITS) | request;
    return Atomics.compareExchange(this.ints, Global.Freelist, head, tagged) === head;
  }
}
