// The files and the ways to open, name and replace them that not every system has.

import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { Failure } from './failure.ts';
import { onWindows } from './platform.ts';
import { optional } from './processes.ts';

/** Only Linux opens /dev/fd/N anew. macOS would share the position with this process, and Windows has no such name. */
function reopensDescriptors(): boolean {
  return process.platform === 'linux';
}

/** The path of each file that has been opened, by its descriptor. */
export type OpenPaths = Map<number, string>;

const OPEN_PATHS = 'open paths';

/** Undefined where no path is needed. */
export function openPaths(): OpenPaths | undefined {
  if (reopensDescriptors()) return undefined;
  if (!getEnvironmentData(OPEN_PATHS)) takeOpenPaths(new Map());
  return getEnvironmentData(OPEN_PATHS) as OpenPaths;
}

export function takeOpenPaths(paths: OpenPaths): void {
  setEnvironmentData(OPEN_PATHS, paths);
}

/** Lets `handedPath` name an open file, in this thread and in those that it starts from now on. */
export function rememberPath(fd: number, path: string): number {
  openPaths()?.set(fd, resolve(path));
  return fd;
}

/** The name by which a child process opens the file `fd`, which it is also handed as its descriptor 3. */
export function handedPath(fd: number): string {
  if (reopensDescriptors()) return '/dev/fd/3';
  const path = `${openPaths()?.get(fd)}`;
  const there = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  if (there?.ino !== fs.fstatSync(fd, { bigint: true }).ino) throw new Failure(`${path} has been moved or replaced`);
  return path;
}

/** It does not wait for a writer if the path is a named pipe. */
export function openToRead(path: string): number {
  return rememberPath(fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0)), path);
}

/** An empty private file that can be handed to a child process. Unless it is `named`, not even a kill leaves it on Linux. */
export function openScratchFile(named = false): { readonly fd: number; readonly path: string; close(): void } {
  const folder = fs.mkdtempSync(join(tmpdir(), 'trimbin-'));
  const remove = (): void => fs.rmSync(folder, { recursive: true, force: true });
  const path = join(folder, 'scratch');
  const fd = rememberPath(fs.openSync(path, 'w+', 0o600), path);
  if (reopensDescriptors() && !named) remove();
  return {
    fd,
    path,
    close() {
      fs.closeSync(fd);
      remove();
    },
  };
}

/** Whether something is at the path, and belongs to this user. Windows gives each user a temporary folder apart. */
export function isOwnFile(path: string): boolean {
  return fs.lstatSync(path, { throwIfNoEntry: false })?.uid === (process.getuid?.() ?? 0);
}

/** A double cannot hold all of NTFS's number for a file, so there its time of creation tells neighbours apart. */
export function isSameFile(one: fs.Stats | undefined, other: fs.Stats | undefined): boolean {
  if (!one || !other || one.ino !== other.ino || one.dev !== other.dev) return false;
  return !onWindows() || Number.isSafeInteger(one.ino) || one.birthtimeMs === other.birthtimeMs;
}

export function namesStandardOutput(path: string): boolean {
  return path === '-' || path === '/dev/stdout';
}

/** Where a program is on the PATH. Windows starts only these two kinds without a shell. */
export function findProgram(name: string): string | undefined {
  const names = onWindows() ? [`${name}.exe`, `${name}.com`] : [name];
  const folders = (process.env.PATH ?? '').split(delimiter).map((folder) => folder.replace(/^"(.*)"$/, '$1'));
  return folders.flatMap((folder) => names.map((one) => join(folder, one))).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.X_OK);
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The absolute path with links followed, as far as it exists. */
export function realPathOf(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch {
    const absolute = resolve(path);
    return dirname(absolute) === absolute ? absolute : join(realPathOf(dirname(absolute)), basename(absolute));
  }
}

/** Where an open file or folder is now. Undefined if it has been removed, or has gone where this system cannot tell. */
export function pathOfOpenFile(fd: number, oldPath: string): string | undefined {
  const own = fs.fstatSync(fd);
  const isIt = (path: string): boolean =>
    isSameFile(
      optional(() => fs.lstatSync(path)),
      own,
    );
  if (isIt(oldPath)) return oldPath;
  const folder = dirname(oldPath);
  const places = optional(() =>
    reopensDescriptors()
      ? [fs.readlinkSync(`/proc/self/fd/${fd}`)]
      : fs.readdirSync(folder).map((name) => join(folder, name)),
  );
  return places?.find(isIt);
}

/** Makes `link` lead to a folder. Anyone may make a junction on Windows. */
export function linkFolder(folder: string, link: string): void {
  fs.symlinkSync(folder, link, 'junction');
}
