// Getting what was written onto the disk.

import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { codeOf } from './failure.ts';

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

/** Makes a folder's entries durable, where the file system can and the folder may be read. */
export function syncFolder(path: string): void {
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
