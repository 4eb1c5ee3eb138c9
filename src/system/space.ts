// Sizes in words, and whether a disk has room.
import fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Failure } from './failure.ts';

export function bytesText(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(bytes) / 3)));
  if (power === 0) return `${bytes} ${bytes === 1 ? 'byte' : 'bytes'}`;
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${'kMGT'[power - 1]}B`;
}

/** What this user may still write in a folder, which need not exist yet. Infinite where the system does not tell. */
export function freeBytesIn(folder: string): number {
  let at = resolve(folder);
  while (!fs.existsSync(at) && dirname(at) !== at) at = dirname(at);
  try {
    const { blocks, bavail, bfree, bsize } = fs.statfsSync(at);
    // Some network and user-space file systems give 0 for everything.
    return blocks === 0 ? Number.POSITIVE_INFINITY : (process.getuid?.() === 0 ? bfree : bavail) * bsize;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/** Fails if `bytes` will not fit in a folder. `what` starts the line, and `way` says how to use another folder. */
export function checkRoom(what: string, bytes: number, folder: string, way: string): void {
  const free = bytes > 0 ? freeBytesIn(folder) : 0;
  if (bytes <= free) return;
  throw new Failure(
    `No room: ${what} needs ${bytesText(Math.ceil(bytes))}, and ${resolve(folder)} has ${bytesText(free)} free; ${way}`,
  );
}
