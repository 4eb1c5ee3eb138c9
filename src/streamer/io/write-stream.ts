import { FileStream, type StreamOptions } from './file-stream.ts';
import { send } from './queues.ts';
import { BLOCK_BYTES, Field, Kind, type RequestPool } from './request-pool.ts';

/** A block goes to the disk when it is full, so this is the most that a crash can cost while the disk keeps up. */
const BLOCK_SECONDS = 0.1;

/**
 * A recording stream, which writes behind. The block that replaces a committed one is asked for with a later
 * deadline, so the server never holds more unwritten audio than the prefetch queue has room for.
 */
export class WriteStream extends FileStream {
  private readonly frameBytes: number;
  private lastDeadlineMs = 0;

  constructor(pool: RequestPool, options: StreamOptions & { readonly frameBytes: number }) {
    const kinds = { acquire: Kind.ALLOCATE_WRITE_BLOCK, release: Kind.RELEASE_UNMODIFIED_WRITE_BLOCK };
    const fitting = Math.floor(BLOCK_BYTES / options.frameBytes);
    super(pool, options, Math.min(fitting, Math.ceil(BLOCK_SECONDS * options.framesPerSecond)), kinds);
    this.frameBytes = options.frameBytes;
  }

  /** Takes as many of these whole frames as there is room for, and returns how many bytes that was. */
  write(bytes: Uint8Array): number {
    const { pool, frameBytes, blockFrames } = this;
    const total = Math.min(bytes.length, this.available * frameBytes);
    for (let done = 0; done < total; ) {
      const [{ request, startFrame }] = this.prefetch;
      const offset = (this.position - startFrame) * frameBytes;
      const count = Math.min(total - done, blockFrames * frameBytes - offset);
      pool.blockBytes(pool.get(request, Field.Block)).set(bytes.subarray(done, done + count), offset);
      done += count;
      this.position += count / frameBytes;
      if (this.position === startFrame + blockFrames) this.commit();
    }
    return total;
  }

  /** What was written still reaches the file, which the server then closes. */
  override destroy(): void {
    if (this.prefetch.length > 0 && this.position > this.prefetch[0].startFrame) this.commit();
    super.destroy();
  }

  private commit(): void {
    const [{ request, startFrame }] = this.prefetch.splice(0, 1);
    // A file grows in order, so the deadlines of its writes never fall.
    this.lastDeadlineMs = Math.max(this.lastDeadlineMs, this.deadlineMs(startFrame + this.capacityFrames));
    this.pool.set(request, Field.Frames, this.position - startFrame);
    this.pool.setTimes(request, startFrame, this.lastDeadlineMs);
    send(this.pool, request, Kind.COMMIT_MODIFIED_WRITE_BLOCK);
  }
}
