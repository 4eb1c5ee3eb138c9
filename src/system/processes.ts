// What can be known of processes, and how they are started and ended. Linux tells it through /proc, and macOS through
// ps and sysctl.

import { type ChildProcess, execFileSync, type ForkOptions, fork, type SpawnOptions, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { codeOf } from './failure.ts';
import { windowsRuntimeFolder } from './folders.ts';
import { onMacOs, onWindows } from './platform.ts';

/** libuv's flags for a file on Windows that nobody else can open, and that goes when it is closed. */
const [EXCLUSIVE, TEMPORARY] = [0x10000000, 0x40];

/** What only some systems can tell. */
export function optional<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const constants = new Map<string, string | undefined>();

/** For what cannot change while this process runs, and is slow to ask. */
function once(key: string, read: () => string | undefined): string | undefined {
  if (!constants.has(key)) constants.set(key, read());
  return constants.get(key);
}

/** What one of the system's programs prints, the same for all of a user's logins whatever their language and zone. */
function answerOf(program: string, ...args: string[]): string | undefined {
  const env = { PATH: `/bin:/usr/bin:/usr/sbin:${process.env.PATH}`, LC_ALL: 'C', TZ: 'UTC' };
  return optional(() => execFileSync(program, args, { env, encoding: 'utf8', stdio: 'pipe' }).trim() || undefined);
}

function psField(pid: number, field: string): string | undefined {
  return answerOf('ps', '-o', `${field}=`, '-p', `${pid}`);
}

/** A Mac's host name changes with the network that it is on. Its local name does not. */
export function machineName(): string {
  return (onMacOs() && once('name', () => answerOf('scutil', '--get', 'LocalHostName'))) || hostname();
}

/** Differs after each start of the machine. On Windows `processStart` does without it. */
export function bootId(): string | undefined {
  if (onMacOs()) return once('boot', () => answerOf('sysctl', '-n', 'kern.bootsessionuuid'));
  if (onWindows()) return undefined;
  return optional(() => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim());
}

/** The fields of a process's status that follow its name, from its state on. */
function statusOf(pid: number | 'self'): string[] | undefined {
  if (onWindows()) return undefined;
  const stat = optional(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/**
 * Windows tells Node no start times, and soon gives a number out again. So a process that asks about itself holds a
 * file named by its number for as long as it lives, and others look whether that is held.
 */
function heldMark(pid: number): string | undefined {
  const path = join(windowsRuntimeFolder(), `process-${pid}`);
  if (pid === process.pid) {
    once('mark', () =>
      optional(() => {
        fs.mkdirSync(windowsRuntimeFolder(), { recursive: true });
        return `${fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_CREAT | EXCLUSIVE | TEMPORARY)}`;
      }),
    );
  }
  try {
    fs.closeSync(fs.openSync(path, 'r'));
  } catch (error) {
    if (codeOf(error) === 'EBUSY') return 'held';
  }
  return undefined;
}

/** What tells a process from a later one that got the same number: when it started, where that can be known. */
export function processStart(pid: number): string | undefined {
  if (onWindows()) return heldMark(pid);
  return onMacOs() ? psField(pid, 'lstart') : statusOf(pid)?.[19];
}

/** One that has ended stays in the table of processes until its parent asks after it, and does not count. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  return !(onMacOs() ? psField(pid, 'stat') : statusOf(pid)?.[0])?.startsWith('Z');
}

/** It is the same for all processes on a host that can ask after each other by number. */
export function processNamespace(): number | undefined {
  if (process.platform !== 'linux') return undefined;
  return fs.statSync('/proc/self/ns/pid', { throwIfNoEntry: false })?.ino;
}

/** A job in the background is stopped by the system if it touches its terminal's settings or input. */
export function inForeground(): boolean {
  // A process has no terminal of the system's if that of trimbin ssh stands in for one.
  if (onMacOs()) return Boolean(psField(process.pid, 'stat')?.includes('+')) || !terminalName();
  const [, , group, , , terminalGroup] = statusOf('self') ?? [];
  return group === terminalGroup || terminalGroup === '-1';
}

export function userName(): string | undefined {
  return optional(() => userInfo().username);
}

/** Such as pts/3, or ttys003. */
export function terminalName(): string | undefined {
  if (onMacOs()) return /^(?:pts|tty).*/.exec(psField(process.pid, 'tty') ?? '')?.[0];
  return optional(() => /^\/dev\/((?:pts|tty).*)/.exec(fs.readlinkSync('/proc/self/fd/0'))?.[1]);
}

/** Without `windowsHide`, Windows would open a console for each. */
const DETACHED = { detached: true, windowsHide: true };

/** Starts a program in a session of its own, which no key or hang-up of the terminal reaches. */
export function spawnDetached(program: string, args: readonly string[], options: SpawnOptions): ChildProcess {
  return spawn(program, args, { ...options, ...DETACHED });
}

/** Kills what `spawnDetached` started, with all that it has started. */
export function killTree(child: ChildProcess): void {
  if (child.pid === undefined) return;
  try {
    if (!onWindows()) process.kill(-child.pid, 'SIGKILL');
    else if (child.exitCode === null)
      execFileSync('taskkill', ['/pid', `${child.pid}`, '/t', '/f'], { stdio: 'ignore' });
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') child.kill('SIGKILL');
  }
}

/** The same for one of the build's own programs, with a channel for messages. */
export function forkDetached(path: string, options: ForkOptions): ChildProcess {
  return fork(path, { ...options, ...DETACHED });
}
