// Audio that a save cannot put into the project.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Block } from '../../sequence/index.ts';
import { blockName } from '../../sequence/index.ts';
import type { Watcher } from '../../system/index.ts';
import { namesIn } from '../../system/index.ts';
import type { DamagedBlocks } from '../monitor/damaged-blocks.ts';
import { recordingsOf } from '../sources/readers.ts';
import type { SourceFile } from '../sources/source-file.ts';
import type { WorkState } from '../work-state.ts';
import { projectPaths } from './layout.ts';

/** The files of a sequence are not held open, so one that has gone cannot be kept. */
function missingParts({ file: { path, parts = [] }, isLetGo, copy }: SourceFile): string | undefined {
  if (isLetGo && !existsSync(copy ?? path)) return `${path} is missing`;
  const [first, ...others] = parts.map(({ name }) => join(path, name)).filter((part) => !existsSync(part));
  return first && `${first} is missing${others.length > 0 ? `, with ${others.length} more of the sequence` : ''}`;
}

/** One line on what the current step lacks, and one on what only other steps lack. */
export async function gapsOf(
  state: WorkState,
  damage: DamagedBlocks,
  target: string,
  watcher?: Watcher,
): Promise<{ heard?: string; inHistory?: string }> {
  const { blocks } = state.store;
  const isIn = (block: Block): boolean => dirname(block.path) === projectPaths(target).blocks;
  const present = new Map(
    [...new Set(blocks.map(({ path }) => dirname(path)))].map((at) => [at, new Set(namesIn(at))]),
  );
  const missing = blocks.filter((block) => !present.get(dirname(block.path))?.has(blockName(block)));
  for (const block of missing) damage.add(block);
  await damage.checkAside(damage.checkFirst(blocks.filter((block) => !block.fresh && !isIn(block))), watcher);
  damage.forgetMended(blocks);

  const { project } = state.history.current;
  const reads = recordingsOf(project.tracks);
  const gapsIn = (isHeard: boolean): string[] =>
    state.usedSources.flatMap(
      (source) => (reads(source.file) === isHeard && (source.gap ?? missingParts(source))) || [],
    );
  const silence = damage.describe(project);
  const lost = blocks.filter((block) => damage.has(block)).length;
  const unheard =
    !silence && lost > 0
      ? [
          `Hidden or undone audio is silent in places: ${lost === 1 ? 'a block is' : `${lost} blocks are`} damaged or missing`,
        ]
      : [];
  return {
    heard: [...gapsIn(true), silence ?? []].flat().join('. ') || undefined,
    inHistory: [...gapsIn(false), ...unheard].join('. ') || undefined,
  };
}
