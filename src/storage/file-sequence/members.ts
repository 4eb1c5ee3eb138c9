// Opens the files of a sequence: a few as recordings of their own, and many as the parts of joined sources.
import { join, relative, sep } from 'node:path';
import { type FileMarker, loadAudioFile, type OpenOptions, type StartTime, startTimeOf } from '../../formats/index.ts';
import { Cancelled, causeOf, checkCancelled, Failure, type Watcher } from '../../system/index.ts';
import { joinedFile } from '../sources/joined-source.ts';
import { SourceFile } from '../sources/source-file.ts';
import type { Catalogue, Entry } from './catalogue.ts';

/** Up to this many files are each held open and watched. That takes two descriptors a file. */
export const MOST_HELD_FILES = 32;
/**
 * A joined source ends after about this many files, at one chosen by its audio alone. So a folder that gains or loses
 * files at its ends keeps the cached peaks of all the sources between.
 */
const USUAL_PARTS = 1024;
const [FEWEST_PARTS, MOST_PARTS] = [128, 4096];
/** So many files are named, and the rest are counted. */
const MOST_NAMED = 10;

/** One file of a sequence, as a run of a source. */
export interface Member {
  /** Relative to the root of the sequence. */
  readonly name: string;
  readonly source: SourceFile;
  readonly startFrame: number;
  readonly frames: number;
  readonly start?: StartTime;
  readonly markers?: readonly FileMarker[];
}

export function firstFew(lines: readonly string[], what: string): string[] {
  return lines.length > MOST_NAMED
    ? [...lines.slice(0, MOST_NAMED), `${lines.length - MOST_NAMED} more files ${what}`]
    : [...lines];
}

/** How a file is named to the user: from the current folder if it lies under that. */
export function shownPath(root: string, name: string): string {
  const near = relative('.', join(root, name));
  return near.startsWith(`..${sep}`) ? join(root, name) : near;
}

/** The indices of the entries of each joined source. */
function groupsOf(entries: readonly Entry[]): number[][] {
  const [groups, open]: [number[][], (number[] | undefined)[]] = [[], []];
  // The first file gives the project its metadata, and so is opened whole.
  const first = entries.findIndex(({ shape }) => shape >= 0);
  for (let index = first + 1; index < entries.length; index++) {
    const { shape, spot } = entries[index];
    if (shape < 0) continue;
    const group = open[shape] ?? groups[groups.push([]) - 1];
    group.push(index);
    const ends = group.length === MOST_PARTS || (group.length >= FEWEST_PARTS && (spot >>> 8) % USUAL_PARTS === 1);
    open[shape] = ends ? undefined : group;
  }
  return groups;
}

export function heldMember(name: string, source: SourceFile): Member {
  const { frames, sampleRate, metadata, markers } = source.file;
  return { name, source, startFrame: 0, frames, start: startTimeOf(name, sampleRate, metadata), markers };
}

/** The members in order, with a line for each file that was skipped or has something wrong with it. */
export async function openMembers(
  catalogue: Catalogue,
  entries: readonly Entry[],
  { raw, readOnly, follow, watcher }: OpenOptions & { watcher?: Watcher },
): Promise<{ members: Member[]; skipped: string[]; flawed: string[] }> {
  const { root } = catalogue;
  const opened = new Array<Member | undefined>(entries.length);
  const [skipped, flawed]: string[][] = [[], []];
  const sequenceFrames = entries.reduce((sum, { frames }) => sum + frames, 0);
  for (const group of groupsOf(entries)) {
    const parts = group.map((index) => entries[index]);
    const source = new SourceFile(joinedFile(root, catalogue.shapeOf(parts[0]), parts, sequenceFrames), { raw });
    let startFrame = 0;
    for (const index of group) {
      const { name, frames, start, markers, warnings } = entries[index];
      opened[index] = { name, source, startFrame, frames, start, markers };
      startFrame += frames;
      if (warnings) flawed.push(`${shownPath(root, name)}: ${warnings.join('; ')}`);
    }
  }
  for (let index = 0; index < entries.length; index++) {
    if (opened[index]) continue;
    const { name } = entries[index];
    try {
      checkCancelled(watcher);
      const file = await loadAudioFile(shownPath(root, name), {
        raw,
        readOnly,
        watcher,
        follow: follow && index === entries.length - 1,
      });
      opened[index] = heldMember(name, new SourceFile(file, { raw }));
      if (file.warnings.length > 0) flawed.push(`${file.path}: ${file.warnings.join('; ')}`);
    } catch (error) {
      // A sound file is not passed over for want of descriptors, since the sequence would then be wrong.
      if (error instanceof Failure && !(error instanceof Cancelled) && !/too many open files/i.test(error.message)) {
        skipped.push(`Skipped ${causeOf(error)}`);
        continue;
      }
      for (const source of new Set(opened.map((member) => member?.source))) source?.close();
      throw error;
    }
  }
  return { members: opened.filter((member) => member !== undefined), skipped, flawed };
}
