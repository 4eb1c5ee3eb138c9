// Puts Ink's layout into the grid of cells.
import { BACKGROUND, type Grid, REVERSE, type Style, writtenWidth } from '../canvas/grid.ts';
import type { Role, Theme } from '../canvas/theme.ts';

/** Text in a role of the theme, or the character under the terminal's cursor. What is not an array is left out. */
export type TextRun = readonly [role: Role | 'caret', text: string] | false | undefined | '';

/** Stands for the picture. The lines before it go to the top of the screen, and the rest to the bottom. */
export const PICTURE = '~';
/** Handles are the ASCII characters before that one: three times as many as the fullest screen needs. */
const FIRST_HANDLE = 33;
const NOTHING = { parts: [], right: [] };

export function runsWidth(parts: readonly TextRun[]): number {
  return parts.reduce((width, part) => width + (part ? writtenWidth(part[1]) : 0), 0);
}

/**
 * What Ink lays out: the bars and dialogs.
 *
 * Ink spends most of a frame on taking text apart by characters. So each run of text crosses it as a handle of one
 * character, and is put onto the grid wherever Ink has placed that.
 */
export class Layout {
  private frame = '';
  private upper: string[] = [];
  private lower: string[] = [];
  private runs: { readonly parts: readonly TextRun[]; readonly right: readonly TextRun[] }[] = [];

  /** Call it before each render. The same tree gets the same handles. */
  begin(): void {
    this.runs = [];
  }

  /** `right` goes to the far end of the row, so that a change of its width needs no new layout. */
  handleOf(parts: readonly TextRun[], right: readonly TextRun[] = []): string {
    return String.fromCharCode(FIRST_HANDLE + this.runs.push({ parts, right }) - 1);
  }

  /** Takes Ink's frame, of handles and spaces. */
  end(frame: string): void {
    if (frame === this.frame) return;
    const lines = frame.split('\n');
    const at = lines.indexOf(PICTURE);
    [this.frame, this.upper, this.lower] = [frame, lines.slice(0, at), lines.slice(at + 1)];
  }

  /** The first row of the lower part, on a screen of so many rows. */
  panelTop(rows: number): number {
    return Math.max(this.upper.length, rows - this.lower.length);
  }

  spliceInto(grid: Grid, theme: Theme): void {
    const { upper, lower } = this;
    for (let row = 0; row < upper.length; row++) this.spliceLine(grid, theme, row, upper[row]);
    for (let row = this.panelTop(grid.rows); row < grid.rows; row++)
      this.spliceLine(grid, theme, row, lower[lower.length - grid.rows + row]);
  }

  /** A line holds one handle at most. The role that starts it gives its background to the whole of it. */
  private spliceLine(grid: Grid, theme: Theme, row: number, line: string): void {
    const column = line.search(/\S/);
    const { parts, right } = column < 0 ? NOTHING : this.runs[line.charCodeAt(column) - FIRST_HANDLE];
    const first = (parts.find(Boolean) || ['text'])[0];
    const ground = first === 'caret' ? 0 : theme[first] & (BACKGROUND | REVERSE);
    const limit = Math.max(column + 1, grid.columns - runsWidth(right));
    grid.fill({ left: 0, top: row, columns: grid.columns, rows: 1 }, ' ', ground);
    writeRuns(grid, theme, ground, parts, row, column, limit);
    writeRuns(grid, theme, ground, right, row, limit, grid.columns);
  }
}

/** What does not fit before the column `limit` gives way to an ellipsis. */
function writeRuns(
  grid: Grid,
  theme: Theme,
  ground: Style,
  parts: readonly TextRun[],
  row: number,
  left: number,
  limit: number,
): void {
  let column = left;
  for (const part of parts) {
    if (!part) continue;
    const { 0: role, 1: text } = part;
    if (role === 'caret') grid.caret = { column, row };
    const style = role === 'caret' ? ground : theme[role];
    const end = grid.write(column, row, text, style, limit);
    if (end >= limit - 1 && end - column < writtenWidth(text)) {
      grid.write(limit - 1, row, '…', style);
      return;
    }
    column = end;
  }
}
