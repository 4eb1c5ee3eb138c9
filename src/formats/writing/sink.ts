import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codeOf, flushFile, flushFileSync, readAt } from '../../system/index.ts';

/** The disk is set to work after this much, so that it writes while more is being made and not only at the end. */
const FLUSH_EVERY_BYTES = 4 * 2 ** 20;
const COPY_BYTES = 2 ** 20;

/** Where the samples of a new file go. */
export interface Sink {
  /** `bytes` must stay as they are until this settles, and the next call must wait for that. */
  write(bytes: Uint8Array): Promise<void>;
  /**
   * Present if any thread can write any part of the samples. It comes in place of all writes, and returns where in the
   * file they start. Undefined if this file must be written in order after all.
   */
  leaveRoom?(sizeBytes: number): number | undefined;
  /** When this settles, the file is whole and flushed. */
  finish(): Promise<void>;
  /** Comes last, whatever happened. When it settles, nothing uses the descriptor any more. It never rejects. */
  close(): Promise<void>;
}

/** Writes bytes in a row, off this thread. A `durable` descriptor is a file to flush; any other may be a pipe. */
export class ByteSink implements Sink {
  private unflushedBytes = 0;
  private flushing: Promise<void> | undefined;

  constructor(
    private readonly fd: number,
    private readonly durable: boolean,
    private readonly tail: Uint8Array = new Uint8Array(0),
    /** Where the next bytes go, if not after the last that the descriptor was given. */
    public offsetBytes: number | undefined = undefined,
  ) {}

  leaveRoom(sizeBytes: number): number | undefined {
    const stats = this.durable ? fs.fstatSync(this.fd) : undefined;
    if (!stats?.isFile()) return undefined;
    this.offsetBytes = stats.size + sizeBytes;
    return stats.size;
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      try {
        const at = this.offsetBytes === undefined ? null : this.offsetBytes + done;
        done += (await promisify(fs.write)(this.fd, bytes, done, bytes.length - done, at)).bytesWritten;
      } catch (error) {
        // Node makes a pipe on standard output non-blocking.
        if (codeOf(error) !== 'EAGAIN') throw error;
        await sleep(1);
      }
    }
    if (this.offsetBytes !== undefined) this.offsetBytes += bytes.length;
    this.unflushedBytes += bytes.length;
    if (!this.durable || this.flushing || this.unflushedBytes < FLUSH_EVERY_BYTES) return;
    this.unflushedBytes = 0;
    // The system reports a failed flush only once, so one that fails stays here for `finish` to throw.
    this.flushing = flushFile(this.fd, 'data').then(() => {
      this.flushing = undefined;
    });
    this.flushing.catch(() => {});
  }

  async finish(): Promise<void> {
    await this.write(this.tail);
    if (this.durable) flushFileSync(this.fd);
    await this.flushing;
  }

  /** Fails if a flush that was begun along the way did. */
  async flushed(): Promise<void> {
    await this.flushing;
  }

  async close(): Promise<void> {
    await this.flushing?.catch(() => {});
  }
}

/** Sends a whole file to a sink, and finishes it. */
export async function copyInto(fd: number, sink: Sink): Promise<void> {
  const bytes = new Uint8Array(COPY_BYTES);
  try {
    for (let at = 0; at < fs.fstatSync(fd).size; at += COPY_BYTES)
      await sink.write(bytes.subarray(0, readAt(fd, bytes, at)));
    await sink.finish();
  } finally {
    await sink.close();
  }
}
