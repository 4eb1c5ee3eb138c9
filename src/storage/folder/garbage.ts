import { existsSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { blockName } from '../../sequence/index.ts';
import { discard, namesIn, realPathOf } from '../../system/index.ts';
import type { WorkState } from '../work-state.ts';
import type { WorkFolder } from './work-folder.ts';

/**
 * Removes from a work folder the blocks and copies that no step or clipboard uses, and all that a project has
 * taken in. While there is a journal, a file in the project counts for nothing: a save that failed may have left it.
 */
export function removeGarbage(folder: WorkFolder, state: WorkState, hasJournal: boolean): void {
  const { store, sources, usedSources } = state;
  /** `used` has, by name, the path at which each needed file is read. */
  const keepOnly = (inside: string, used: Map<string, string>): void => {
    for (const name of namesIn(inside)) {
      const path = used.get(name);
      if (path === undefined || (!hasJournal && dirname(path) !== inside)) discard(join(inside, name));
    }
  };
  // A long history has too many blocks to list at every opening.
  if (!(state.unread && hasJournal && folder.areBlocksTidy && !store.hasUnused)) {
    const unread = state.unread?.isInJournal ? state.unread.blocks.map((checksum) => blockName({ checksum })) : [];
    const paths = new Map(unread.map((name) => [name, `${folder.blocks}${sep}${name}`]));
    for (const block of store.blocks) paths.set(blockName(block), block.path);
    keepOnly(folder.blocks, paths);
    if (existsSync(folder.checkpoint)) folder.markBlocksTidy();
  }
  keepOnly(folder.sources, new Map(usedSources.map(({ key, copy }) => [key, copy ?? join(folder.sources, key)])));

  // A take is the only copy of what it heard, until a project has one.
  const takes = realPathOf(folder.takes);
  for (const source of hasJournal ? [] : sources) {
    const isSaved = source.copy !== undefined && existsSync(source.copy) && !source.copy.startsWith(folder.path);
    if (isSaved && dirname(source.path) === takes && source.isAt(source.path)) discard(source.path);
  }
}
