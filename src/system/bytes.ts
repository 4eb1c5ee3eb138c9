import { readSync, writeSync } from 'node:fs';

/** Fills `target` from a file, and returns how many bytes there were: fewer only at the end of the file. */
export function readAt(fd: number, target: Uint8Array, offsetBytes: number): number {
  let done = 0;
  while (done < target.length) {
    const count = readSync(fd, target, done, target.length - done, offsetBytes + done);
    if (count === 0) break;
    done += count;
  }
  return done;
}

/** Writes all of `bytes`, at `offsetBytes` or else at the file's own position. */
export function writeAll(fd: number, bytes: Uint8Array, offsetBytes?: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(fd, bytes, done, bytes.length - done, offsetBytes === undefined ? null : offsetBytes + done);
  }
}
