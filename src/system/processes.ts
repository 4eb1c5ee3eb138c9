// What can be known of processes, and how they are started and ended. Linux tells most of it through /proc.

import { type ChildProcess, type ForkOptions, fork, type SpawnOptions, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { userInfo } from 'node:os';
import { codeOf } from './failure.ts';

/** What only some systems can tell. */
function optional(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Differs after each start of the machine. */
export function bootId(): string | undefined {
  return optional(() => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim());
}

/** The fields of a process's status that follow its name, from its state on. */
function statusOf(pid: number | 'self'): string[] | undefined {
  const stat = optional(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/** When a process started, in ticks since boot. It tells the process from a later one that got the same number. */
export function processStart(pid: number): string | undefined {
  return statusOf(pid)?.[19];
}

/** One that has ended stays in the table of processes until its parent asks after it, and does not count. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  return statusOf(pid)?.[0] !== 'Z';
}

/** It is the same for all processes on a host that can ask after each other by number. */
export function processNamespace(): number | undefined {
  return fs.statSync('/proc/self/ns/pid', { throwIfNoEntry: false })?.ino;
}

/** A job in the background is stopped by the system if it touches its terminal's settings or input. */
export function inForeground(): boolean {
  const [, , group, , , terminalGroup] = statusOf('self') ?? [];
  return group === terminalGroup;
}

export function userName(): string | undefined {
  return optional(() => userInfo().username);
}

/** Such as pts/3. */
export function terminalName(): string | undefined {
  return optional(() => /^\/dev\/((?:pts|tty).*)/.exec(fs.readlinkSync('/proc/self/fd/0'))?.[1]);
}

/** Starts a program in a session of its own, which no key or hang-up of the terminal reaches. */
export function spawnDetached(program: string, args: readonly string[], options: SpawnOptions): ChildProcess {
  return spawn(program, args, { ...options, detached: true });
}

/** Kills what `spawnDetached` started, with all that it has started. */
export function killTree(child: ChildProcess): void {
  try {
    if (child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') child.kill('SIGKILL');
  }
}

/** The same for one of the build's own programs, with a channel for messages. */
export function forkDetached(path: string, options: ForkOptions): ChildProcess {
  return fork(path, { ...options, detached: true });
}
