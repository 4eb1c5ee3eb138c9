import stringWidth from 'string-width';
import { printable } from '../../system/index.ts';
import { graphemesOf } from './graphemes.ts';

/**
 * How a cell looks, packed so that styles combine with `|`. A colour is 0 for the default, or a palette index plus 1.
 *
 *     | UNDERLINE REVERSE DIM BOLD | background, 9 bits | foreground, 9 bits |
 */
export type Style = number;

export const FOREGROUND = 0x1ff;
export const BACKGROUND = 0x1ff << 9;
export const BOLD = 1 << 18;
export const DIM = 1 << 19;
export const REVERSE = 1 << 20;
export const UNDERLINE = 1 << 21;

export const foreground = (index: number): Style => index + 1;
export const background = (index: number): Style => (index + 1) << 9;

export const SPACE = 32;
export const BRAILLE = 0x2800;
/** Stands in the right half of a wide character. */
export const COVERED = 0;

/** A character of several code points is a number from here up, which indexes `clusters`. */
const FIRST_CLUSTER = 0x110000;
const clusters: string[] = [];

function codeOf(grapheme: string): number {
  const code = grapheme.codePointAt(0) as number;
  if (String.fromCodePoint(code) === grapheme) return code;
  if (!clusters.includes(grapheme)) clusters.push(grapheme);
  return FIRST_CLUSTER + clusters.indexOf(grapheme);
}

export function textOf(code: number): string {
  return code >= FIRST_CLUSTER ? clusters[code - FIRST_CLUSTER] : String.fromCodePoint(code);
}

/** Whether every terminal takes a character for one column. */
export function isNarrow(code: number): boolean {
  return (
    code < 0x300 ||
    code === 0x2026 ||
    (code >= 0x2190 && code < 0x2300) ||
    (code >= 0x2500 && code < 0x25fd) ||
    code >> 8 === 0x28
  );
}

/** Whether each code unit of a text is a character of one column, which is safe to print. */
function isPlain(text: string): boolean {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < SPACE || (code > 0x7e && (code < 0xa0 || !isNarrow(code)))) return false;
  }
  return true;
}

/** The columns that `Grid.write` takes for text from outside. */
export function writtenWidth(text: string): number {
  return isPlain(text) ? text.length : widthOf(printable(text));
}

export function widthOf(text: string): number {
  for (let i = 0; i < text.length; i++) if (!isNarrow(text.charCodeAt(i))) return stringWidth(text);
  return text.length;
}

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly columns: number;
  readonly rows: number;
}

/** A screenful of cells. */
export class Grid {
  readonly codes: Uint32Array;
  readonly styles: Uint32Array;
  /** Where the terminal's own cursor is to be. Without it, that is hidden. */
  caret: { column: number; row: number } | undefined;

  constructor(
    readonly columns: number,
    readonly rows: number,
  ) {
    this.codes = new Uint32Array(columns * rows).fill(SPACE);
    this.styles = new Uint32Array(columns * rows);
  }

  clear(): this {
    this.codes.fill(SPACE);
    this.styles.fill(0);
    this.caret = undefined;
    return this;
  }

  /** Sets one cell, if it is on the grid. The other half of a wide character that it breaks becomes a space. */
  put(column: number, row: number, code: number, style: Style): void {
    if (column < 0 || column >= this.columns || row < 0 || row >= this.rows) return;
    const at = row * this.columns + column;
    if (this.codes[at] === COVERED) this.codes[at - 1] = SPACE;
    if (column + 1 < this.columns && this.codes[at + 1] === COVERED) this.codes[at + 1] = SPACE;
    this.codes[at] = code;
    this.styles[at] = style;
  }

  /** Writes text from outside as plain text, up to the column `limit`. Returns the column after it. */
  write(column: number, row: number, text: string, style: Style, limit: number = this.columns): number {
    if (isPlain(text)) {
      const end = Math.max(column, Math.min(column + text.length, limit, this.columns));
      for (let at = column; at < end; at++) this.put(at, row, text.charCodeAt(at - column), style);
      return end;
    }
    let at = column;
    for (const grapheme of graphemesOf(printable(text))) {
      const width = Math.min(2, widthOf(grapheme));
      if (at + width > Math.min(limit, this.columns)) break;
      if (width > 0 && at >= 0) this.put(at, row, codeOf(grapheme), style);
      if (width === 2 && at >= 0) this.put(at + 1, row, COVERED, style);
      at += width;
    }
    return at;
  }

  fill({ left, top, columns, rows }: Box, character: string, style: Style): void {
    const code = character.charCodeAt(0);
    const from = Math.max(0, left);
    const to = Math.min(this.columns, left + columns);
    for (let row = Math.max(0, top); from < to && row < Math.min(this.rows, top + rows); row++) {
      this.put(from, row, code, style);
      this.put(to - 1, row, code, style);
      if (to - from <= 2) continue;
      this.codes.fill(code, row * this.columns + from, row * this.columns + to);
      this.styles.fill(style, row * this.columns + from, row * this.columns + to);
    }
  }

  /** Changes the style of the cells in a box, which must lie on the grid. */
  restyle({ left, top, columns, rows }: Box, change: (style: Style) => Style): void {
    for (let row = top; row < top + rows; row++) {
      for (let at = row * this.columns + left, end = at + columns; at < end; at++)
        this.styles[at] = change(this.styles[at]);
    }
  }
}
