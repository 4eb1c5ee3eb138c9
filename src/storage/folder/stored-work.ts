// What lies in the state and cache folders, for the user to look through and clean.

import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import {
  attempt,
  bytesUnder,
  cacheFolder,
  Failure,
  ifPresent,
  namesIn,
  objectionToRemoving,
} from '../../system/index.ts';
import { headOf } from '../journal/reading.ts';
import type { Subject } from '../log/entries.ts';
import { holderOf, holderText } from './lock-file.ts';
import { abandonedFolders, foldersOfScriptTakes } from './temporary.ts';
import { WORK_NAME, WorkFolder } from './work-folder.ts';
import { WriteLock } from './write-lock.ts';

const ID_LENGTH = 8;
const CACHES = ['peaks', 'decoded'];

/** One folder of work. */
export interface StoredWork {
  /** Short, and the same from one listing to the next. */
  readonly id: string;
  readonly folder: WorkFolder;
  /** A leftover has no journal and no take, and so nothing of worth. */
  readonly kind: 'unsaved' | 'takes' | 'undo only' | 'set aside' | 'leftover';
  /** Of its recordings or its project. Undefined if its journal does not say. */
  readonly paths: readonly string[] | undefined;
  readonly sequence: Subject['sequence'];
  readonly changed: Date;
  readonly sizeBytes: number;
  readonly takes: number;
  /** What is going on with a take in it, which must end first. */
  readonly recording: string | undefined;
  /** Who has it open. */
  readonly holder: string | undefined;
}

export interface Cache {
  readonly name: string;
  readonly paths: readonly string[];
  readonly sizeBytes: number;
}

function kindOf(folder: WorkFolder): StoredWork['kind'] {
  // On a disk that is not mounted, nothing can be known of it.
  if (folder.elsewhere && !fs.existsSync(folder.path)) return 'unsaved';
  if (!folder.hasJournal) return folder.hasTakes ? 'takes' : 'leftover';
  return folder.isSetAside ? 'set aside' : folder.isFinished ? 'undo only' : 'unsaved';
}

function describe(folder: WorkFolder): StoredWork {
  const [, key = folder.path.slice(-ID_LENGTH), asideMs] = WORK_NAME.exec(basename(folder.path)) ?? [];
  const holder = holderOf(folder.lock);
  const head = headOf(folder);
  return {
    id: key.slice(0, ID_LENGTH) + (asideMs ? `-${Number(asideMs).toString(36).slice(-5)}` : ''),
    folder,
    kind: kindOf(folder),
    paths: head?.paths,
    sequence: head?.sequence,
    changed: fs.lstatSync(folder.hasJournal ? folder.journal : folder.path).mtime,
    sizeBytes: folder.sizeBytes,
    takes: namesIn(folder.takes).filter((name) => name.endsWith('.wav')).length,
    recording: objectionToRemoving(folder.takes),
    holder: holder && holderText(holder),
  };
}

/** The latest first. */
export function storedWork(): StoredWork[] {
  const all = [...WorkFolder.all(), ...foldersOfScriptTakes()].flatMap((folder) =>
    attempt(folder.path, () => ifPresent(() => describe(folder)) ?? []),
  );
  return all.sort((a, b) => b.changed.getTime() - a.changed.getTime());
}

/** What can be removed at no loss. */
export function caches(): Cache[] {
  const all = CACHES.map((name): [string, string[]] => [name, [join(cacheFolder(), name)]]);
  const temporary = abandonedFolders().flatMap(({ path, elsewhere }) => [elsewhere ?? [], path].flat());
  return [...all, ['temporary', temporary] as const].map(([name, paths]) => ({
    name,
    paths,
    sizeBytes: paths.reduce((sum, path) => sum + bytesUnder(path), 0),
  }));
}

export function removeCache({ paths }: Cache): void {
  for (const path of paths) attempt(`Cannot remove ${path}`, () => fs.rmSync(path, { recursive: true, force: true }));
}

/** Locks a folder, so that no editor opens it meanwhile. Without room for a lock, it is enough that nobody has one. */
function seize(folder: WorkFolder): WriteLock {
  const lock = new WriteLock(folder, []);
  lock.takeIfPossible();
  if (lock.refusal) throw new Failure(`Close the editor first: ${lock.refusal.split(';')[0]}`);
  return lock;
}

export function removeWork({ folder }: StoredWork): void {
  attempt(`Cannot remove ${folder.path}`, () => {
    const objection = objectionToRemoving(folder.takes);
    if (objection) throw new Failure(`Cannot remove ${folder.path}: ${objection}`);
    seize(folder);
    if (folder.hasJournal) folder.removeJournal();
    folder.remove();
    folder.forward(undefined);
  });
}

/** Makes work that was set aside the work in hand. Says whether other work had to be set aside for it. */
export function restoreWork({ folder }: StoredWork): boolean {
  return bringHome(
    folder,
    new WorkFolder(join(dirname(folder.path), WORK_NAME.exec(basename(folder.path))?.[1] as string)),
  );
}

export function checkNotOpen(folder: WorkFolder): void {
  const holder = holderOf(folder.lock);
  if (holder) throw new Failure(`Close the editor first: that work is open in ${holderText(holder)}`);
}

/** Renames a work folder to `home`. Says whether the work that was there had to be set aside. */
export function bringHome(folder: WorkFolder, home: WorkFolder): boolean {
  return attempt(`Cannot restore ${folder.path}`, () => {
    const lock = seize(home);
    const swaps = home.hasJournal || home.hasTakes;
    if (swaps) lock.setAside();
    else home.remove();
    fs.writeFileSync(folder.restored, '', { mode: 0o600 });
    fs.renameSync(folder.path, home.path);
    return swaps;
  });
}
