import { graphemesOf } from '../canvas/graphemes.ts';
import { widthOf } from '../canvas/grid.ts';

/** A text as rows that end at spaces. Only a word that no row can hold is broken. */
export function wrapped(text: string, columns: number): string[] {
  if (widthOf(text) <= columns) return [text];
  const rows = [''];
  const append = (piece: string, gap: string): void => {
    const last = rows[rows.length - 1];
    if (last && widthOf(last + gap + piece) > columns) rows.push(piece);
    else rows[rows.length - 1] = last ? last + gap + piece : piece;
  };
  for (const word of text.split(' ')) {
    const pieces = widthOf(word) > columns ? graphemesOf(word) : [word];
    for (const [index, piece] of pieces.entries()) append(piece, index === 0 ? ' ' : '');
  }
  return rows;
}
