const STEP = 0x9e3779b9 | 0;

function mixed(state: number): number {
  let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
}

/** A seeded source of numbers in [0, 1): a Weyl sequence through a 32-bit mixer. */
export class Random {
  constructor(private state = 1) {}

  /** Goes on as if `count` numbers had been taken. */
  skip(count: number): this {
    this.state = (this.state + Math.imul(count % 2 ** 32, STEP)) | 0;
    return this;
  }

  next(): number {
    this.state = (this.state + STEP) | 0;
    return mixed(this.state);
  }

  /** Takes a number for each sample, spread from `-peak` to `peak`. */
  fill(samples: Float64Array, peak: number): void {
    let state = this.state | 0;
    for (let i = 0; i < samples.length; i++) {
      state = (state + STEP) | 0;
      samples[i] = (2 * mixed(state) - 1) * peak;
    }
    this.state = state;
  }
}
