// Turns a grid into what a terminal is sent.
import {
  BACKGROUND,
  BOLD,
  COVERED,
  DIM,
  FOREGROUND,
  type Grid,
  isNarrow,
  REVERSE,
  SPACE,
  type Style,
  UNDERLINE,
} from '../canvas/grid.ts';
import { Bytes } from './bytes.ts';

const CSI = '\x1b[';
/** With more changed cells than this, going down the columns is never the shorter way. */
const MOST_CELLS_BY_COLUMN = 800;

const [byRows, byColumns] = [new Bytes(), new Bytes()];
/** The cells that have changed, and after them room for the same in another order. */
let changedCells = new Int32Array(0);

function writeColour(out: Bytes, colour: number, base: 30 | 40): void {
  if (colour > 16) {
    out.ascii(base === 30 ? '38;5;' : '48;5;');
    out.decimal(colour - 1);
  } else {
    out.decimal(colour === 0 ? base + 9 : colour <= 8 ? base + colour - 1 : base + 51 + colour);
  }
  out.ascii(';');
}

function writeStyleChange(out: Bytes, from: Style, to: Style): void {
  if (from === to) return;
  out.ascii(CSI);
  if (to !== 0) {
    const resets = (from & ~to & ~(FOREGROUND | BACKGROUND)) !== 0;
    const differs = resets ? to : to ^ from;
    if (resets) out.ascii('0;');
    if (differs & BOLD) out.ascii('1;');
    if (differs & DIM) out.ascii('2;');
    if (differs & UNDERLINE) out.ascii('4;');
    if (differs & REVERSE) out.ascii('7;');
    if (differs & FOREGROUND) writeColour(out, to & FOREGROUND, 30);
    if (differs & BACKGROUND) writeColour(out, (to & BACKGROUND) >> 9, 40);
    out.length--;
  }
  out.ascii('m');
}

function writePosition(out: Bytes, column: number, row: number): void {
  out.ascii(CSI);
  out.decimal(row + 1);
  out.ascii(';');
  out.decimal(column + 1);
  out.ascii('H');
}

/** `head` is the cell that the terminal's cursor is on, or -1 where terminals differ. */
function writeMove(out: Bytes, head: number, at: number, columns: number): void {
  const column = at % columns;
  if (head >= 0 && at > head && at - head <= column) {
    out.ascii(CSI);
    if (at - head > 1) out.decimal(at - head);
    out.ascii('C');
  } else if (head >= 0 && at === head + columns - 1) {
    out.ascii('\b\x1bD');
  } else {
    writePosition(out, column, (at - column) / columns);
  }
}

/** The part of a style that shows on a character. A space has no colour or weight of its own. */
function visible(code: number, style: Style): Style {
  return code === SPACE && !(style & (REVERSE | UNDERLINE)) ? style & BACKGROUND : style;
}

/** Writes some cells in the order given, by the shortest moves. It starts and ends with the default style. */
function writeCells(out: Bytes, { codes, styles, columns }: Grid, cells: Int32Array, canRepeat: boolean): void {
  let style: Style = 0;
  let head = -1;
  for (let i = 0; i < cells.length; i++) {
    const at = cells[i];
    const code = codes[at];
    if (code === COVERED) continue;
    out.reserve();
    if (at !== head) writeMove(out, head, at, columns);
    const look = visible(code, styles[at]);
    if (visible(code, style) !== look) {
      writeStyleChange(out, style, styles[at]);
      style = styles[at];
    }
    const room = isNarrow(code) ? columns - (at % columns) : 1;
    const most = canRepeat ? Math.min(room, cells.length - i) : 1;
    let run = 1;
    while (
      run < most &&
      cells[i + run] === at + run &&
      codes[at + run] === code &&
      visible(code, styles[at + run]) === look
    )
      run++;
    out.character(code);
    if (run > (code < 127 ? 5 : 2)) {
      out.ascii(CSI);
      out.decimal(run - 1);
      out.ascii('b');
    } else {
      run = 1;
    }
    i += run - 1;
    head = run < room ? at + run : -1;
  }
  writeStyleChange(out, style, 0);
}

function findChanges(before: Grid, { codes, styles }: Grid): Int32Array {
  if (changedCells.length < 2 * codes.length) changedCells = new Int32Array(2 * codes.length);
  const { codes: oldCodes, styles: oldStyles } = before;
  const cells = changedCells;
  let count = 0;
  for (let at = 0; at < codes.length; at++) {
    const code = codes[at];
    if (
      code !== oldCodes[at] ||
      (styles[at] !== oldStyles[at] && visible(code, styles[at]) !== visible(code, oldStyles[at]))
    )
      cells[count++] = at;
  }
  return cells.subarray(0, count);
}

/** Upright runs go first. What is left is text, which reads better along its rows. Undefined if there are none. */
function uprightFirst({ codes, columns, rows }: Grid, cells: Int32Array): Int32Array | undefined {
  const ordered = changedCells.subarray(cells.length, 2 * cells.length);
  let upright = 0;
  let rest = cells.length;
  for (let i = 0, above = 0, below = 0; i < cells.length; i++) {
    const at = cells[i];
    while (cells[above] < at - columns) above++;
    while (below < cells.length - 1 && cells[below] < at + columns) below++;
    if (cells[above] === at - columns && cells[below] === at + columns && isNarrow(codes[at]))
      ordered[upright++] = (at % columns) * rows + Math.floor(at / columns);
    else ordered[--rest] = at;
  }
  if (upright === 0) return undefined;
  ordered.subarray(0, upright).sort();
  ordered.subarray(upright).reverse();
  for (let i = 0; i < upright; i++) ordered[i] = (ordered[i] % rows) * columns + Math.floor(ordered[i] / rows);
  return ordered;
}

/**
 * The bytes that turn the screen `before` into `after`, of the same size. They last until the next call. A cursor is an
 * upright line, so a small change is also tried column by column. `canRepeat` says that the terminal knows REP.
 */
export function encodeChange(before: Grid, after: Grid, canRepeat: boolean): Buffer {
  const { columns, caret } = after;
  const cells = findChanges(before, after);
  const hides = before.caret && (!caret || cells.length > columns);
  const encode = (out: Bytes, order: Int32Array): Bytes => {
    out.clear().ascii(hides ? `${CSI}?25l` : '');
    writeCells(out, after, order, canRepeat);
    return out;
  };
  let out = encode(byRows, cells);
  const other = cells.length > 8 && cells.length <= MOST_CELLS_BY_COLUMN && uprightFirst(after, cells);
  if (other && encode(byColumns, other).length < out.length) out = byColumns;
  if (caret && (out.length > 0 || caret.row !== before.caret?.row || caret.column !== before.caret.column)) {
    out.reserve();
    writePosition(out, caret.column, caret.row);
    if (hides || !before.caret) out.ascii(`${CSI}?25h`);
  }
  return out.written;
}

/** A grid as lines to print, with no moves and no spaces at their ends. */
export function encodeLines({ codes, styles, columns, rows }: Grid, styled: boolean): string {
  const out = byRows;
  let text = '';
  for (let row = 0; row < rows; row++) {
    let style = 0;
    out.clear();
    for (let at = row * columns; at < (row + 1) * columns; at++) {
      if (codes[at] === COVERED) continue;
      out.reserve();
      if (styled && visible(codes[at], style) !== visible(codes[at], styles[at])) {
        writeStyleChange(out, style, styles[at]);
        style = styles[at];
      }
      out.character(codes[at]);
    }
    const line = out.written.toString();
    text += `${visible(SPACE, style) ? line : line.trimEnd()}${style ? `${CSI}m` : ''}\n`;
  }
  return text;
}
