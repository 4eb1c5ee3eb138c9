import { writeFileSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

/** What sound servers ask for. Members of the audio group often may have it. */
const NICENESS = -11;

/**
 * Puts the calling thread, and those that it starts, ahead of ordinary work, where the system allows that.
 * Linux shares the processor among sessions first, so a process that is `alone` in its session raises that too.
 */
export function raisePriority({ alone = false } = {}): void {
  try {
    setPriority(NICENESS);
    if (alone) writeFileSync('/proc/self/autogroup', `${NICENESS}`);
  } catch {
    // Then the buffers have to do.
  }
}

/** Lets keys come before the calling thread. Only Linux can lower one thread and not its whole process. */
export function lowerThreadPriority(): void {
  if (process.platform === 'linux') setPriority(Math.min(19, getPriority() + 5));
}
