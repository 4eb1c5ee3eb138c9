import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathOfOpenFile } from './files.ts';
import { optional } from './processes.ts';

/** Holds a file or a folder open, and the folder that it is in, so as to know where its name has gone. */
export class HeldPath {
  private readonly fd: number | undefined;
  private readonly folderFd: number | undefined;

  constructor(public path: string) {
    const flags = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0);
    [this.fd, this.folderFd] = [path, dirname(path)].map((one) => optional(() => fs.openSync(one, flags)));
  }

  /** Brings `path` up to date. Says whether the very file that was opened is still there. */
  follow(): boolean {
    const { fd, folderFd, path } = this;
    const own = fd === undefined ? undefined : pathOfOpenFile(fd, path);
    const folder = own || folderFd === undefined ? undefined : pathOfOpenFile(folderFd, dirname(path));
    this.path = own ?? join(folder ?? dirname(path), basename(path));
    // Node remembers the current folder's path until it is told to change folder.
    if (this.path !== path) optional(() => process.chdir('.'));
    return own !== undefined;
  }

  close(): void {
    for (const fd of [this.fd, this.folderFd]) if (fd !== undefined) fs.closeSync(fd);
  }
}
