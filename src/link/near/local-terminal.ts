// The user's own terminal while a program on the box has it, and what the near end says on it.
import { isatty } from 'node:tty';
import { followJobControl, LEAVE_FULL_SCREEN, printable } from '../../system/index.ts';
import type { Size } from '../messages.ts';
import { showsFullScreen } from '../terminal-bytes.ts';

export class LocalTerminal {
  /** Which of the standard streams are terminals. */
  readonly terminals = [0, 1, 2].map((fd) => isatty(fd));
  /** Gets what is typed. */
  onKeys: (bytes: Buffer) => void = () => {};
  private fullScreen = false;
  private atLineStart = true;
  /** Lies over the last row of a full screen. */
  private overlay: string | undefined;
  private unfollow: (() => void) | undefined;
  private readonly take = (bytes: Buffer): void => this.onKeys(bytes);

  get size(): Size {
    const { columns = 80, rows = 24 } = this.terminals[1] ? process.stdout : process.stderr;
    return { columns, rows };
  }

  /** Takes the keyboard, key by key. */
  listen(): void {
    if (this.unfollow) return;
    this.setRaw(true);
    this.unfollow = followJobControl({
      release: () => this.setRaw(false),
      retake: () => [false, true].forEach((isRaw) => void this.setRaw(isRaw)),
    });
    process.stdin.on('data', this.take).resume();
  }

  /** Gives keyboard and screen back as they were, to the shell or to a question of ssh's. */
  release(): void {
    if (this.fullScreen) process.stdout.write(LEAVE_FULL_SCREEN);
    [this.fullScreen, this.overlay] = [false, undefined];
    if (!this.unfollow) return;
    this.unfollow();
    this.unfollow = undefined;
    process.stdin.off('data', this.take).pause();
    this.setRaw(false);
  }

  /** Shows what the program on the box wrote. Says whether there is room for more. */
  show(stream: NodeJS.WriteStream, bytes: Buffer): boolean {
    if (stream.isTTY) {
      this.fullScreen = showsFullScreen(this.fullScreen, bytes);
      this.atLineStart = bytes.at(-1) === 0x0a;
    }
    const hasRoom = stream.write(bytes);
    this.paint();
    return hasRoom;
  }

  /** Says something as a line, or on a full screen over its last row until `unsay`. */
  say(text: string): void {
    if (this.fullScreen) {
      this.overlay = printable(text);
      this.paint();
    } else {
      process.stderr.write(`${this.atLineStart ? '' : '\n'}${printable(text)}\n`);
      this.atLineStart = true;
    }
  }

  /** Says whether the screen has to be drawn again for that. */
  unsay(): boolean {
    const wasShown = this.overlay !== undefined;
    this.overlay = undefined;
    return wasShown;
  }

  private paint(): void {
    if (!this.fullScreen || this.overlay === undefined) return;
    const { columns, rows } = this.size;
    process.stdout.write(`\x1b7\x1b[${rows}H\x1b[m\x1b[2K\x1b[7m${this.overlay.slice(0, columns - 1)}\x1b8`);
  }

  private setRaw(isRaw: boolean): void {
    // A terminal that has hung up has no mode to set, and says so with an error.
    const ignore = (): void => {};
    if (this.terminals[0]) process.stdin.on('error', ignore).setRawMode(isRaw).off('error', ignore);
  }
}
