import fs from 'node:fs';
import {
  absentOr,
  bootId,
  codeOf,
  discard,
  ifPresent,
  isCount,
  isRunning,
  isText,
  machineName,
  PRIVATE_FILE,
  parseShaped,
  processStart,
  terminalName,
  uniqueHex,
  userName,
} from '../../system/index.ts';

/** Who holds a lock. */
export interface Holder {
  readonly pid: number;
  readonly host: string;
  readonly user?: string;
  readonly terminal?: string;
  readonly sshClient?: string;
  readonly sinceMs: number;
  /** With `started`, it tells this process from a later one that got the same number. */
  readonly boot?: string;
  readonly started?: string;
  readonly token: string;
}

const HOLDER = {
  pid: (pid: unknown) => isCount(pid) && pid !== 0,
  host: isText,
  sinceMs: (ms: unknown) => isCount(ms) && !Number.isNaN(new Date(ms as number).getTime()),
  ...{ user: absentOr(isText), terminal: absentOr(isText), sshClient: absentOr(isText) },
};

/** Of a process on another machine nothing can be known, so it counts as alive. */
function isAlive({ host, boot, pid, started }: Holder): boolean {
  return host !== machineName() || (boot === bootId() && isRunning(pid) && started === processStart(pid));
}

function read(path: string): Holder | undefined {
  const text = ifPresent(() => fs.readFileSync(path, 'utf8'));
  return parseShaped<Holder>(text ?? '', HOLDER);
}

/** Whoever holds the lock at `path` and is still running. */
export function holderOf(path: string): Holder | undefined {
  const holder = read(path);
  return holder && isAlive(holder) ? holder : undefined;
}

/** "process 4242 of anna on studio (pts/3, SSH from 192.0.2.7), since 14:02". */
export function holderText({ pid, user, host, terminal, sshClient, sinceMs }: Holder): string {
  const where = [terminal, sshClient && `SSH from ${sshClient}`].filter(Boolean).join(', ');
  const since = new Date(sinceMs);
  const day = since.toDateString() === new Date().toDateString() ? '' : `${since.toDateString().slice(4, 10)} `;
  const time = day + since.toTimeString().slice(0, 5);
  return `process ${pid}${user ? ` of ${user}` : ''} on ${host}${where && ` (${where})`}, since ${time}`;
}

/**
 * The right to write to one work folder. It can be taken away, so its owner asks `isHeld` before each write.
 * That also settles the race between two who clear the same stale lock: only one token is left in the file.
 */
export class LockFile {
  private readonly token = uniqueHex(24);
  private wasJustSeen = false;

  private constructor(private readonly path: string) {}

  /** Returns the holder if there is a live one, unless `force` takes the lock from it. */
  static take(path: string, force = false): LockFile | Holder {
    const lock = new LockFile(path);
    for (;;) {
      try {
        fs.writeFileSync(path, JSON.stringify(lock.describeHolder()), { flag: 'wx', mode: PRIVATE_FILE });
        return lock;
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') {
          if (!read(path)) discard(path);
          throw error;
        }
      }
      const holder = force ? undefined : holderOf(path);
      if (holder) return holder;
      fs.rmSync(path, { force: true });
    }
  }

  /** One look at the file serves until this thread next waits, since a command asks many times. */
  get isHeld(): boolean {
    if (this.wasJustSeen) return true;
    this.wasJustSeen = read(this.path)?.token === this.token;
    queueMicrotask(() => {
      this.wasJustSeen = false;
    });
    return this.wasJustSeen;
  }

  release(): void {
    if (this.isHeld) discard(this.path);
    this.wasJustSeen = false;
  }

  private describeHolder(): Holder {
    return {
      pid: process.pid,
      host: machineName(),
      user: userName(),
      terminal: terminalName(),
      sshClient: process.env.SSH_CONNECTION?.split(' ')[0],
      sinceMs: Date.now(),
      boot: bootId(),
      started: processStart(process.pid),
      token: this.token,
    };
  }
}
