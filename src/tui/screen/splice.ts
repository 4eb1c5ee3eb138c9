import { BACKGROUND, type Grid, REVERSE } from '../canvas/grid.ts';
import { ROLES, type Role, type Theme } from '../canvas/theme.ts';

// Ink lays out the bars and dialogs, and this file puts its lines onto the grid around the picture.
// A role crosses Ink as a colour code, and gets its look from the theme only here.

/** The line that stands for the picture. Lines before it go to the top of the screen, and the rest to the bottom. */
export const PICTURE_LINE = '[picture]';
const CARET = ROLES.length;

/** Text in a role, or the character under the terminal's cursor. */
export function inRole(role: Role | 'caret', text: string): string {
  return `\x1b[38;5;${role === 'caret' ? CARET : ROLES.indexOf(role)}m${text}\x1b[39m`;
}

/** The role that starts a line gives its background to the whole of it. */
function spliceLine(grid: Grid, theme: Theme, row: number, line: string): void {
  const runs = `39m${line}`.split('\x1b[').map((run) => {
    const [code, role] = /^(?:38;5;(\d+)|[\d;]*)m/.exec(run) ?? [''];
    return { role: Number(role ?? 0), text: run.slice(code.length) };
  });
  const styleOf = (role: number): number => theme[ROLES[role] ?? 'text'];
  const ground = styleOf(runs.find(({ text }) => text)?.role ?? 0) & (BACKGROUND | REVERSE);
  grid.fill({ left: 0, top: row, columns: grid.columns, rows: 1 }, ' ', ground);
  let column = 0;
  for (const { role, text } of runs) {
    if (role === CARET && text) grid.caret = { column, row };
    column = grid.write(column, row, text, role === 0 || role === CARET ? ground : styleOf(role));
  }
}

/** Puts a frame from Ink onto the grid. Returns the first row of its lower part. */
export function spliceFrame(grid: Grid, theme: Theme, frame: string): number {
  const lines = frame.split('\n');
  const at = lines.indexOf(PICTURE_LINE);
  const lower = lines.slice(at + 1).slice(-(grid.rows - at));
  const top = grid.rows - lower.length;
  for (const [row, line] of lines.slice(0, at).entries()) spliceLine(grid, theme, row, line);
  for (const [row, line] of lower.entries()) spliceLine(grid, theme, top + row, line);
  return top;
}
