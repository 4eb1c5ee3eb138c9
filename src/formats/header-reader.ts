import { readAt } from '../system/index.ts';
/** A header that cannot be used. The message is the cause alone; the caller adds the file's name. */
export class BadHeader extends Error {}

const WINDOW_BYTES = 16 * 1024;

/** Random access to the bytes of a file whose header is being read. Small reads near each other share one call. */
export class HeaderReader {
  private window: Buffer = Buffer.alloc(0);
  private windowOffsetBytes = 0;

  constructor(
    readonly fd: number,
    readonly sizeBytes: number,
  ) {}

  /** Up to `length` bytes: fewer at the end of the file. They must not be changed. */
  bytes(offsetBytes: number, length: number): Buffer {
    const endBytes = Math.min(offsetBytes + length, this.sizeBytes);
    if (offsetBytes < 0 || offsetBytes >= endBytes) return Buffer.alloc(0);
    if (offsetBytes < this.windowOffsetBytes || endBytes > this.windowOffsetBytes + this.window.length) {
      const buffer = Buffer.allocUnsafe(Math.min(Math.max(length, WINDOW_BYTES), this.sizeBytes - offsetBytes));
      this.window = buffer.subarray(0, readAt(this.fd, buffer, offsetBytes));
      this.windowOffsetBytes = offsetBytes;
    }
    return this.window.subarray(offsetBytes - this.windowOffsetBytes, endBytes - this.windowOffsetBytes);
  }

  text(offsetBytes: number, length: number): string {
    return this.bytes(offsetBytes, length).toString('latin1');
  }
}
