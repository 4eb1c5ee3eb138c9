// Recordings that a work or its project holds and no step uses, such as an undone take. Only the user removes them.

import { basename, dirname, join } from 'node:path';
import { discard, namesIn, PARTIAL_SUFFIX } from '../../system/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import type { Journal } from '../journal/journal.ts';
import { projectPaths } from '../saved/layout.ts';
import type { WorkState } from '../work-state.ts';
import { SOURCE_KEY } from './facts.ts';

export function isTake(path: string): boolean {
  return basename(dirname(path)) === 'takes' && /^take-\d+\.wav$/.test(basename(path));
}

/** The takes in a work folder that have ended, and were either taken in or could not be. */
function endedTakes({ takes }: WorkFolder): string[] {
  const names = namesIn(takes);
  const isEnded = (name: string): boolean => name.endsWith('.wav') && !names.includes(name.replace(/\.wav$/, '.take'));
  return names.filter(isEnded).map((name) => join(takes, name));
}

/** Their paths. Those that the next save removes do not count. */
export function spareRecordings(state: WorkState, { folder, project }: Journal): string[] {
  const used = state.usedSources;
  const takes = endedTakes(folder).filter((path) => !used.some((source) => source.isAt(path)));
  if (!project) return takes;
  const { sources } = projectPaths(project.path);
  const isSpare = (key: string): boolean =>
    SOURCE_KEY.test(key) &&
    !key.endsWith(PARTIAL_SUFFIX) &&
    !state.released.has(key) &&
    !used.some((source) => source.key === key);
  return [
    ...takes,
    ...namesIn(sources)
      .filter(isSpare)
      .map((key) => join(sources, key)),
  ];
}

/** Deletes those of the work at once. The saved project may still use its own, so those go with the next save. */
export function releaseSpareRecordings(state: WorkState, journal: Journal): void {
  for (const path of spareRecordings(state, journal)) {
    if (isTake(path)) discard(path);
    else state.released.add(basename(path));
  }
}

export function spareText(paths: readonly string[]): string | undefined {
  if (paths.length === 0) return undefined;
  const [what, where, them] =
    paths.length === 1
      ? ['A recording that no step uses is', `as ${paths[0]}`, 'it']
      : [
          `${paths.length} recordings that no step uses are`,
          `in ${[...new Set(paths.map(dirname))].join(' and ')}`,
          'them',
        ];
  return `${what} kept ${where}; history prune --takes deletes ${them}`;
}
