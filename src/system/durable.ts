// File operations that a power cut cannot leave half done.

import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { readAt, writeAll } from './bytes.ts';
import { codeOf } from './failure.ts';
import { flushFile, flushFileSync, openToFlush, syncFolder } from './flush.ts';
import { replaceFile } from './replace.ts';
import { Cancelled, type Watcher } from './task.ts';

export const PRIVATE_FILE = 0o600;
export const PRIVATE_FOLDER = 0o700;
/** Ends the name of a file that is not whole yet. */
export const PARTIAL_SUFFIX = '.part';

const COPY_CHUNK_BYTES = 2 ** 21;
/** As many as Node has threads for. Flushes that wait together share one commit of the file system. */
const AT_ONCE = 4;

/** Makes a folder and any above it, each entry durably. */
export function makeFolder(path: string, mode?: number): void {
  if (fs.existsSync(path)) return;
  // A drive that is not there has nothing above it.
  if (dirname(path) !== path) makeFolder(dirname(path), mode);
  try {
    fs.mkdirSync(path, { mode });
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  syncFolder(dirname(path));
}

/** Gives what `read` returns, or undefined if the file is not there. */
export function ifPresent<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

export function namesIn(folder: string): string[] {
  return ifPresent(() => fs.readdirSync(folder)) ?? [];
}

/** Removes what is only in the way. If the file system refuses, it stays for a later try. */
export function discard(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true });
  } catch {
    // Nothing depends on its being gone.
  }
}

/** Differs whenever the file at `path` may. It is empty if there is none. */
export function stampOf(path: string): string {
  const stats = ifPresent(() => fs.statSync(path, { throwIfNoEntry: false }));
  return stats ? `${stats.size} ${stats.mtimeMs}` : '';
}

/** The bytes in all the files under a path. */
export function bytesUnder(path: string): number {
  const stats = ifPresent(() => fs.lstatSync(path));
  if (!stats?.isDirectory()) return stats?.size ?? 0;
  return namesIn(path).reduce((sum, name) => sum + bytesUnder(join(path, name)), 0);
}

/** A new file beside `target`. It never opens what is there already, which might be a link to elsewhere. */
function openPart(target: string, mode: number | undefined): number {
  fs.rmSync(target + PARTIAL_SUFFIX, { force: true });
  return fs.openSync(target + PARTIAL_SUFFIX, 'wx', mode);
}

/** Puts a whole, flushed file in place of whatever is at `path`. The caller flushes the folder. */
export function writeWhole(path: string, bytes: Uint8Array, mode?: number): void {
  fillWhole(path, mode, (fd) => writeAll(fd, bytes));
}

/** As `copyWhole`, for a process that is ending and cannot wait. */
export function copyWholeSync(from: number, target: string, mode?: number): void {
  const chunk = Buffer.alloc(COPY_CHUNK_BYTES);
  fillWhole(target, mode, (fd) => {
    for (let done = 0, read = chunk.length; read === chunk.length; done += read) {
      read = readAt(from, chunk, done);
      writeAll(fd, chunk.subarray(0, read));
    }
  });
}

function fillWhole(path: string, mode: number | undefined, fill: (fd: number) => void): void {
  const fd = openPart(path, mode);
  try {
    fill(fd);
    flushFileSync(fd);
    replaceFile(path + PARTIAL_SUFFIX, path);
  } catch (error) {
    discard(path + PARTIAL_SUFFIX);
    throw error;
  } finally {
    fs.closeSync(fd);
  }
}

/** Flushes a file or a folder off this thread. One that has been removed needs no flush. */
export async function flushPath(path: string): Promise<void> {
  const fd = ifPresent(() => openToFlush(path));
  if (fd === undefined) return;
  try {
    await flushFile(fd);
  } catch (error) {
    if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'ENOTSUP') throw error;
  } finally {
    fs.closeSync(fd);
  }
}

/** Runs `action` on a few items at a time. After a failure it starts no more, and waits for those under way. */
export async function fewAtOnce<Item>(items: readonly Item[], action: (item: Item) => Promise<void>): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) await action(items[next++]).catch((e) => failures.push(e));
  };
  await Promise.all(Array.from({ length: AT_ONCE }, lane));
  if (failures.length > 0) throw failures[0];
}

export function checkCancelled(watcher: Watcher | undefined): void {
  if (watcher?.signal.aborted) throw new Cancelled('Cancelled');
}

/** Copies an open file to `target`, whole and flushed, leaving holes as holes. The caller flushes the folder. */
export async function copyWhole(from: number, target: string, mode?: number, watcher?: Watcher): Promise<void> {
  const { size } = fs.fstatSync(from);
  const chunk = Buffer.alloc(Math.min(size, COPY_CHUNK_BYTES));
  const hole = Buffer.alloc(chunk.length);
  const fd = openPart(target, mode);
  try {
    let done = 0;
    while (done < size) {
      checkCancelled(watcher);
      const { bytesRead } = await promisify(fs.read)(from, chunk, 0, Math.min(chunk.length, size - done), done);
      if (bytesRead === 0) break;
      const empty = bytesRead === hole.length && chunk.equals(hole);
      done += empty ? bytesRead : (await promisify(fs.write)(fd, chunk, 0, bytesRead, done)).bytesWritten;
      watcher?.progress(done / size);
    }
    fs.ftruncateSync(fd, done);
    await flushFile(fd);
    replaceFile(target + PARTIAL_SUFFIX, target);
  } catch (error) {
    discard(target + PARTIAL_SUFFIX);
    throw error;
  } finally {
    fs.closeSync(fd);
  }
}

/** Gives a file a second name, `target`: by a hard link where the file system allows one, and otherwise by a copy. */
export async function linkWhole(path: string, target: string, mode?: number, watcher?: Watcher): Promise<void> {
  await flushPath(path);
  try {
    fs.linkSync(path, target);
  } catch {
    const fd = fs.openSync(path, 'r');
    await copyWhole(fd, target, mode, watcher).finally(() => fs.closeSync(fd));
  }
}

/** Changes a file's mode, where the file system has modes and the file is the user's own. */
export function setMode(path: string, mode: number): void {
  try {
    fs.chmodSync(path, mode);
  } catch {
    // The mode of its folder still holds.
  }
}
