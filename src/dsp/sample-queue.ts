/** Samples that are added at one end and taken from the other. Once large enough, it allocates nothing. */
export class SampleQueue {
  private buffer = new Float64Array(0);
  private start = 0;
  private end = 0;

  /** What is waiting. It is lent until the queue next grows. */
  get samples(): Float64Array {
    return this.buffer.subarray(this.start, this.end);
  }

  /** Adds `count` samples of any value, and returns them to be filled. */
  extend(count: number): Float64Array {
    if (this.end + count > this.buffer.length) {
      const waiting = this.samples;
      const needed = waiting.length + count;
      if (2 * needed > this.buffer.length) this.buffer = new Float64Array(2 * needed);
      this.buffer.set(waiting);
      [this.start, this.end] = [0, waiting.length];
    }
    this.end += count;
    return this.buffer.subarray(this.end - count, this.end);
  }

  add(samples: Float64Array): void {
    this.extend(samples.length).set(samples);
  }

  /** Removes up to `count` samples from the front. They are lent until the queue next grows. */
  take(count: number = Number.POSITIVE_INFINITY): Float64Array {
    const from = this.start;
    this.start = Math.min(this.end, from + count);
    return this.buffer.subarray(from, this.start);
  }
}
