// Work is kept under the path of its project, so it is left behind when the project is moved or renamed.
import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { syncFolder } from '../../system/index.ts';
import { holderOf } from '../folder/lock-file.ts';
import { WORK_NAME, WorkFolder } from '../folder/work-folder.ts';
import { headOf } from '../journal/reading.ts';

/** The work that began from the project file with the checksum `save`, at a path where there is nothing now. */
function leftBehind(save: string): { folder: WorkFolder; path: string } | undefined {
  for (const folder of WorkFolder.all()) {
    const head = WORK_NAME.exec(basename(folder.path))?.[2] ? undefined : headOf(folder);
    if (head?.save === save && !fs.existsSync(head.paths[0])) return { folder, path: head.paths[0] };
  }
  return undefined;
}

/** Moves a project's work, if it was left behind, to `home`. Returns a line for the user if it has to stay. */
export function fetchMovedWork(home: WorkFolder, save: string): string | undefined {
  try {
    const left = leftBehind(save);
    if (!left) return undefined;
    // Takes are known by their paths.
    if (left.folder.hasTakes || holderOf(left.folder.lock))
      return `This project has unsaved work from when it was ${left.path}; move it back there to save that`;
    fs.renameSync(left.folder.path, home.path);
    syncFolder(dirname(home.path));
  } catch {
    // The project must open whatever state the state folder is in.
  }
  return undefined;
}
