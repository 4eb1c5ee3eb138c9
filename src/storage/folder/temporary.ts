// Where a script on recordings keeps its blocks.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { discard, ifPresent, namesIn } from '../durable.ts';
import { holderOf, isRunning } from './lock.ts';
import { WorkFolder } from './work-folder.ts';

const TMPFS = 0x01021994;
const ON_DISK = '/var/tmp';

/** Many systems keep /tmp in memory, which an effect on a long recording would fill. */
function temporaryRoot(): string {
  try {
    if (process.env.TMPDIR || fs.statfsSync(tmpdir()).type !== TMPFS) return tmpdir();
    fs.accessSync(ON_DISK, fs.constants.W_OK);
    return ON_DISK;
  } catch {
    return tmpdir();
  }
}

export function temporaryFolder(): WorkFolder {
  return new WorkFolder(join(temporaryRoot(), `trimbin-${process.pid}-${randomBytes(6).toString('hex')}`));
}

/** Those of this user's scripts that were killed. The lock speaks for a script on another host or in a container. */
export function abandonedFolders(): string[] {
  const root = temporaryRoot();
  return namesIn(root).flatMap((name) => {
    const pid = Number(/^trimbin-(\d+)-[0-9a-f]{12}$/.exec(name)?.[1]);
    const path = join(root, name);
    const isOwn = pid > 0 && ifPresent(() => fs.lstatSync(path))?.uid === process.getuid?.();
    return isOwn && !isRunning(pid) && !holderOf(new WorkFolder(path).lock) ? [path] : [];
  });
}

export function removeAbandonedFolders(): void {
  try {
    for (const path of abandonedFolders()) discard(path);
  } catch {
    // A temporary folder may be written to and yet not be listed.
  }
}
