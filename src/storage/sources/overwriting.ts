// What it takes to write over a recording that is being read, and to open it again afterwards.

import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describeAudioFile, loadAudioFile, type RawShape } from '../../formats/index.ts';
import { type Project, projectChannels, projectFrames, projectOf } from '../../project/index.ts';
import {
  Cancelled,
  causeOf,
  Failure,
  ifPresent,
  isSameFile,
  linkWhole,
  makeFolder,
  PRIVATE_FILE,
  PRIVATE_FOLDER,
  realPathOf,
  setMode,
  syncFolder,
  type Watcher,
} from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import { followedBy } from '../open/history-reading.ts';
import { checkSubfolders, projectPaths } from '../saved/layout.ts';
import type { WorkState } from '../work-state.ts';
import { checkRecordingUnchanged, holdsAudioOf, matchesSignature, signatureOf } from './changed-recording.ts';
import { copiesWantedByProjects, copiesWantedByWork } from './dependants.ts';
import { SourceFile } from './source-file.ts';

/** In place of a signature: another program has replaced the recording, and the work goes on with the old audio. */
export const REPLACED = 'replaced';

/** Where this work keeps old audio: with its project if it has one, since the saved state needs the audio too. */
export function keepingFolder(journal: Journal): string | undefined {
  if (!journal.project || !fs.existsSync(projectPaths(journal.project.path).sources))
    return journal.isEnabled ? journal.subfolder('sources') : undefined;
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

function isSoleRecording({ subject, places, project, isEnabled }: Journal, path: string): boolean {
  return isEnabled && !project && !subject.sequence && places.length === 1 && places[0] === path;
}

async function keepAs(path: string, copy: string, isPrivate: boolean, watcher?: Watcher): Promise<void> {
  makeFolder(dirname(copy), isPrivate ? PRIVATE_FOLDER : undefined);
  fs.rmSync(copy, { force: true });
  await linkWhole(path, copy, isPrivate ? PRIVATE_FILE : undefined, watcher);
  syncFolder(dirname(copy));
}

/** Keeps the file at `path` for the work and the projects that read it, but for `own`. Returns the copies for work. */
export async function keepForOthers(path: string, own?: Journal, watcher?: Watcher): Promise<string[]> {
  if (!fs.existsSync(path)) return [];
  const forWork = copiesWantedByWork(path, own?.folder);
  for (const copy of forWork) await keepAs(path, copy, true, watcher);
  for (const copy of await copiesWantedByProjects(path, own?.project?.path)) {
    // A project that may not be written to must not stand in the way. It reports the recording as rewritten.
    await keepAs(path, copy, false, watcher).catch((error: unknown) => {
      if (error instanceof Cancelled) throw error;
    });
  }
  return forWork;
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
  for (const copy of own) await keepAs(path, copy, !journal.project, watcher);
  const others = await keepForOthers(path, journal, watcher);
  for (const source of readers) if (folder) source.copy = join(folder, source.key);
  return journal.project ? others : [...own, ...others];
}

/** Notes what the work's own recording holds now, which decides how it opens next time. */
async function noteNewFile(state: WorkState, path: string): Promise<void> {
  const { current } = state.history;
  const isMix = await holdsMixOf(path, current.project);
  state.saved = isMix ? current : undefined;
  state.partlyWritten = isMix ? undefined : state.ownWrites.get(path);
  if (isMix) state.written = state.ownWrites.get(path);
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
  checkRecordingUnchanged(state, name, false);
  // Sources that no step uses now count too: the saved project may use them.
  const readers = state.sources.filter(
    (source) => !source.copy && !source.file.fault && source.isAt(path) && (source.path === path || source.displaced),
  );
  if (readers.length > 0 || journal.places.includes(path)) journal.lock.check();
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
    if (
      !isSameFile(
        ifPresent(() => fs.statSync(path)),
        old,
      )
    ) {
      for (const source of readers) source.giveUpPath();
      const replaced = state.sources.find((source) => source.path === path || source.firstPath === path);
      if (replaced) state.ownWrites.set(path, signatureOf(path, journal.subject.raw));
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
  const [path] = journal.places;
  if (!isSoleRecording(journal, path)) return;
  const [name] = journal.subject.paths;
  if (name !== path && fs.existsSync(name))
    warnings.push(`These edits are on ${path}, and ${name} is now another recording; --fresh opens that`);
  const there = state.usedSources.filter((source) => source.path === path);
  const isOnOldAudio = there.length === 0 ? state.usedSources.length > 0 : there.some(({ copy }) => copy);
  if (!isOnOldAudio || !fs.existsSync(path) || matchesSignature(path, raw, state.written)) return;
  if (state.usedSources.some((source) => source.isAt(path) || holdsAudioOf(path, source.describe()))) return;
  const { isOnDisk } = state;
  // The first release noted no fingerprint, so there the size has to do.
  if (!isOnDisk && /^\d+ \S+$/.test(state.written ?? '') && state.written?.startsWith(`${fs.statSync(path).size} `))
    return;
  if (there.length === 0 || (state.written === REPLACED && !isOnDisk)) {
    warnings.push(`These edits are on the old audio, and ${path} is now another recording; --fresh opens that`);
    return;
  }
  if (!isOnDisk)
    warnings.push(`${basename(path)} was replaced, and opens as it is now; undo goes back to the unsaved work`);
  try {
    const file = await loadAudioFile(path, { raw, readOnly });
    state.sources.push(new SourceFile(file, { raw }));
    const snapshot = {
      ...followedBy(state.snapshot, `overwrite of ${basename(path)}`, projectOf([file])),
      written: signatureOf(path, raw),
    };
    if (!journal.lock.refusal) journal.recordStep(snapshot.index, snapshot.steps[snapshot.index]);
    state.replace(snapshot);
    journal.recordPlace();
  } catch (error) {
    warnings.push(`${path} has changed, but opens as it was before: ${causeOf(error)}`);
  }
}
