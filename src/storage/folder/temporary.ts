// Where a script on recordings keeps its blocks.

import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { isOwnFile, isRunning, namesIn, optional, temporaryRoot } from '../../system/index.ts';
import { holderOf } from './lock-file.ts';
import { WorkFolder } from './work-folder.ts';

export function temporaryFolder(): WorkFolder {
  return new WorkFolder(join(temporaryRoot(), `trimbin-${process.pid}-${randomBytes(6).toString('hex')}`));
}

/** Those of this user's scripts that have ended. The lock speaks for a script on another host or in a container. */
function leftFolders(): WorkFolder[] {
  const root = temporaryRoot();
  return namesIn(root).flatMap((name) => {
    const pid = Number(/^trimbin-(\d+)-[0-9a-f]{12}$/.exec(name)?.[1]);
    const path = join(root, name);
    const isOwn = pid > 0 && isOwnFile(path);
    return isOwn && !isRunning(pid) && !holderOf(new WorkFolder(path).lock) ? [new WorkFolder(path)] : [];
  });
}

/** Those that killed scripts left with nothing of worth in them. */
export function abandonedFolders(): WorkFolder[] {
  return leftFolders().filter(({ hasTakes }) => !hasTakes);
}

/** Those that hold a take which its script neither exported nor saved. */
export function foldersOfScriptTakes(): WorkFolder[] {
  return (optional(leftFolders) ?? []).filter(({ hasTakes }) => hasTakes);
}

export function removeAbandonedFolders(): void {
  try {
    for (const folder of abandonedFolders()) folder.remove();
  } catch {
    // A temporary folder may be written to and yet not be listed.
  }
}
