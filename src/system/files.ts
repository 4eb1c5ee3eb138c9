// The files and the ways to open them that not every system has.
import * as fs from 'node:fs';

/** The name by which a child process opens the file that it was handed as descriptor 3. */
export const HANDED_PATH = '/dev/fd/3';

/** It does not wait for a writer if the path is a named pipe. */
export function openToRead(path: string): number {
  return fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
}

/** Whether something is at the path, and belongs to this user. */
export function isOwnFile(path: string): boolean {
  return fs.lstatSync(path, { throwIfNoEntry: false })?.uid === (process.getuid?.() ?? 0);
}

export function namesStandardOutput(path: string): boolean {
  return path === '-' || path === '/dev/stdout';
}
