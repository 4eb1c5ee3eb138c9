// Renaming a file over another, which Windows refuses while that one is open.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf } from './failure.ts';
import { onWindows } from './platform.ts';

/** A virus scanner or an indexer holds a new file for a moment. */
const TRIES = 20;
const RETRY_MS = 25;

function isRefusal(error: unknown): boolean {
  return onWindows() && ['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error) ?? '');
}

/**
 * An open file can be renamed, though not replaced. So it steps aside, and goes once its last reader has closed it.
 * A crash between the two renames leaves it whole, under its own name with `.old` and a number added.
 */
function replaceInTwoSteps(from: string, to: string): void {
  const aside = join(dirname(to), `${basename(to)}.old${process.pid}-${Date.now()}`);
  fs.renameSync(to, aside);
  try {
    fs.renameSync(from, to);
  } catch (error) {
    fs.renameSync(aside, to);
    throw error;
  }
  try {
    fs.unlinkSync(aside);
  } catch {
    // The new file is in place, which is what was asked for.
  }
}

/** Tries again for a moment if Windows refuses. `action` gets the number of the try. */
function patiently(action: (tries: number) => void): void {
  for (let tries = 1; ; tries++) {
    try {
      action(tries);
      return;
    } catch (error) {
      if (!isRefusal(error) || tries === TRIES) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
  }
}

/** Gives the file at `from` the name `to`. Whoever has the file that was there open goes on reading that one. */
export function replaceFile(from: string, to: string): void {
  patiently((tries) => {
    // The first tries are of the rename that is atomic.
    if (tries > 2 && fs.statSync(to, { throwIfNoEntry: false })?.isFile()) replaceInTwoSteps(from, to);
    else fs.renameSync(from, to);
  });
}

/** Windows refuses this too while any file in the folder is open. */
export function renameFolder(from: string, to: string): void {
  patiently(() => fs.renameSync(from, to));
}
