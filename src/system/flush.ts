// Getting what was written onto the disk. On macOS, Node makes both kinds of flush F_FULLFSYNC, which reaches the medium.

import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { codeOf } from './failure.ts';
import { onWindows } from './platform.ts';

/** `data` leaves out what is not needed to read the file back, such as its times. */
type Extent = 'all' | 'data';

export function flushFileSync(fd: number, extent: Extent = 'all'): void {
  if (extent === 'all') fs.fsyncSync(fd);
  else fs.fdatasyncSync(fd);
}

/** Flushes off this thread. */
export function flushFile(fd: number, extent: Extent = 'all'): Promise<void> {
  return promisify(extent === 'all' ? fs.fsync : fs.fdatasync)(fd);
}

/** Windows flushes only what is open for writing. That rules out a folder, and a file that nobody can have written to. */
export function openToFlush(path: string): number | undefined {
  if (!onWindows()) return fs.openSync(path, 'r');
  try {
    return fs.statSync(path).isFile() ? fs.openSync(path, 'r+') : undefined;
  } catch (error) {
    if (['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

/** Makes a folder's entries durable, where the file system can and the folder may be read. NTFS logs them by itself. */
export function syncFolder(path: string): void {
  if (onWindows()) return;
  let fd: number | undefined;
  try {
    fd = fs.openSync(path, 'r');
    fs.fsyncSync(fd);
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP', 'EACCES'].includes(codeOf(error) ?? '')) throw error;
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
