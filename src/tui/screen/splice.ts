// Puts Ink's layout into the grid of cells.
import { printable } from '../../system/index.ts';
import { BACKGROUND, type Grid, REVERSE, widthOf } from '../canvas/grid.ts';
import type { Role, Theme } from '../canvas/theme.ts';

/** Text in a role of the theme, or the character under the terminal's cursor. What is not an array is left out. */
export type TextRun = readonly [role: Role | 'caret', text: string] | false | undefined | '';

/** Stands for the picture. The lines before it go to the top of the screen, and the rest to the bottom. */
export const PICTURE = '~';
/** Handles are the ASCII characters before that one: three times as many as the fullest screen needs. */
const FIRST_HANDLE = 33;

/**
 * What Ink lays out: the bars and dialogs.
 *
 * Ink spends most of a frame on taking text apart by characters. So each run of text crosses it as a handle of one
 * character, and is put onto the grid wherever Ink has placed that.
 */
export class Layout {
  /** Ink's frame, of handles and spaces. */
  frame = '';
  private runs: (readonly TextRun[])[] = [];

  /** Call it before each render. The same tree gets the same handles. */
  begin(): void {
    this.runs = [];
  }

  handleOf(parts: readonly TextRun[]): string {
    return String.fromCharCode(FIRST_HANDLE + this.runs.push(parts) - 1);
  }

  /** The first row of the lower part, on a screen of so many rows. */
  panelTop(rows: number): number {
    return rows - this.partsFor(rows).lower.length;
  }

  spliceInto(grid: Grid, theme: Theme): void {
    const { upper, lower } = this.partsFor(grid.rows);
    for (const [row, line] of upper.entries()) this.spliceLine(grid, theme, row, line);
    for (const [row, line] of lower.entries()) this.spliceLine(grid, theme, grid.rows - lower.length + row, line);
  }

  private partsFor(rows: number): { upper: string[]; lower: string[] } {
    const lines = this.frame.split('\n');
    const at = lines.indexOf(PICTURE);
    return { upper: lines.slice(0, at), lower: lines.slice(at + 1).slice(at - rows) };
  }

  /** The role that starts a line gives its background to the whole of it. */
  private spliceLine(grid: Grid, theme: Theme, row: number, line: string): void {
    const placed = [...line.matchAll(/\S/g)].map(({ 0: handle, index }) => ({
      index,
      parts: this.runs[handle.charCodeAt(0) - FIRST_HANDLE],
    }));
    const [first = 'text'] = placed[0]?.parts.find(Boolean) || [];
    const ground = first === 'caret' ? 0 : theme[first] & (BACKGROUND | REVERSE);
    grid.fill({ left: 0, top: row, columns: grid.columns, rows: 1 }, ' ', ground);
    placed.forEach(({ index, parts }, order) => {
      const limit = placed[order + 1]?.index ?? grid.columns;
      let column = index;
      for (const [role, text] of parts.filter((part) => !!part)) {
        if (role === 'caret') grid.caret = { column, row };
        const style = role === 'caret' ? ground : theme[role];
        const end = grid.write(column, row, text, style, limit);
        if (end >= limit - 1 && end - column < widthOf(printable(text))) {
          grid.write(limit - 1, row, '…', style);
          break;
        }
        column = end;
      }
    });
  }
}
