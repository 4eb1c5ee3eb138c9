// Tells whether a file is one part of a take that its recorder split.
import { closeSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { type AudioFile, DAY_SECONDS, openAudioFile, type RawShape, startTimeOf } from '../../formats/index.ts';
import { callFor } from '../messages.ts';
import { inNaturalOrder, patternOf } from './listing.ts';

/** Recorders split just short of these sizes. */
const SPLIT_BYTES = [2e9, 2 ** 31, 4e9, 2 ** 32];
const SPLIT_REACH = 0.02;
/** A name gives whole seconds. */
const NAME_SLACK_SECONDS = 1;
const MOST_PARTS = 6;
const NUMBERED_PART = /(?:part|pt)[-_ ]?\d+\.\w+$/i;

function headerAt(path: string, raw: RawShape | undefined): AudioFile | undefined {
  try {
    const file = openAudioFile(path, { raw });
    closeSync(file.fd);
    return file;
  } catch {
    return undefined;
  }
}

/** Whether `next` goes on where `file` ends: by their clocks, or without those, by a size or a name that tells of a split. */
function continues(file: AudioFile, next: AudioFile): boolean {
  if (file.sampleRate !== next.sampleRate || file.channels !== next.channels || file.encoding !== next.encoding)
    return false;
  const [name, nextName] = [basename(file.path), basename(next.path)];
  const [from, to] = [
    startTimeOf(name, file.sampleRate, file.metadata),
    startTimeOf(nextName, file.sampleRate, next.metadata),
  ];
  const seconds = file.frames / file.sampleRate;
  if (from && to && from.seconds !== to.seconds) {
    const days =
      from.day === undefined || to.day === undefined || to.day === from.day
        ? Number(to.seconds < from.seconds)
        : to.day - from.day;
    return (
      Math.abs(days * DAY_SECONDS + to.seconds - from.seconds - seconds) <= Math.min(NAME_SLACK_SECONDS, seconds / 2)
    );
  }
  // The channels of one take, each in a file of its own, have one time and one length.
  if (from?.seconds && file.frames === next.frames) return false;
  const isFull = SPLIT_BYTES.some((limit) => Math.abs(1 - (file.sizeBytes ?? 0) / limit) < SPLIT_REACH);
  const stem = basename(name, extname(name));
  return (
    isFull ||
    NUMBERED_PART.test(nextName) ||
    (nextName.startsWith(stem) && /^[-_]0+[12]\./.test(nextName.slice(stem.length)))
  );
}

/** The names of the parts next to a file on one side, nearest first. */
function neighbours(file: AudioFile, names: readonly string[], step: 1 | -1, raw: RawShape | undefined): string[] {
  const found: string[] = [];
  let near = file;
  for (let at = names.indexOf(basename(file.path)) + step; at in names && found.length < MOST_PARTS; at += step) {
    const other = headerAt(join(dirname(file.path), names[at]), raw);
    if (!other || !(step > 0 ? continues(near, other) : continues(other, near))) break;
    found.push(names[at]);
    near = other;
  }
  return found;
}

function namesLike(path: string): string[] {
  const pattern = patternOf(basename(path));
  try {
    return inNaturalOrder(readdirSync(dirname(path)).filter((name) => patternOf(name) === pattern));
  } catch {
    // A folder may be passed through and yet not be listed.
    return [];
  }
}

/** The names of the first parts that follow a file. */
export function laterParts(path: string, raw: RawShape | undefined): string[] {
  const file = headerAt(path, raw);
  return file ? neighbours(file, namesLike(path), 1, raw) : [];
}

/** A line on the other parts of a take, if the file is one of several. */
export function splitTakeWords(file: AudioFile, raw: RawShape | undefined): string | undefined {
  const names = namesLike(file.path);
  const [before, after] = [neighbours(file, names, -1, raw), neighbours(file, names, 1, raw)];
  if (before.length + after.length === 0) return undefined;
  const parts = [...before.reverse(), basename(file.path), ...after].map((name) => join(dirname(file.path), name));
  const isMany = parts.length > MOST_PARTS;
  const call = callFor(isMany ? [dirname(file.path)] : parts, 'end to end');
  return `${file.path} is one part of a split take, with more ${after.length > 0 ? 'after' : 'before'} it. ${call} opens ${isMany ? 'its whole folder' : `all ${parts.length} as one`}`;
}
