// Builds what is sent to the terminal as UTF-8, without making strings on the way.
import { textOf } from '../canvas/grid.ts';

const DIGIT_ZERO = 48;

/** More than a cell takes, with the move to it and its style. */
const CELL_BYTES = 96;

export class Bytes {
  length = 0;
  private buffer = Buffer.allocUnsafeSlow(0);

  /** What has been written, until the next write. */
  get written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  /** Call it before each cell, and before as much of anything else. Writing does not check for room. */
  reserve(sizeBytes = CELL_BYTES): void {
    if (this.length + sizeBytes <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + sizeBytes));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }

  clear(): this {
    this.length = 0;
    this.reserve();
    return this;
  }

  ascii(text: string): void {
    for (let i = 0; i < text.length; i++) this.buffer[this.length++] = text.charCodeAt(i);
  }

  /** A whole number from 0 up. */
  decimal(amount: number): void {
    if (amount >= 10) this.decimal((amount / 10) | 0);
    this.buffer[this.length++] = DIGIT_ZERO + (amount % 10);
  }

  /** The character of a cell. */
  character(code: number): void {
    const { buffer } = this;
    if (code < 0x80) {
      buffer[this.length++] = code;
    } else if (code >= 0x800 && code < 0xd800) {
      buffer[this.length++] = 0xe0 | (code >> 12);
      buffer[this.length++] = 0x80 | ((code >> 6) & 0x3f);
      buffer[this.length++] = 0x80 | (code & 0x3f);
    } else {
      const text = textOf(code);
      this.reserve(3 * text.length + CELL_BYTES);
      this.length += this.buffer.write(text, this.length);
    }
  }
}
