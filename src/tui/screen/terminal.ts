import { ENTER_FULL_SCREEN, followJobControl, LEAVE_FULL_SCREEN, type TerminalSize } from '../../system/index.ts';
import { Grid } from '../canvas/grid.ts';
import type { Input } from '../input/key-decoder.ts';
import { listenToKeyboard } from '../input/keyboard.ts';
import { encodeChange } from './encode.ts';
import { Link } from './link.ts';

const CLEAR = '\x1b[m\x1b[?25l\x1b[2J';
const ASK_BACKGROUND = '\x1b]11;?\x1b\\';
/** A blank braille cell, and REP to repeat it four times. Where the cursor ends up shows whether REP is known. */
const TRY_REPEAT = '\x1b[H\u2800\x1b[4b';
const FIRST_ANSWER_MS = 400;
const LAST_ANSWER_MS = 2000;

export interface TerminalEvents {
  input(inputs: Input[]): void;
  /** A frame is due: the size or the background has changed, or the link has room again. */
  changed(): void;
}

/** The full screen of a terminal, from taking it to giving it back. It is sent only the cells that change. */
export class Terminal {
  /** Undefined until the terminal has said. */
  lightBackground: boolean | undefined;
  private readonly link = new Link(() => this.onClear());
  private stopListening: (() => void) | undefined;
  private unfollow: (() => void) | undefined;
  private readonly startMs = performance.now();
  private shown: Grid | undefined;
  private spare: Grid | undefined;
  private canRepeat: boolean | undefined;
  private skipped = false;
  private onSettled: (() => void) | undefined;
  private open = true;
  private readonly onResize = (): void => {
    this.forget();
    this.events.changed();
  };

  constructor(
    private readonly events: TerminalEvents,
    private readonly ascii: boolean,
    /** Its size, for what is shown before `listen`. */
    private sizeAtStart?: TerminalSize,
  ) {
    this.link.write(ENTER_FULL_SCREEN);
  }

  get columns(): number {
    return (this.sizeAtStart ?? process.stdout).columns || 80;
  }

  get rows(): number {
    return (this.sizeAtStart ?? process.stdout).rows || 24;
  }

  /** Whether a frame can be sent now. If not, `changed` is called when one can. */
  get ready(): boolean {
    this.skipped = this.link.backedUp;
    return !this.skipped && this.open;
  }

  /** Takes the keyboard, and asks the terminal what it can do. The next frame covers any keys that were echoed. */
  listen(): void {
    this.sizeAtStart = undefined;
    this.forget();
    this.stopListening = listenToKeyboard(this.events.input, () => {}, {
      onReply: (reply) => this.receive(reply),
      isReplyOwed: () => this.link.expectsAnswer,
    });
    process.stdout.on('resize', this.onResize);
    this.unfollow = followJobControl({
      release: () => this.link.write(LEAVE_FULL_SCREEN),
      retake: () => {
        this.link.write(ENTER_FULL_SCREEN);
        this.link.askAfresh();
        this.onResize();
      },
    });
    if (!this.ascii) this.link.write(ASK_BACKGROUND + TRY_REPEAT);
    this.link.ask();
  }

  /** A grid of the terminal's size, to draw the next frame on. */
  blankGrid(): Grid {
    const { spare, columns, rows } = this;
    return spare?.columns === columns && spare.rows === rows ? spare.clear() : new Grid(columns, rows);
  }

  /** Returns how many bytes it took. */
  show(grid: Grid): number {
    const before = this.shown?.columns === grid.columns && this.shown.rows === grid.rows ? this.shown : undefined;
    if (!before) this.link.write(CLEAR);
    const bytes = encodeChange(before ?? new Grid(grid.columns, grid.rows), grid, this.canRepeat ?? false);
    if (bytes.length > 0) this.link.write(bytes);
    this.spare = this.shown;
    this.shown = grid;
    return bytes.length;
  }

  /** Makes the next frame a whole one. */
  forget(): void {
    this.shown = undefined;
  }

  /** Waits for the answers that the terminal still owes, so that they do not land in the shell. */
  settle(): Promise<void> {
    const patienceMs =
      this.canRepeat === undefined ? this.startMs + FIRST_ANSWER_MS - performance.now() : LAST_ANSWER_MS;
    if (!this.link.expectsAnswer || patienceMs <= 0) return Promise.resolve();
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, patienceMs);
      this.onSettled = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Gives the terminal back as it was. It does not wait, since it also runs as the process dies. */
  close(): void {
    if (!this.open) return;
    this.open = false;
    process.stdout.off('resize', this.onResize);
    this.unfollow?.();
    this.link.close(LEAVE_FULL_SCREEN);
    this.stopListening?.();
  }

  private onClear(): void {
    if (!this.link.expectsAnswer) this.onSettled?.();
    if (this.skipped) this.events.changed();
  }

  private receive(reply: string): void {
    if (/^\[.*R$/.test(reply)) {
      this.canRepeat ??= !this.ascii && reply === '[1;6R';
      this.link.answered();
      return;
    }
    if (!reply.startsWith(']11;')) return;
    const [red = 0, green = 0, blue = 0] = (reply.match(/(?<=[:/])[\da-f]{2}/gi) ?? []).map((hex) =>
      Number.parseInt(hex, 16),
    );
    this.lightBackground = 0.3 * red + 0.6 * green + 0.1 * blue > 128;
    this.events.changed();
  }
}
