// Other work and other projects that would lose audio through what this editor is about to do.

import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { blockName } from '../../sequence/index.ts';
import { ifPresent, namesIn, realPathOf } from '../../system/index.ts';
import { WorkFolder } from '../folder/work-folder.ts';
import { headOf } from '../journal/reading.ts';
import { linesWith, wholeBytesOf } from '../log/lines.ts';
import { blocksIn, sourcesIn } from '../log/log-decoder.ts';
import { PROJECT_SUFFIX, projectPaths } from '../saved/layout.ts';
import { readManifest, readSegments } from '../saved/manifest.ts';
import { holdsAudioOf } from './changed-recording.ts';
import { isUntouched, SOURCE_KEY } from './facts.ts';

function othersThan(own: WorkFolder | undefined): WorkFolder[] {
  return WorkFolder.all().filter(({ path }) => path !== own?.path);
}

/** The whole lines of a journal, or none unless it has `text` in it. */
function journalWith({ journal }: WorkFolder, text: string): Buffer {
  const log = ifPresent(() => fs.readFileSync(journal));
  return log?.includes(JSON.stringify(text)) ? log.subarray(0, wholeBytesOf(log)) : Buffer.alloc(0);
}

/** The names under which other unsaved work, set aside or not, would look for a copy of the file at `path`. */
export function copiesWantedByWork(path: string, own: WorkFolder | undefined): string[] {
  const stats = fs.statSync(path);
  return othersThan(own)
    .flatMap((folder) =>
      [...sourcesIn(journalWith(folder, path)).values()]
        .filter((facts) => facts.path === path && SOURCE_KEY.test(facts.key))
        .filter((facts) => isUntouched(stats, facts) || facts.sizeBytes < stats.size || holdsAudioOf(path, facts))
        .map(({ key }) => join(folder.sources, key)),
    )
    .filter((copy) => !fs.existsSync(copy));
}

/** The same for the projects that can be known of: those nearby, and those that have unsaved work. */
export async function copiesWantedByProjects(path: string, ownProject: string | undefined): Promise<string[]> {
  const near = [dirname(path), dirname(dirname(path)), '.'].flatMap(projectsIn);
  const begun = WorkFolder.all().flatMap((folder) => {
    const head = headOf(folder);
    return head?.isProject ? head.paths : [];
  });
  const { size } = fs.statSync(path);
  const copies: string[] = [];
  for (const project of new Set([...near, ...begun])) {
    const read = project === ownProject ? undefined : await readManifest(project, project).catch(() => undefined);
    for (const { key, path: absolute, relativePath = absolute, sizeBytes } of read?.manifest.sources ?? []) {
      const isIt = realPathOf(resolve(project, relativePath)) === path || absolute === path;
      if (isIt && sizeBytes <= size) copies.push(join(projectPaths(project).sources, key));
    }
  }
  return copies.filter((copy) => !fs.existsSync(copy));
}

function projectsIn(folder: string): string[] {
  try {
    const names = namesIn(folder).filter((name) => name.toLowerCase().endsWith(PROJECT_SUFFIX));
    return names.map((name) => realPathOf(join(folder, name)));
  } catch {
    // A folder may be passed through and yet not be listed.
    return [];
  }
}

/** The names of the segments, blocks and sources of a project that other work on it, such as set-aside work, builds on. */
export function namesWantedByWork(project: string, own: WorkFolder): string[] {
  return othersThan(own).flatMap((folder) => {
    const head = headOf(folder);
    if (head?.paths[0] !== project) return [];
    const logs = [readSegments(project, head.base) ?? Buffer.alloc(0), journalWith(folder, project)];
    const blocks = logs.flatMap((log) =>
      Array.from(linesWith(log, '["block",'), ({ entry }) => blocksIn(entry)).flat(),
    );
    return [...head.base, ...blocks.map(blockName), ...logs.flatMap((log) => [...sourcesIn(log).keys()])];
  });
}
