// What must not be written over or removed, whatever flag was given. Every file that a user names passes here.

import fs from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { ifPresent } from './durable.ts';
import { attempt, codeOf, Failure, UNDECODED } from './failure.ts';
import { realPathOf } from './files.ts';
import { stateFolder } from './folders.ts';
import { writerOf } from './writers.ts';

/** The names that a project has for its own parts. Other files in its folder are the user's. */
const PROJECT_PARTS = /^(project\.json|history|blocks|sources)$/i;
/** A script's temporary folder, and work that a setting has put elsewhere. */
const WORK_ELSEWHERE = /^trimbin-(\d+|work)-[0-9a-f]{12}$/;
const AUDIO_MARKS = /^((RIFF|RIFX|RF64|BW64).{4}WAVE|FORM.{4}AIF|riff\.|fLaC|OggS|ID3[^ -~]|caff\0|.{4}ftyp)/s;

function startOf(path: string): string {
  try {
    const fd = fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
    const bytes = Buffer.alloc(256);
    try {
      return bytes.toString('latin1', 0, fs.readSync(fd, bytes));
    } finally {
      fs.closeSync(fd);
    }
  } catch {
    return '';
  }
}

function isProject(folder: string): boolean {
  const manifest = join(folder, 'project.json');
  return /\.trimbin$/i.test(folder) ? fs.existsSync(manifest) : startOf(manifest).includes('"trimbin project"');
}

/** Which of trimbin's own stores a real path lies in, to follow a colon. */
function storeAround(path: string): string | undefined {
  const [top] = relative(realPathOf(stateFolder()), path).split(sep);
  const inWork = "it is in trimbin's folder of unsaved work";
  if (top === 'work' || top === 'recordings') return inWork;
  for (let at = path; dirname(at) !== at; at = dirname(at)) {
    const folder = dirname(at);
    if (WORK_ELSEWHERE.test(basename(folder))) return inWork;
    if (PROJECT_PARTS.test(basename(at)) && isProject(folder)) return `it is a part of the project ${folder}`;
  }
  return undefined;
}

/** Root may write to any file, and anyone may rename over one, so the system would not object by itself. */
function isWriteProtected(path: string, { mode }: fs.Stats): boolean {
  try {
    fs.accessSync(path, fs.constants.W_OK);
    return (mode & 0o222) === 0;
  } catch (error) {
    return codeOf(error) === 'EACCES' || codeOf(error) === 'EPERM';
  }
}

function objectionTo(name: string, isAudio: boolean): string | undefined {
  const path = realPathOf(name);
  const stats = ifPresent(() => fs.statSync(path));
  if (!stats && basename(name).includes(UNDECODED)) return 'its name is not UTF-8';
  if (!stats?.isFile()) return storeAround(path);
  return (
    writerOf(stats) ??
    storeAround(path) ??
    (isWriteProtected(path, stats) ? 'it is write-protected' : undefined) ??
    (!isAudio && AUDIO_MARKS.test(startOf(path)) ? 'it is a recording, and what would replace it is not' : undefined)
  );
}

/** Fails unless a file may be made at `name`, or put in place of what is there now. `isAudio` is of the new file. */
export function guardWrite(name: string, isAudio: boolean): void {
  const objection = attempt(`Cannot write ${name}`, () => objectionTo(name, isAudio));
  if (objection) throw new Failure(`Cannot write ${name}: ${objection}`);
}

/** Fails unless a project may be saved at `name`. */
export function guardProject(name: string): void {
  const objection = attempt(`Cannot write ${name}`, () => {
    const manifest = join(name, 'project.json');
    const stats = ifPresent(() => fs.statSync(manifest));
    return storeAround(realPathOf(name)) ?? (stats && isWriteProtected(manifest, stats) && 'it is write-protected');
  });
  if (objection) throw new Failure(`Cannot write ${name}: ${objection}`);
}

/** Why a folder must not be removed now: what is going on with a file in it. */
export function objectionToRemoving(folder: string): string | undefined {
  for (const name of ifPresent(() => fs.readdirSync(folder)) ?? []) {
    const stats = ifPresent(() => fs.statSync(join(folder, name)));
    const writer = stats?.isFile() && writerOf(stats);
    if (writer) return writer.replace(/^it\b/, name);
  }
  return undefined;
}
