import { recycled } from './recycling.ts';

/** Samples that are added at one end and taken from the other. Once large enough, it allocates nothing. */
export class SampleQueue {
  private readonly room = recycled('queue', () => ({ buffer: new Float64Array(0) }));
  private start = 0;
  private end = 0;

  get length(): number {
    return this.end - this.start;
  }

  /** What is waiting. It is lent until the queue next grows. */
  get samples(): Float64Array {
    return this.room.buffer.subarray(this.start, this.end);
  }

  /** Adds `count` samples of any value, and returns them to be filled. */
  extend(count: number): Float64Array {
    const { room, length } = this;
    if (length === 0 || this.end + count > room.buffer.length) {
      const waiting = this.samples;
      if (2 * length + count > room.buffer.length) room.buffer = new Float64Array(2 * (length + count));
      room.buffer.set(waiting);
      this.start = 0;
      this.end = length;
    }
    this.end += count;
    return room.buffer.subarray(this.end - count, this.end);
  }

  add(samples: Float64Array): void {
    this.extend(samples.length).set(samples);
  }

  /** Removes up to `count` samples from the front. They are lent until the queue next grows. */
  take(count: number = Number.POSITIVE_INFINITY): Float64Array {
    const from = this.start;
    this.start = Math.min(this.end, from + count);
    return this.room.buffer.subarray(from, this.start);
  }
}
