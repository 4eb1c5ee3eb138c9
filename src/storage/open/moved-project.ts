// Work is kept under the path of its project, so it is left behind when the project is moved or renamed.

import fs from 'node:fs';
import { dirname } from 'node:path';
import { optional, syncFolder } from '../../system/index.ts';
import { holderOf, holderText } from '../folder/lock-file.ts';
import { WorkFolder } from '../folder/work-folder.ts';
import { headOf } from '../journal/reading.ts';
import { identifyProject } from '../saved/manifest.ts';

/** The work that began from the project file with the checksum `save`, at a path where that project no longer is. */
function leftBehind(save: string): { folder: WorkFolder; path: string } | undefined {
  for (const folder of WorkFolder.all()) {
    const head = folder.isSetAside ? undefined : headOf(folder);
    if (head?.save !== save) continue;
    const [path] = head.paths;
    if (optional(() => identifyProject(path, path).save) !== save) return { folder, path };
  }
  return undefined;
}

/** Moves a project's work, if it was left behind, to `home`. Returns a line for the user if it has to stay. */
export function fetchMovedWork(home: WorkFolder, save: string): string | undefined {
  try {
    const left = leftBehind(save);
    if (!left) return undefined;
    const holder = holderOf(left.folder.lock);
    if (holder) return `This project has unsaved work, which is open as ${left.path} in ${holderText(holder)}`;
    if (fs.existsSync(left.path))
      return `This project may have unsaved work from when it was ${left.path}; trimbin work lists it`;
    fs.renameSync(left.folder.path, home.path);
    syncFolder(dirname(home.path));
  } catch {
    // The project must open whatever state the state folder is in.
  }
  return undefined;
}
