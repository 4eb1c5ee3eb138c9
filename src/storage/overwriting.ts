// What it takes to write over a recording that is being read, and to open it again afterwards.
import fs from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { describeAudioFile, loadAudioFile, type RawShape } from '../formats/index.ts';
import { type Project, projectChannels, projectFrames, projectOf } from '../project/index.ts';
import { Cancelled, causeOf, Failure, syncFolder, type Watcher } from '../system/index.ts';
import { checkSubfolders, partsOf } from './archive/layout.ts';
import type { Contents } from './contents.ts';
import { ifPresent, linkWhole, makeFolder, PRIVATE_FILE, PRIVATE_FOLDER, setMode, stampOf } from './durable.ts';
import type { Custody } from './folder/custody.ts';
import { realPathOf } from './folder/work-folder.ts';
import { followedBy } from './open/loading.ts';
import { copiesWantedByProjects, copiesWantedByWork } from './sources/dependants.ts';
import { isUntouched } from './sources/facts.ts';
import { Source } from './sources/source.ts';

/** Where this work keeps old audio: with its project if it has one, since the saved state needs the audio too. */
function keepingFolder(custody: Custody): string | undefined {
  if (!custody.archive) return custody.journalled ? custody.subfolder('sources') : undefined;
  checkSubfolders(custody.archive.path);
  return partsOf(custody.archive.path).sources;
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

function isSoleRecording({ subject, archive, journalled }: Custody, path: string): boolean {
  return journalled && !archive && subject.paths.length === 1 && subject.paths[0] === path;
}

/**
 * Gives the file at `path` a second name wherever it is needed, and returns those in the state folder.
 * A copy is found by its name alone, so there is no record that a crash could leave out of step.
 */
async function keepOldFile(custody: Custody, readers: Source[], path: string, watcher?: Watcher): Promise<string[]> {
  if (readers.length > 0 && !custody.archive) custody.record();
  const folder = readers.length > 0 ? keepingFolder(custody) : undefined;
  custody.flush();
  const own = folder ? readers.map(({ key }) => join(folder, key)) : [];
  const others = copiesWantedByWork(path, custody.folder);
  const privateCopies = custody.archive ? others : [...own, ...others];
  const keepAs = async (copy: string): Promise<void> => {
    const isPrivate = privateCopies.includes(copy);
    makeFolder(dirname(copy), isPrivate ? PRIVATE_FOLDER : undefined);
    fs.rmSync(copy, { force: true });
    await linkWhole(path, copy, isPrivate ? PRIVATE_FILE : undefined, watcher);
    syncFolder(dirname(copy));
  };
  for (const copy of [...own, ...others]) await keepAs(copy);
  for (const copy of await copiesWantedByProjects(path, custody.archive?.path)) {
    // A project that may not be written to must not stand in the way. It reports the recording as rewritten.
    await keepAs(copy).catch((error: unknown) => {
      if (error instanceof Cancelled) throw error;
    });
  }
  for (const source of readers) if (folder) source.copy = join(folder, source.key);
  return privateCopies;
}

/** Notes what the work's own recording holds now, which decides how it opens next time. */
async function noteNewFile(contents: Contents, path: string): Promise<void> {
  const { current } = contents.history;
  const isMix = await holdsMixOf(path, current.project);
  contents.saved = isMix ? current : undefined;
  contents.partlyWritten = isMix ? undefined : stampOf(path);
  if (isMix) contents.written = stampOf(path);
}

/** Calls `publish`, which renames a new file over `name`, once the old audio is safe. */
export async function overwrite(
  contents: Contents,
  custody: Custody,
  { name, publish, watcher }: { name: string; publish: () => void; watcher?: Watcher },
): Promise<void> {
  const path = realPathOf(name);
  const old = ifPresent(() => fs.statSync(path));
  if (!old) return publish();
  const parts = custody.archive ? Object.values(partsOf(custody.archive.path)) : [];
  if (parts.some((part) => (path + sep).startsWith(part + sep))) {
    throw new Failure(`Cannot write ${name}: it is a part of the project`);
  }
  // Sources that no step uses now count too: the saved project may use them.
  const readers = contents.sources.filter(
    (source) => !source.copy && !source.file.fault && source.isAt(path) && (source.path === path || source.displaced),
  );
  if (readers.length > 0 || custody.subject.paths.includes(path)) custody.tenure.check();
  const privateCopies = await keepOldFile(custody, readers, path, watcher).catch((error: unknown) => {
    if (error instanceof Failure) throw error;
    const way = custody.archive || readers.length === 0 ? '' : '; save first, and the project keeps it';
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
      if (isSoleRecording(custody, path)) await noteNewFile(contents, path);
      custody.note();
    }
  }
}

/**
 * After a work on one recording has been resumed: if the recording was overwritten with audio that the history does
 * not know, that audio becomes a step of its own. So the file opens as it is, and undo goes back to the old one.
 */
export async function catchUpWithFile(
  contents: Contents,
  custody: Custody,
  { raw, readOnly }: { readonly raw?: RawShape; readonly readOnly?: boolean },
  warnings: string[],
): Promise<void> {
  const [path] = custody.subject.paths;
  if (!isSoleRecording(custody, path)) return;
  const there = contents.usedSources.filter((source) => source.path === path);
  const stamp = stampOf(path);
  if (!there.some(({ copy }) => copy) || stamp === '' || stamp === contents.written) return;
  if (there.some((source) => source.isAt(path) || isUntouched(fs.statSync(path), source.describe()))) return;
  try {
    const file = await loadAudioFile(path, { raw, readOnly });
    contents.sources.push(new Source(file, { raw }));
    const snapshot = {
      ...followedBy(contents.snapshot, `overwrite of ${basename(path)}`, projectOf([file])),
      written: stamp,
    };
    if (!custody.tenure.refusal)
      custody.record((draft) => draft.addStep(snapshot.index, snapshot.steps[snapshot.index]));
    contents.replace(snapshot);
    custody.note();
  } catch (error) {
    warnings.push(`${path} has changed, but opens as it was before: ${causeOf(error)}`);
  }
}
