/** A seeded source of numbers in [0, 1): a Weyl sequence through a 32-bit mixer. */
export class Random {
  constructor(private state = 1) {}

  /** Goes on as if `count` numbers had been taken. */
  skip(count: number): this {
    this.state = (this.state + Math.imul(count % 2 ** 32, 0x9e3779b9)) | 0;
    return this;
  }

  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = this.state;
    bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  }
}
