// Unsaved work on a recording that is not kept under the recording's present name.
import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { optional, syncFolder } from '../../system/index.ts';
import { holderOf } from '../folder/lock-file.ts';
import { WorkFolder } from '../folder/work-folder.ts';
import { headOf, recordingsIn } from '../journal/reading.ts';
import type { Subject } from '../log/entries.ts';
import { callFor } from '../messages.ts';
import { matchesSignature, startsWithAudioOf } from '../sources/changed-recording.ts';
import { isUntouched } from '../sources/facts.ts';

export interface OtherWork {
  readonly folder: WorkFolder;
  /** The paths that it is kept under. */
  readonly paths: readonly string[];
  /** Where its editor last saw those recordings. */
  readonly places: readonly string[];
  /** Whether it is on just these recordings, from when they had other names. */
  readonly isMoved: boolean;
}

/** All work in hand on recordings, but that which is kept under this subject. */
function workOnOthers(subject: Subject): Omit<OtherWork, 'isMoved'>[] {
  const own = WorkFolder.of(subject).path;
  return (optional(() => WorkFolder.all()) ?? []).flatMap((folder) => {
    const head = folder.path === own || folder.isSetAside ? undefined : optional(() => headOf(folder));
    return !head || head.isProject || head.sequence
      ? []
      : { folder, paths: head.paths, places: head.places ?? head.paths };
  });
}

/** Whether the file at `path` is the recording that some work knew at `place`, and not just a copy of it. */
function hasComeFrom(
  place: string,
  path: string,
  subject: Subject,
  { sources, written }: ReturnType<typeof recordingsIn>,
): boolean {
  const known = sources.filter((facts) => facts.path === place);
  const there = fs.statSync(place, { throwIfNoEntry: false });
  if (there && known.some((facts) => isUntouched(there, facts))) return false;
  const isAt = (at: string): boolean =>
    known.some((facts) => startsWithAudioOf(at, facts)) || matchesSignature(at, subject.raw, written);
  return isAt(path) && !(there && isAt(place));
}

/** The unsaved work that has any of these recordings as a track, beside others or under an old name. Best first. */
export function otherWorkOn(subject: Subject): OtherWork[] {
  const found = workOnOthers(subject).flatMap((work) => {
    const { folder, places } = work;
    const described = optional(() => {
      if (folder.isFinished) return undefined;
      const changedMs = fs.statSync(folder.journal).mtimeMs;
      const staying = subject.paths.filter((path) => places.includes(path));
      // A file's change time moves on with whatever is done to it, even a rename.
      const left = places.filter(
        (place) => !staying.includes(place) && !((optional(() => fs.statSync(place).ctimeMs) ?? changedMs) < changedMs),
      );
      const recordings = left.length > 0 ? recordingsIn(folder) : undefined;
      const moved = subject.paths.filter(
        (path) =>
          recordings && !staying.includes(path) && left.some((place) => hasComeFrom(place, path, subject, recordings)),
      );
      const count = staying.length + moved.length;
      const hasNewNames = subject.paths.some((path) => !work.paths.includes(path));
      const isMoved = hasNewNames && count === places.length && count === subject.paths.length;
      return count > 0 ? { ...work, isMoved, changedMs } : undefined;
    });
    return described ?? [];
  });
  return found.sort((a, b) => Number(b.isMoved) - Number(a.isMoved) || b.changedMs - a.changedMs);
}

/** Moves work to `home` if its editor saw its recordings get the names that they have now. */
export function fetchFollowedWork(subject: Subject, home: WorkFolder): void {
  const isIt = ({ folder, places }: Omit<OtherWork, 'isMoved'>): boolean =>
    JSON.stringify(places) === JSON.stringify(subject.paths) && !holderOf(folder.lock);
  optional(() => {
    const work = workOnOthers(subject).find(isIt);
    if (!work || JSON.stringify(work.paths) === JSON.stringify(subject.paths)) return;
    fs.renameSync(work.folder.path, home.path);
    syncFolder(dirname(home.path));
  });
}

/** `names` are the recordings as the user gave them. */
export function otherWorkText({ paths, isMoved }: OtherWork, names: readonly string[], isScript: boolean): string {
  const title = names.map((name) => basename(name)).join(', ');
  if (!isMoved) return `There is unsaved work on ${title} elsewhere; ${callFor(paths)} resumes it`;
  const way = isScript ? `in ${callFor(names)}, the command resume` : 'the command resume';
  return `There is unsaved work under the old name ${paths.join(', ')}; ${way} takes it up`;
}
