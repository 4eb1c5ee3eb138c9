import { FileStream, type StreamOptions } from './file-stream.ts';
import { BLOCK_SAMPLES, Field, Kind, type RequestPool } from './request-pool.ts';

/** A playback stream, which reads ahead. */
export class ReadStream extends FileStream {
  private readonly channels: number;

  constructor(pool: RequestPool, options: StreamOptions & { readonly channels: number }) {
    const kinds = { acquire: Kind.READ_BLOCK, release: Kind.RELEASE_READ_BLOCK };
    super(pool, options, Math.floor(BLOCK_SAMPLES / options.channels), kinds);
    this.channels = options.channels;
  }

  /** Fills `out`. That many frames must be `available`. */
  read(out: Float64Array): void {
    const { channels } = this;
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
      const [first] = this.prefetch;
      if (frame >= first.startFrame && frame < first.startFrame + this.blockFrames) break;
      this.drop(first);
      this.prefetch.shift();
    }
  }
}
