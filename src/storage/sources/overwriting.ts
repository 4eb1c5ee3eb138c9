// What it takes to write over a recording that is being read, and to open it again afterwards.

import fs from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { describeAudioFile, loadAudioFile, type RawShape } from '../../formats/index.ts';
import { type Project, projectChannels, projectFrames, projectOf } from '../../project/index.ts';
import {
  Cancelled,
  causeOf,
  Failure,
  ifPresent,
  linkWhole,
  makeFolder,
  PRIVATE_FILE,
  PRIVATE_FOLDER,
  realPathOf,
  setMode,
  stampOf,
  syncFolder,
  type Watcher,
} from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import { followedBy } from '../open/history-reading.ts';
import { checkSubfolders, projectPaths } from '../saved/layout.ts';
import type { WorkState } from '../work-state.ts';
import { copiesWantedByProjects, copiesWantedByWork } from './dependants.ts';
import { isUntouched } from './facts.ts';
import { hasPart } from './joined-source.ts';
import { SourceFile } from './source-file.ts';

/** Where this work keeps old audio: with its project if it has one, since the saved state needs the audio too. */
function keepingFolder(journal: Journal): string | undefined {
  if (!journal.project) return journal.isEnabled ? journal.subfolder('sources') : undefined;
  checkSubfolders(journal.project.path);
  return projectPaths(journal.project.path).sources;
}

/** Whether a file has the length and shape of a project's whole mix. */
async function holdsMixOf(path: string, project: Project): Promise<boolean> {
  const facts = await describeAudioFile(path).catch(() => undefined);
  return (
    facts?.frames === projectFrames(project) &&
    facts.sampleRate === project.sampleRate &&
    facts.channels === projectChannels(project) &&
    facts.format.startsWith(project.format)
  );
}

function isSoleRecording({ subject, project, isEnabled }: Journal, path: string): boolean {
  return isEnabled && !project && subject.paths.length === 1 && subject.paths[0] === path;
}

/**
 * Gives the file at `path` a second name wherever it is needed, and returns those in the state folder.
 * A copy is found by its name alone, so there is no record that a crash could leave out of step.
 */
async function keepOldFile(
  journal: Journal,
  readers: SourceFile[],
  path: string,
  watcher?: Watcher,
): Promise<string[]> {
  if (readers.length > 0 && !journal.project) journal.record();
  const folder = readers.length > 0 ? keepingFolder(journal) : undefined;
  journal.flush();
  const own = folder ? readers.map(({ key }) => join(folder, key)) : [];
  const others = copiesWantedByWork(path, journal.folder);
  const privateCopies = journal.project ? others : [...own, ...others];
  const keepAs = async (copy: string): Promise<void> => {
    const isPrivate = privateCopies.includes(copy);
    makeFolder(dirname(copy), isPrivate ? PRIVATE_FOLDER : undefined);
    fs.rmSync(copy, { force: true });
    await linkWhole(path, copy, isPrivate ? PRIVATE_FILE : undefined, watcher);
    syncFolder(dirname(copy));
  };
  for (const copy of [...own, ...others]) await keepAs(copy);
  for (const copy of await copiesWantedByProjects(path, journal.project?.path)) {
    // A project that may not be written to must not stand in the way. It reports the recording as rewritten.
    await keepAs(copy).catch((error: unknown) => {
      if (error instanceof Cancelled) throw error;
    });
  }
  for (const source of readers) if (folder) source.copy = join(folder, source.key);
  return privateCopies;
}

/** Notes what the work's own recording holds now, which decides how it opens next time. */
async function noteNewFile(state: WorkState, path: string): Promise<void> {
  const { current } = state.history;
  const isMix = await holdsMixOf(path, current.project);
  state.saved = isMix ? current : undefined;
  state.partlyWritten = isMix ? undefined : stampOf(path);
  if (isMix) state.written = stampOf(path);
}

/** Calls `publish`, which renames a new file over `name`, once the old audio is safe. */
export async function overwrite(
  state: WorkState,
  journal: Journal,
  { name, publish, watcher }: { name: string; publish: () => void; watcher?: Watcher },
): Promise<void> {
  const path = realPathOf(name);
  const old = ifPresent(() => fs.statSync(path));
  if (!old) return publish();
  const parts = journal.project ? Object.values(projectPaths(journal.project.path)) : [];
  if (parts.some((part) => (path + sep).startsWith(part + sep))) {
    throw new Failure(`Cannot write ${name}: it is a part of the project`);
  }
  if (state.sources.some(({ file }) => hasPart(file, old)))
    throw new Failure(`Cannot write ${name}: the sequence is read from it. Export to another name`);
  // Sources that no step uses now count too: the saved project may use them.
  const readers = state.sources.filter(
    (source) => !source.copy && !source.file.fault && source.isAt(path) && (source.path === path || source.displaced),
  );
  if (readers.length > 0 || journal.subject.paths.includes(path)) journal.lock.check();
  const privateCopies = await keepOldFile(journal, readers, path, watcher).catch((error: unknown) => {
    if (error instanceof Failure) throw error;
    const way = journal.project || readers.length === 0 ? '' : '; save first, and the project keeps it';
    throw new Failure(
      `${name} was not replaced, because its old audio cannot be kept for undo: ${causeOf(error)}${way}`,
    );
  });
  try {
    publish();
  } finally {
    // It can fail after the rename, in flushing the folder.
    if (ifPresent(() => fs.statSync(path))?.ino !== old.ino) {
      for (const source of readers) source.giveUpPath();
      for (const copy of privateCopies)
        if (fs.statSync(copy).nlink <= privateCopies.length) setMode(copy, PRIVATE_FILE);
      if (isSoleRecording(journal, path)) await noteNewFile(state, path);
      journal.recordPlace();
    }
  }
}

/**
 * After a work on one recording has been resumed: if the recording was overwritten with audio that the history does
 * not know, that audio becomes a step of its own. So the file opens as it is, and undo goes back to the old one.
 */
export async function catchUpWithFile(
  state: WorkState,
  journal: Journal,
  { raw, readOnly }: { readonly raw?: RawShape; readonly readOnly?: boolean },
  warnings: string[],
): Promise<void> {
  const [path] = journal.subject.paths;
  if (!isSoleRecording(journal, path)) return;
  const there = state.usedSources.filter((source) => source.path === path);
  const stamp = stampOf(path);
  if (!there.some(({ copy }) => copy) || stamp === '' || stamp === state.written) return;
  if (there.some((source) => source.isAt(path) || isUntouched(fs.statSync(path), source.describe()))) return;
  try {
    const file = await loadAudioFile(path, { raw, readOnly });
    state.sources.push(new SourceFile(file, { raw }));
    const snapshot = {
      ...followedBy(state.snapshot, `overwrite of ${basename(path)}`, projectOf([file])),
      written: stamp,
    };
    if (!journal.lock.refusal)
      journal.record((encoder) => encoder.addStep(snapshot.index, snapshot.steps[snapshot.index]));
    state.replace(snapshot);
    journal.recordPlace();
  } catch (error) {
    warnings.push(`${path} has changed, but opens as it was before: ${causeOf(error)}`);
  }
}
