import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { readAt, writeAll } from '../system/index.ts';

const SUFFIX = '.peaks';
const CHECK_BYTES = 12;
/** The count of invalid samples, then the check. */
const HEAD_BYTES = 4 + CHECK_BYTES;

export interface CachePlace {
  readonly folder: string;
  /** Everything that the peaks depend on. */
  readonly key: string;
  readonly limitBytes: number;
}

/** Removes the peak files that were used longest ago, until `neededBytes` fit for the one at `ownPath`. */
export function makeRoom({ folder, limitBytes }: Omit<CachePlace, 'key'>, ownPath: string, neededBytes: number): void {
  const files = fs
    .readdirSync(folder)
    .map((name) => join(folder, name))
    .filter((path) => path.endsWith(SUFFIX) && path !== ownPath)
    .flatMap((path) => {
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      return stats ? [{ path, stats }] : [];
    })
    .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);
  let totalBytes = neededBytes;
  for (const { path, stats } of files) {
    totalBytes += stats.size;
    if (totalBytes > limitBytes) fs.rmSync(path, { force: true });
  }
}

/**
 * The finest level of one pyramid on disk, as a row of tiles: | invalid samples u32 | check | bins |.
 *
 * Each tile has a checksum of its own, so a scan that was cut short resumes, and a damaged tile is scanned again.
 * The cache is never needed: after any error it only stops being used.
 */
export class PeakFile {
  private fd: number | undefined;

  constructor(
    private readonly place: CachePlace,
    private readonly tileBytes: number,
    binsBytes: number,
  ) {
    const totalBytes = binsBytes + HEAD_BYTES * Math.ceil(binsBytes / tileBytes);
    if (totalBytes > place.limitBytes) return;
    this.guard(() => {
      const path = join(place.folder, createHash('sha256').update(place.key).digest('hex').slice(0, 32) + SUFFIX);
      fs.mkdirSync(place.folder, { recursive: true, mode: 0o700 });
      makeRoom(place, path, totalBytes);
      this.fd = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_CREAT, 0o600);
      fs.futimesSync(this.fd, new Date(), new Date());
    });
  }

  /** Fills `bins` and returns the tile's count of invalid samples, or undefined if the tile is not there whole. */
  load(tile: number, bins: Uint8Array): number | undefined {
    const { fd } = this;
    if (fd === undefined) return undefined;
    return this.guard(() => {
      const record = Buffer.alloc(HEAD_BYTES + bins.length);
      if (readAt(fd, record, tile * (HEAD_BYTES + this.tileBytes)) < record.length) return undefined;
      const [invalid, stored] = [record.readUInt32LE(0), record.subarray(HEAD_BYTES)];
      if (!this.check(tile, invalid, stored).equals(record.subarray(4, HEAD_BYTES))) return undefined;
      bins.set(stored);
      return invalid;
    });
  }

  save(tile: number, bins: Uint8Array, invalid: number): void {
    const { fd } = this;
    if (fd === undefined) return;
    this.guard(() => {
      const record = Buffer.concat([Buffer.alloc(4), this.check(tile, invalid, bins), bins]);
      record.writeUInt32LE(invalid);
      writeAll(fd, record, tile * (HEAD_BYTES + this.tileBytes));
    });
  }

  close(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    this.fd = undefined;
  }

  private check(tile: number, invalid: number, bins: Uint8Array): Buffer {
    const hash = createHash('sha1').update(`${this.place.key} ${tile} ${invalid} `).update(bins);
    return hash.digest().subarray(0, CHECK_BYTES);
  }

  private guard<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch {
      this.close();
      return undefined;
    }
  }
}
