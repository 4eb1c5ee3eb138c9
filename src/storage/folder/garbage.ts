import { dirname, join } from 'node:path';
import { blockName } from '../../sequence/index.ts';
import { discard, namesIn, realPathOf } from '../../system/index.ts';
import type { WorkState } from '../work-state.ts';
import type { WorkFolder } from './work-folder.ts';

/**
 * Removes from a work folder the blocks, copies and takes that no step or clipboard uses, and those that a project has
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
  keepOnly(folder.blocks, new Map(store.blocks.map((block) => [blockName(block), block.path])));
  keepOnly(folder.sources, new Map(usedSources.map(({ key, copy }) => [key, copy ?? join(folder.sources, key)])));

  // A take that has never been in a step is not garbage: it is the only copy of something that failed to get there.
  const takes = realPathOf(folder.takes);
  for (const source of sources.filter((one) => dirname(one.path) === takes && one.isAt(one.path))) {
    const isDropped = !store.reads(source.file) && (source.wasStored || store.hasRead(source.file));
    if (isDropped || (source.copy && !hasJournal)) discard(source.path);
  }
}
