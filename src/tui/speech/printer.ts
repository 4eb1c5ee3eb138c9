// Puts answers on a terminal in the way that screen readers say them once and whole, and braille displays show them.
import { printable } from '../../system/index.ts';
import { widthOf } from '../canvas/grid.ts';
import { Echo } from './echo.ts';
import { wrapped } from './wrap.ts';

/** Readers must have seen the screen scroll before the next text comes. */
const SCROLL_MS = 80;
/** Orca asks where the cursor is only when it gets to new text, which on a busy machine is late. */
const RETURN_MS = 400;
/** After these keys Orca says new text wherever the cursor is. After any other, only if the text ends at the cursor. */
const TYPING_KEYS = /^(.|space|enter|tab)$/u;
/** After these it says the row that the cursor has moved to. */
const ROW_KEYS = /^(up|down|pageup|pagedown)$/;

export interface Page {
  /** Absent where the cursor cannot be moved, as on a pipe. Lines are then only added, each with its line end. */
  readonly size: { readonly columns: number; readonly rows: number } | undefined;
  /** Whether scrolling redraws the screen, as under the status bar of tmux. */
  readonly multiplexed: boolean;
  /** The width of the braille display, or 0. */
  readonly cells: number;
  write(text: string): void;
}

/** The page of a standard stream, which `write` writes to. */
export function terminalPage(stream: NodeJS.WriteStream, cells: () => number, write: Page['write']): Page {
  const { env } = process;
  return {
    get size() {
      const { isTTY, columns, rows } = stream;
      return isTTY && env.TERM !== 'dumb' && columns > 1 && rows > 2 ? { columns, rows } : undefined;
    },
    // Over SSH, only TERM tells of a tmux on the user's own machine.
    multiplexed: Boolean(env.TMUX) || /^(tmux|screen)/.test(env.TERM ?? ''),
    get cells() {
      return cells();
    },
    write,
  };
}

/** New rows that have not been written yet. */
interface Batch {
  text: string;
  rows: number;
  /** The row on which the last answer starts, and whether a braille display needs the cursor there to show it. */
  answer?: { readonly row: number; readonly overflows: boolean };
}

function up(rows: number): string {
  return rows > 0 ? `\x1b[${rows}A` : '';
}

/**
 * Readers find what is new by comparing screens, and a braille display follows the cursor. So the line end goes before
 * a row and not after it, all that one key causes is one write, and that write never scrolls: room is made beforehand,
 * half a screen at a time. The cursor rests at the end of an answer, or at its start if the display cannot hold it.
 */
export class Printer {
  /** The last key that was pressed. Orca goes by it. */
  key = 'enter';
  private readonly echo = new Echo(
    (text) => this.add(text),
    () => this.page.size?.columns ?? Number.MAX_SAFE_INTEGER,
  );
  /** What is still to be written on the row of the cursor. */
  private edits = '';
  private batch: Batch | undefined;
  /** How many rows are known to be free below the last. */
  private room = 0;
  /** How far above the last row the cursor is, and its column. */
  private cursor = { above: 0, column: 0 };
  private begun = false;
  private scrolling: NodeJS.Timeout | undefined;
  private returning: NodeJS.Timeout | undefined;

  constructor(private readonly page: Page) {}

  /** Whether a line is being typed. */
  get typing(): boolean {
    return this.echo.active;
  }

  /** With `aside`, a braille display stays on what came with it. */
  say(text: string, aside = false): void {
    const { size, cells } = this.page;
    this.endTyping();
    if (!size) {
      this.add(`${printable(text)}\n`);
      return;
    }
    const rows = wrapped(printable(text), size.columns - 1);
    const row = this.batch?.rows ?? 0;
    const batch = rows.map((one) => this.addRow(one))[0];
    const overflows = rows.length > 1 || widthOf(rows[0]) >= cells;
    batch.answer = aside && batch.answer ? { ...batch.answer, overflows: true } : { row, overflows };
  }

  /** Shows a line that is being typed, on a new row unless one is. */
  type(before: string, after: string): void {
    if (!this.typing && this.page.size) this.addRow('').answer = undefined;
    this.echo.show(before, after);
  }

  endTyping(): void {
    if (!this.typing) return;
    const rows = this.echo.end();
    this.room -= rows - 1;
    if (!this.page.size) this.add('\n');
  }

  resized(): void {
    this.room = 0;
  }

  /** Writes what is left at once, and leaves the cursor on a fresh row. */
  close(): void {
    clearTimeout(this.returning);
    clearTimeout(this.scrolling);
    this.endTyping();
    const { batch, edits } = this;
    const rows = batch ? (this.scrolling ? '' : this.lineEnd()) + batch.text : '';
    if (batch) this.begun = true;
    const text = edits + rows + this.lineEnd();
    [this.edits, this.batch, this.scrolling, this.begun] = ['', undefined, undefined, false];
    if (text) this.page.write(text);
  }

  private add(text: string): void {
    if (this.batch) this.batch.text += text;
    else this.edits += text;
    queueMicrotask(() => this.flush());
  }

  private addRow(text: string): Batch {
    clearTimeout(this.returning);
    this.batch ??= { text: '', rows: 0 };
    this.add(this.batch.rows++ > 0 ? `\n${text}` : text);
    return this.batch;
  }

  /** Goes to the row under the last, if there is a last. */
  private lineEnd(): string {
    const { above } = this.cursor;
    this.cursor.above = 0;
    return this.begun ? `${above > 0 ? `\x1b[${above}B` : ''}\n` : '';
  }

  private flush(): void {
    if (this.scrolling) return;
    const { batch, edits, page } = this;
    this.edits = '';
    if (!batch || !page.size) {
      if (edits) page.write(edits);
      return;
    }
    // Room that is made after a key that types is made in silence, so it is made early then.
    const spare = TYPING_KEYS.test(this.key) ? Math.floor(page.size.rows / 6) : 1;
    if (batch.rows + spare <= this.room) {
      this.print(edits + this.lineEnd());
      return;
    }
    const { rows } = page.size;
    this.room = page.multiplexed ? rows : Math.min(rows, batch.rows + Math.ceil(rows / 2));
    const scroll = '\n'.repeat(this.room - 1) + up(this.room - 1);
    page.write(edits + this.lineEnd() + (page.multiplexed ? '\x1b[H\x1b[2J' : scroll));
    this.cursor.column = 0;
    this.scrolling = setTimeout(() => {
      this.scrolling = undefined;
      this.print('');
    }, SCROLL_MS);
  }

  private print(opening: string): void {
    const { page, key, cursor } = this;
    const { text, rows, answer } = this.batch as Batch;
    [this.batch, this.begun] = [undefined, true];
    this.room -= rows;
    const above = Math.min(rows - (answer?.row ?? 0), (page.size?.rows ?? 0) - 1) - 1;
    const returns = answer?.overflows && page.cells > 0;
    if (returns && answer.row === 0 && (TYPING_KEYS.test(key) || (rows === 1 && ROW_KEYS.test(key)))) {
      page.write(`${opening}${text}\r${up(above)}`);
      this.cursor = { above, column: 0 };
      return;
    }
    // Fenrir takes a row for typing, and is silent, if the cursor has gone back by just one more than its length.
    const width = widthOf(text.slice(text.lastIndexOf('\n') + 1));
    const pad = answer && cursor.column === 2 * width + 1 ? ' ' : '';
    page.write(opening + text + pad);
    cursor.column = width + pad.length;
    if (returns) this.returning = setTimeout(() => this.returnTo(above), RETURN_MS);
  }

  /** Fenrir would stop to say where the cursor has gone, unless the screen changes too. So a blank is added. */
  private returnTo(above: number): void {
    this.page.write(`\n\u00a0\r${up(above + 1)}`);
    this.room--;
    this.cursor = { above: above + 1, column: 0 };
  }
}
