// A file of decoded audio is a page that lists the warnings of its decoding, as JSON, and then the samples.
// It has a temporary name until it is whole and flushed, so one that has its final name can be trusted.

import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  attempt,
  cacheFolder,
  codeOf,
  flushFileSync,
  isCount,
  isText,
  listOf,
  parseShaped,
  readAt,
  writeAll,
} from '../../system/index.ts';

export const AUDIO_OFFSET_BYTES = 4096;
const DEFAULT_LIMIT_MB = 4000;
/** A temporary file that has not been written to for this long was left by a process that was killed. */
const ABANDONED_MS = 10 * 60_000;
const OWN_NAME = /^v\d+-[\w-]+\.(pcm|part)$/;
const SEAL = { sizeBytes: isCount, warnings: listOf(isText) };

let made = 0;

function folder(): string {
  return join(cacheFolder(), 'decoded');
}

/** The cache is there to save time, so none of its failures is one of the user's. */
function unlessFailing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!codeOf(error)) throw error;
    return undefined;
  }
}

function limitBytes(): number {
  const megabytes = Number(process.env.TRIMBIN_DECODED_CACHE_MB || Number.NaN);
  return 1e6 * (megabytes >= 0 ? megabytes : DEFAULT_LIMIT_MB);
}

/** Removes the files that were used longest ago until the rest fit. Whoever has one open can go on reading it. */
function prune(): void {
  const files = fs.readdirSync(folder()).flatMap((name) => {
    const stats = OWN_NAME.test(name) && fs.statSync(join(folder(), name), { throwIfNoEntry: false });
    return stats ? [{ name, sizeBytes: stats.size, usedMs: stats.mtimeMs }] : [];
  });
  let freeBytes = limitBytes();
  for (const { name, sizeBytes, usedMs } of files.sort((a, b) => b.usedMs - a.usedMs)) {
    const whole = name.endsWith('.pcm');
    if (whole ? sizeBytes > freeBytes : usedMs < Date.now() - ABANDONED_MS)
      fs.rmSync(join(folder(), name), { force: true });
    else if (whole) freeBytes -= sizeBytes;
  }
}

/** Opens what an earlier decoding left, if it is there and whole. */
export function openDecoded(key: string): { fd: number; warnings: string[] } | undefined {
  const fd = unlessFailing(() => fs.openSync(join(folder(), `${key}.pcm`), 'r'));
  if (fd === undefined) return undefined;
  const found = unlessFailing(() => {
    const page = Buffer.alloc(AUDIO_OFFSET_BYTES);
    readAt(fd, page, 0);
    const seal = parseShaped<{ sizeBytes: number; warnings: string[] }>(page.toString().split('\0', 1)[0], SEAL);
    return seal?.sizeBytes === fs.fstatSync(fd).size ? { fd, warnings: seal.warnings } : undefined;
  });
  if (found) unlessFailing(() => fs.futimesSync(fd, new Date(), new Date()));
  else fs.closeSync(fd);
  return found;
}

/** Marks a file as whole, and flushes it. */
export function sealDecoded(fd: number, warnings: readonly string[]): void {
  const page = JSON.stringify({
    sizeBytes: fs.fstatSync(fd).size,
    warnings: warnings.map((line) => line.slice(0, 200)),
  });
  writeAll(fd, Buffer.from(page).subarray(0, AUDIO_OFFSET_BYTES), 0);
  flushFileSync(fd);
}

/** A file to decode into. It has a descriptor for each side, since the reader may leave before the writer has. */
export class DecodedFile {
  readonly writeFd: number;
  readonly readFd: number;
  /** Whether it is to stay in the cache. If not, it has no name, and goes with its last descriptor. */
  readonly kept: boolean;
  private readonly path: string;
  private readonly remove = (): void => void unlessFailing(() => fs.rmSync(this.path, { force: true }));

  constructor(
    private readonly key: string,
    expectedBytes: number,
    keep: boolean,
  ) {
    const name = `${key}-${process.pid}-${Date.now()}-${made++}.part`;
    // The cache folder is tried first even for a file that will not stay, because /tmp is often held in memory.
    const inCache = unlessFailing(() => {
      if (keep) fs.mkdirSync(folder(), { recursive: true, mode: 0o700 });
      return fs.openSync(join(folder(), name), 'wx', 0o600);
    });
    this.path = join(inCache === undefined ? tmpdir() : folder(), name);
    this.writeFd = inCache ?? attempt(`Cannot decode into ${tmpdir()}`, () => fs.openSync(this.path, 'wx', 0o600));
    this.readFd = fs.openSync(this.path, 'r');
    this.kept = keep && inCache !== undefined && expectedBytes < limitBytes();
    if (this.kept) process.on('exit', this.remove);
    else this.remove();
  }

  /** Closes the writer's side. A whole file takes its final name, and any other is removed. */
  finish(whole: boolean): void {
    fs.closeSync(this.writeFd);
    process.off('exit', this.remove);
    if (whole && this.kept) unlessFailing(() => fs.renameSync(this.path, join(folder(), `${this.key}.pcm`)));
    this.remove();
    unlessFailing(prune);
  }
}
