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
  textOf,
  UNDERLINE,
} from '../canvas/grid.ts';

const CSI = '\x1b[';
const ATTRIBUTES = [
  [BOLD, 1],
  [DIM, 2],
  [UNDERLINE, 4],
  [REVERSE, 7],
];
/** With more changed cells than this, going down the columns is never the shorter way. */
const MOST_CELLS_BY_COLUMN = 800;

function colourCode(colour: number, base: 30 | 40): string {
  if (colour === 0) return `${base + 9}`;
  return colour <= 8 ? `${base + colour - 1}` : colour <= 16 ? `${base + 51 + colour}` : `${base + 8};5;${colour - 1}`;
}

function styleChange(from: Style, to: Style): string {
  if (from === to) return '';
  if (to === 0) return `${CSI}m`;
  const resets = (from & ~to & ~(FOREGROUND | BACKGROUND)) !== 0;
  const before = resets ? 0 : from;
  const codes = resets ? ['0'] : [];
  for (const [bit, code] of ATTRIBUTES) if (to & ~before & bit) codes.push(`${code}`);
  if ((to ^ before) & FOREGROUND) codes.push(colourCode(to & FOREGROUND, 30));
  if ((to ^ before) & BACKGROUND) codes.push(colourCode((to & BACKGROUND) >> 9, 40));
  return `${CSI}${codes.join(';')}m`;
}

/** The part of a style that shows on a character. A space has no colour or weight of its own. */
function visible(code: number, style: Style): Style {
  return code === SPACE && !(style & (REVERSE | UNDERLINE)) ? style & BACKGROUND : style;
}

/** Writes some cells in the order given, by the shortest moves. It starts and ends with the default style. */
function encodeCells({ codes, styles, columns }: Grid, cells: readonly number[], canRepeat: boolean): string {
  let text = '';
  let style: Style = 0;
  /** The cell that the terminal's cursor is on, or -1 where terminals differ. */
  let head = -1;
  for (let i = 0; i < cells.length; i++) {
    const at = cells[i];
    const code = codes[at];
    if (code === COVERED) continue;
    const column = at % columns;
    if (head < 0 || at !== head) {
      if (head >= 0 && at > head && at - head <= column) text += at - head === 1 ? `${CSI}C` : `${CSI}${at - head}C`;
      else if (head >= 0 && at === head + columns - 1) text += '\b\x1bD';
      else text += `${CSI}${(at - column) / columns + 1};${column + 1}H`;
    }
    if (visible(code, style) !== visible(code, styles[at])) {
      text += styleChange(style, styles[at]);
      style = styles[at];
    }
    let run = 1;
    const alike = (next: number): boolean =>
      codes[next] === code && visible(code, styles[next]) === visible(code, style);
    while (cells[i + run] === at + run && column + run < columns && isNarrow(code) && alike(at + run)) run++;
    const character = textOf(code);
    text += canRepeat && run > (code < 127 ? 5 : 2) ? `${character}${CSI}${run - 1}b` : character.repeat(run);
    i += run - 1;
    head = column + run < columns && isNarrow(code) ? at + run : -1;
  }
  return text + styleChange(style, 0);
}

/**
 * The bytes that turn the screen `before` into `after`, of the same size. A cursor is an upright line, so a small
 * change is also tried column by column. `canRepeat` says that the terminal knows REP.
 */
export function encodeChange(before: Grid, after: Grid, canRepeat: boolean): string {
  const { codes, styles, columns, caret } = after;
  const cells: number[] = [];
  for (let at = 0; at < codes.length; at++) {
    const code = codes[at];
    if (
      code === before.codes[at] &&
      (styles[at] === before.styles[at] || visible(code, styles[at]) === visible(code, before.styles[at]))
    )
      continue;
    cells.push(at);
  }
  let text = encodeCells(after, cells, canRepeat);
  if (cells.length > 8 && cells.length <= MOST_CELLS_BY_COLUMN) {
    // Upright runs go first. What is left is text, which reads better along its rows.
    const changed = new Set(cells);
    const upright = (at: number): boolean =>
      isNarrow(codes[at]) && changed.has(at - columns) && changed.has(at + columns);
    const down = cells.filter(upright).sort((a, b) => (a % columns) - (b % columns) || a - b);
    const other = encodeCells(after, [...down, ...cells.filter((at) => !upright(at))], canRepeat);
    if (other.length < text.length) text = other;
  }
  const moved = caret?.row !== before.caret?.row || caret?.column !== before.caret?.column;
  if (!text && !moved) return '';
  const hide = before.caret && (!caret || cells.length > columns) ? `${CSI}?25l` : '';
  return (
    hide +
    text +
    (caret ? `${CSI}${caret.row + 1};${caret.column + 1}H${hide || !before.caret ? `${CSI}?25h` : ''}` : '')
  );
}

/** A grid as lines to print, with no moves and no spaces at their ends. */
export function encodeLines({ codes, styles, columns, rows }: Grid, styled: boolean): string {
  let text = '';
  for (let row = 0; row < rows; row++) {
    let [line, style] = ['', 0];
    for (let at = row * columns; at < (row + 1) * columns; at++) {
      if (codes[at] === COVERED) continue;
      if (styled && visible(codes[at], style) !== visible(codes[at], styles[at])) {
        line += styleChange(style, styles[at]);
        style = styles[at];
      }
      line += textOf(codes[at]);
    }
    text += `${visible(SPACE, style) ? line : line.trimEnd()}${styleChange(style, 0)}\n`;
  }
  return text;
}
