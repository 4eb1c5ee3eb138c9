import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { attempt, causeOf, Failure } from './failure.ts';
import { rememberPath } from './files.ts';
import { syncFolder } from './flush.ts';
import { isRunning, processNamespace } from './processes.ts';
import { replaceFile } from './replace.ts';
import { guardWrite } from './write-guard.ts';

function tryRemoving(path: string): void {
  try {
    fs.rmSync(path, { force: true });
  } catch {
    // The next file that is staged in its folder takes it away.
  }
}

/** The start of a temporary name. It is the same for all processes that can ask after each other by number. */
function temporaryPrefix(): string {
  return `.trimbin-${createHash('sha1').update(`${hostname()} ${processNamespace()}`).digest('hex').slice(0, 6)}-`;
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
  /** What was at the target at the start, which is all that anyone has agreed to replace. */
  private readonly found: string;
  private open = true;
  private readonly removeTemporary = (): void => tryRemoving(this.temporaryPath);

  /** Removes the temporary files that processes left in a folder when they were killed. */
  static removeAbandoned(folder: string, prefix: string = temporaryPrefix()): void {
    let names: string[] = [];
    try {
      names = fs.readdirSync(folder).filter((name) => name.startsWith(prefix) && name.endsWith('.part'));
    } catch {
      // Making the new file says what is wrong with the folder, if anything is.
    }
    for (const name of names) {
      if (!isRunning(Number.parseInt(name.slice(prefix.length), 10))) tryRemoving(join(folder, name));
    }
  }

  /** Only a file that `isAudio` may replace a recording. */
  constructor(
    private readonly name: string,
    private readonly replace: boolean,
    private readonly isAudio = false,
  ) {
    const existing = this.attempt(() => fs.statSync(name, { throwIfNoEntry: false }));
    if (existing && !existing.isFile()) {
      throw new Failure(`Cannot write ${name}: it is ${existing.isDirectory() ? 'a folder' : 'not a regular file'}`);
    }
    guardWrite(name, isAudio);
    if (existing && !replace) throw this.taken();
    this.path = existing ? fs.realpathSync(name) : resolve(name);
    this.found = this.targetStamp();
    const prefix = temporaryPrefix();
    StagedFile.removeAbandoned(dirname(this.path), prefix);
    this.temporaryPath = join(dirname(this.path), `${prefix}${process.pid}-${randomBytes(4).toString('hex')}.part`);
    this.fd = this.attempt(() => fs.openSync(this.temporaryPath, 'wx', existing ? 0o600 : 0o666));
    rememberPath(this.fd, this.temporaryPath);
    process.on('exit', this.removeTemporary);
    if (existing) this.inherit(existing);
  }

  /** Fails if `publish` would, for what has happened at the target meanwhile. */
  checkTarget(): void {
    if (!this.replace && this.attempt(() => fs.lstatSync(this.path, { throwIfNoEntry: false }))) throw this.taken();
    const now = this.targetStamp();
    if (now && now !== this.found) throw new Failure(`Cannot write ${this.name}: another program has just written it`);
  }

  publish(): void {
    this.checkTarget();
    guardWrite(this.path, this.isAudio);
    this.attempt(() => replaceFile(this.temporaryPath, this.path));
    try {
      syncFolder(dirname(this.path));
    } catch (error) {
      throw new Failure(`${this.name} was written, but may not survive a power cut: ${causeOf(error)}`);
    }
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

  private targetStamp(): string {
    const stats = this.attempt(() => fs.statSync(this.path, { throwIfNoEntry: false }));
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : '';
  }

  private taken(): Failure {
    return new Failure(`${this.name} exists; add --force to replace it`);
  }

  private attempt<T>(action: () => T): T {
    return attempt(`Cannot write ${this.name}`, action);
  }
}
