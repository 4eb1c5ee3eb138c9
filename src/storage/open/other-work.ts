// Unsaved work on a recording that opening it does not bring up by itself.

import fs from 'node:fs';
import { basename } from 'node:path';
import type { AudioFile } from '../../formats/index.ts';
import { optional } from '../../system/index.ts';
import { WorkFolder } from '../folder/work-folder.ts';
import { openingOf } from '../journal/reading.ts';
import type { Subject } from '../log/entries.ts';
import { callFor } from '../messages.ts';
import { holdsAudioOf } from '../sources/changed-recording.ts';
import { differenceOf, isUntouched, type SourceFacts } from '../sources/facts.ts';

export interface OtherWork {
  readonly folder: WorkFolder;
  /** The paths that it is kept under. */
  readonly paths: readonly string[];
  /** Whether it is on just these recordings, from when they had other names. */
  readonly isMoved: boolean;
}

/** Whether the file that is open is the recording that `facts` describe, which has left the path `old`. */
function wasMoved(file: AudioFile, facts: SourceFacts, old: string): boolean {
  const there = fs.statSync(old, { throwIfNoEntry: false });
  if (there && isUntouched(there, facts)) return false;
  if (differenceOf(file, facts)) return false;
  // If the old file was only touched, this one is a copy.
  return !there || !holdsAudioOf(old, facts);
}

/** The unsaved work that has any of these files as a track, together with others or under an old name. Latest first. */
export function otherWorkOn(subject: Subject, files: readonly AudioFile[]): OtherWork[] {
  const own = WorkFolder.of(subject).path;
  const found = (optional(() => WorkFolder.all()) ?? []).flatMap((folder) => {
    const work = optional(() => {
      if (folder.path === own || folder.isSetAside || folder.isFinished) return undefined;
      const { head, sources } = openingOf(folder);
      if (!head || head.isProject || head.sequence) return undefined;
      const moved = files.filter((file) =>
        sources.slice(0, head.paths.length).some((facts, at) => {
          const old = head.paths.includes(facts.path) ? facts.path : head.paths[at];
          return !subject.paths.includes(old) && wasMoved(file, facts, old);
        }),
      ).length;
      const staying = subject.paths.filter((path) => head.paths.includes(path)).length;
      if (moved + staying === 0) return undefined;
      const isMoved = moved > 0 && [subject.paths.length, moved + staying].every((n) => n === head.paths.length);
      return { folder, paths: head.paths, isMoved, changedMs: fs.statSync(folder.journal).mtimeMs };
    });
    return work ?? [];
  });
  return found.sort((a, b) => Number(b.isMoved) - Number(a.isMoved) || b.changedMs - a.changedMs);
}

/** `names` are the recordings as the user gave them. */
export function otherWorkText({ paths, isMoved }: OtherWork, names: readonly string[], isScript: boolean): string {
  const title = names.map((name) => basename(name)).join(', ');
  if (!isMoved) return `There is unsaved work on ${title} elsewhere; ${callFor(paths)} resumes it`;
  const way = isScript ? `in ${callFor(names)}, the command resume` : 'the command resume';
  return `There is unsaved work under the old name ${paths.join(', ')}; ${way} takes it up`;
}
