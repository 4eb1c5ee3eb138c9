import { BRAILLE, COVERED, type Grid, textOf } from './grid.ts';

const LOOKALIKES = new Map(
  ['│|┃|▏|▕|┊:', '─-━=┬+┴+╌-', '←<→>↑^↓v▼v▲^▶>◆#●o■#·.…~▒:', '▁_▂.▃-▄=▅+▆*▇%█#╱/╲\\╳X±+×x∞8']
    .flatMap((pairs) => pairs.match(/../g) as string[])
    .map((pair) => [pair.charCodeAt(0), pair.charCodeAt(1)]),
);

/** By which of a cell's four rows have a dot, the top row being the lowest bit. */
const BY_ROWS = ' \'-"-:=:_:::.:::';

function brailleLookalike(dots: number): string {
  const rows = [0x09, 0x12, 0x24, 0xc0].map((mask) => dots & mask);
  if (dots === 0xff) return '#';
  return rows.every(Boolean) ? '|' : BY_ROWS[rows.reduce((bits, row, index) => bits | (row ? 1 << index : 0), 0)];
}

/** Puts ASCII in place of everything else. Letters lose their accents, and what has no likeness becomes `?`. */
export function toAscii({ codes }: Grid): void {
  codes.forEach((code, at) => {
    if (code < 127 && code !== COVERED) return;
    const bare = code >> 8 === BRAILLE >> 8 ? brailleLookalike(code & 0xff) : textOf(code).normalize('NFD');
    codes[at] = LOOKALIKES.get(code) ?? (/^[ -~]/.test(bare) ? bare : '?').charCodeAt(0);
  });
}
