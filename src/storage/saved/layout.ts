// The names of the files in a saved project.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { BLOCK_NAME } from '../../sequence/index.ts';
import { attempt, Failure, ifPresent } from '../../system/index.ts';
import type { CheckpointExtent } from '../log/checkpoint.ts';
import type { Dictionary } from '../log/dictionary.ts';
import type { Snapshot } from '../log/entries.ts';

export const PROJECT_SUFFIX = '.trimbin';
export const MANIFEST = 'project.json';
export const FORMAT_NAME = 'trimbin project';
export const SEGMENT_NAME = /^\d{4}-([0-9a-f]{24})\.log$/;

/** The saved history, which a journal or the next save continues. */
export interface SavedHistory {
  readonly segments: readonly string[];
  readonly dictionary: Dictionary;
  readonly snapshot: Snapshot;
  readonly checkpoint?: CheckpointExtent;
}

/** A project folder, as it was last read or saved. */
export interface SavedProject {
  /** Absolute, with links followed. */
  readonly path: string;
  /** The checksum of its project file. */
  readonly save: string;
  /** Without it, the next save writes the whole history. */
  readonly base?: SavedHistory;
}

export function projectPaths(
  folder: string,
): Record<'manifest' | 'history' | 'checkpoint' | 'blocks' | 'sources', string> {
  const [manifest, history, blocks, sources] = [MANIFEST, 'history', 'blocks', 'sources'].map((name) =>
    join(folder, name),
  );
  return { manifest, history, checkpoint: join(history, 'checkpoint'), blocks, sources };
}

/** The folder, if `path` names a project or its project file. The project need not exist. */
export function projectFolderOf(path: string): string | undefined {
  if (basename(path) === MANIFEST) return dirname(path);
  return basename(path).toLowerCase().endsWith(PROJECT_SUFFIX) || fs.existsSync(join(path, MANIFEST))
    ? path
    : undefined;
}

/** A link in place of a sub-folder would lead a save to write and delete somewhere else. */
export function checkSubfolders(folder: string): void {
  const { history, blocks, sources } = projectPaths(folder);
  for (const path of [history, blocks, sources]) {
    if (ifPresent(() => fs.lstatSync(path))?.isDirectory() === false) {
      throw new Failure(`${path} is a link or a file, where a project must have a folder of its own`);
    }
  }
}

/** The names in a folder of blocks or segments. It fails at a pipe or a device among them, whose reading might never end. */
export function checkedNamesIn(folder: string): string[] {
  return attempt(folder, () => {
    const entries = ifPresent(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
    for (const entry of entries) {
      if (entry.isFile() || !(SEGMENT_NAME.test(entry.name) || BLOCK_NAME.test(entry.name))) continue;
      const path = join(folder, entry.name);
      if (ifPresent(() => fs.statSync(path))?.isFile() === false) throw new Failure(`${path} is not a regular file`);
    }
    return entries.map(({ name }) => name);
  });
}
