import xterm from '@xterm/headless';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  BOLD,
  background,
  COVERED,
  DIM,
  foreground,
  Grid,
  REVERSE,
  textOf,
  UNDERLINE,
} from '../../src/tui/canvas/grid.ts';
import { encodeChange } from '../../src/tui/screen/encode.ts';

const [COLUMNS, ROWS] = [16, 8];
const style = fc
  .tuple(fc.constantFrom(-1, 3, 12, 200), fc.constantFrom(-1, -1, 4, 238), fc.subarray([BOLD, DIM, REVERSE, UNDERLINE]))
  .map(([front, back, attributes]) => attributes.reduce((all, bit) => all | bit, foreground(front) | background(back)));
const stroke = fc.record({
  column: fc.nat(COLUMNS - 1),
  row: fc.nat(ROWS - 1),
  rows: fc.constantFrom(1, 1, ROWS),
  text: fc.constantFrom(' ', '│', '⣿⣿⣿⣿⣿⣿⣿', '        ', 'word', '録音', 'e\u0301', 'é', '𝄞', '\x1b[2J'),
  style,
});

it('turns any screen into any other, as a real terminal emulator reads it', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(stroke, { maxLength: 4 }), { minLength: 1 }),
      fc.boolean(),
      async (frames, canRepeat) => {
        const emulator = new xterm.Terminal({ cols: COLUMNS, rows: ROWS, allowProposedApi: true });
        let shown = new Grid(COLUMNS, ROWS);
        let text = '\x1b[?7l';
        for (const strokes of frames) {
          const grid = new Grid(COLUMNS, ROWS);
          grid.codes.set(shown.codes);
          grid.styles.set(shown.styles);
          for (const one of strokes)
            for (let row = 0; row < one.rows; row++) grid.write(one.column, one.row + row, one.text, one.style);
          text += encodeChange(shown, grid, canRepeat);
          shown = grid;
        }
        await new Promise((resolve) => emulator.write(text, resolve));
        const cells = [...shown.codes.entries()].filter(([, code]) => code !== COVERED);
        const seen = cells.map(([at]) => {
          const cell = emulator.buffer.active.getLine(Math.floor(at / COLUMNS)).getCell(at % COLUMNS);
          const ground =
            background(cell.getBgColor()) | (cell.isInverse() && REVERSE) | (cell.isUnderline() && UNDERLINE);
          const ink = foreground(cell.getFgColor()) | (cell.isBold() && BOLD) | (cell.isDim() && DIM);
          return [cell.getChars().trim(), ground, cell.getChars().trim() && ink];
        });
        const inks = 0x1ff | BOLD | DIM;
        expect(seen).toEqual(
          cells.map(([at, code]) => [
            textOf(code).trim(),
            shown.styles[at] & ~inks,
            textOf(code).trim() && shown.styles[at] & inks,
          ]),
        );
        expect(encodeChange(shown, shown, canRepeat)).toHaveLength(0);
      },
    ),
  );
});
