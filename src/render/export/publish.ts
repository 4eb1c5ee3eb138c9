import fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt, runTask, StagedFile, type Watcher } from '../../system/index.ts';
import type { ExportFile } from './export-file.ts';
import { checkRoomFor } from './room.ts';
import type { ExportReport, ExportRequest } from './write-mix.ts';

const STANDARD_OUTPUT = 1;

interface Publishing {
  readonly dither: boolean;
  /** Files that exist may be replaced. */
  readonly force: boolean;
  /** Folders that are missing are made. */
  readonly makeFolders?: boolean;
  readonly watcher?: Watcher;
  /** Gets the chance to keep what is at `path` before it calls `publish`. */
  replaceFile?(path: string, publish: () => void): Promise<void>;
}

/** Whether anything, even a broken link, has a name. */
export function isTaken(path: string): boolean {
  return (
    path !== '-' && attempt(`Cannot write ${path}`, () => fs.lstatSync(path, { throwIfNoEntry: false }) !== undefined)
  );
}

/** Makes a folder, and adds those that it had to make to `made`, outermost first. */
function makeFolder(folder: string, made: string[]): void {
  if (fs.existsSync(folder)) return;
  makeFolder(dirname(folder), made);
  attempt(`Cannot make ${folder}`, () => fs.mkdirSync(folder));
  made.push(folder);
}

/**
 * Writes every part under a temporary name, on another thread, and only then gives them their names.
 * A failure or a cancel leaves no new file or folder behind.
 */
export async function exportFiles(parts: readonly ExportFile[], how: Publishing): Promise<ExportReport[]> {
  const { dither, force, watcher, replaceFile = async (_, publish) => publish() } = how;
  checkRoomFor(parts);
  const staged: StagedFile[] = [];
  const [newFolders, newFiles]: string[][] = [[], []];
  let done = false;
  // Each staged file listens for the exit of the process, and Node takes many listeners for a leak.
  process.setMaxListeners(process.getMaxListeners() + parts.length);
  try {
    const fdOf = (path: string): number => {
      if (path === '-') return STANDARD_OUTPUT;
      if (how.makeFolders) makeFolder(dirname(resolve(path)), newFolders);
      return staged[staged.push(new StagedFile(path, force, true)) - 1].fd;
    };
    const request: ExportRequest = { parts: parts.map((part) => ({ ...part, fd: fdOf(part.path) })), dither };
    const reports = await runTask<ExportReport[]>('export', request, watcher);
    for (const file of staged) file.checkTarget();
    for (const file of staged) {
      const isNew = !isTaken(file.path);
      await replaceFile(file.path, () => file.publish());
      if (isNew) newFiles.push(file.path);
    }
    done = true;
    return reports;
  } finally {
    for (const file of staged) file.discard();
    process.setMaxListeners(process.getMaxListeners() - parts.length);
    for (const path of done ? [] : newFiles) fs.rmSync(path, { force: true });
    for (const folder of done ? [] : newFolders.reverse())
      if (fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
  }
}
