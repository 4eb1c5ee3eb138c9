import { closeSync, constants, fstatSync, openSync, writeSync } from 'node:fs';
import { devNull } from 'node:os';
import { onMacOs, onWindows } from './platform.ts';
import { optional } from './processes.ts';

/** The alternate screen, no cursor, no wrapping, and pasted text between marks. */
export const ENTER_FULL_SCREEN = '\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h';

/** All of that undone, and any colour too. */
export const LEAVE_FULL_SCREEN = '\x1b[m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l';

export interface TerminalSize {
  readonly columns: number;
  readonly rows: number;
}

interface TtyBinding {
  isTTY(fd: number): boolean;
  TTY: new (fd: number, context: object) => { getWindowSize(size: number[]): number; close(): void };
}

/**
 * The size of the terminal, if standard input and output are one. It spares Node's streams, which take a tenth of the
 * time to the first waveform to load. Where this Node offers no such way it is undefined, and the streams must be asked.
 */
export function quickTerminalSize(): TerminalSize | undefined {
  if (onWindows()) return undefined;
  return optional(() => {
    const { isTTY, TTY } = (process as unknown as { binding(name: string): TtyBinding }).binding('tty_wrap');
    if (!isTTY(0) || !isTTY(1)) return undefined;
    const [handle, size] = [new TTY(1, {}), [0, 0]];
    handle.getWindowSize(size);
    handle.close();
    return size[0] > 0 && size[1] > 0 ? { columns: size[0], rows: size[1] } : undefined;
  });
}

/** A descriptor for the terminal whose writes never wait, or else standard output. */
export function openTerminalOutput(): number {
  if (onWindows() || !fstatSync(1).isCharacterDevice()) return 1;
  try {
    // On macOS, /dev/stdout is the same open file as the shell's, with the same flags.
    return openSync(
      onMacOs() ? '/dev/tty' : '/dev/stdout',
      constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY,
    );
  } catch {
    // After su, the terminal belongs to another user, and cannot be opened anew.
    return 1;
  }
}

/** Writes to that descriptor, and returns how many bytes it took. A Windows console takes UTF-8 only through the stream. */
export function writeToTerminal(fd: number, bytes: Uint8Array): number {
  if (!onWindows()) return writeSync(fd, bytes);
  process.stdout.write(bytes);
  return bytes.length;
}

/** Puts the null device in place of a terminal that has hung up. Node aborts at exit if it cannot restore one. */
export function dropTerminal(fd: number): void {
  closeSync(fd);
  openSync(devNull, 'r+');
}

/** Whether the environment asks for plain lines, with nothing rewritten in place. */
export function wantsScreenReader(): boolean {
  return /^(on|yes|true|1)$/i.test(process.env.INK_SCREEN_READER ?? '') || process.env.TERM === 'dumb';
}
