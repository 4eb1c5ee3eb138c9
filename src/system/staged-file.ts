import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt, codeOf, Failure } from './failure.ts';

/** Makes a folder's entries durable, where the file system can. */
export function syncFolder(path: string): void {
  const fd = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(fd);
  } catch (error) {
    if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'ENOTSUP') throw error;
  } finally {
    fs.closeSync(fd);
  }
}

/**
 * A file that is written under a temporary name beside its target, and takes the target's name only when whole.
 * The writer flushes `fd`; then comes `publish`, and in any case `discard`.
 */
export class StagedFile {
  readonly fd: number;
  /** The target, with links followed. */
  readonly path: string;
  private readonly temporaryPath: string;
  private open = true;
  private readonly removeTemporary = (): void => fs.rmSync(this.temporaryPath, { force: true });

  constructor(
    private readonly name: string,
    private readonly replace: boolean,
  ) {
    const existing = this.attempt(() => fs.statSync(name, { throwIfNoEntry: false }));
    if (existing && !existing.isFile()) {
      throw new Failure(`Cannot write ${name}: it is ${existing.isDirectory() ? 'a folder' : 'not a regular file'}`);
    }
    if (existing && !replace) throw this.taken();
    this.path = existing ? fs.realpathSync(name) : resolve(name);
    this.temporaryPath = join(dirname(this.path), `.trimbin-${randomBytes(6).toString('hex')}.part`);
    this.fd = this.attempt(() => fs.openSync(this.temporaryPath, 'wx', existing ? 0o600 : 0o666));
    process.on('exit', this.removeTemporary);
    if (existing) this.inherit(existing);
  }

  publish(): void {
    this.attempt(() => {
      if (!this.replace && fs.lstatSync(this.path, { throwIfNoEntry: false })) throw this.taken();
      fs.renameSync(this.temporaryPath, this.path);
      syncFolder(dirname(this.path));
    });
  }

  /** Closes the file, and removes it unless it was published. */
  discard(): void {
    if (!this.open) return;
    this.open = false;
    process.off('exit', this.removeTemporary);
    fs.closeSync(this.fd);
    this.removeTemporary();
  }

  private inherit({ uid, gid, mode }: fs.Stats): void {
    for (const change of [() => fs.fchownSync(this.fd, uid, gid), () => fs.fchmodSync(this.fd, mode & 0o7777)]) {
      try {
        change();
      } catch {
        // Only root may give a file away, and FAT has neither owners nor modes.
      }
    }
  }

  private taken(): Failure {
    return new Failure(`${this.name} exists; add --force to replace it`);
  }

  private attempt<T>(action: () => T): T {
    return attempt(`Cannot write ${this.name}`, action);
  }
}
