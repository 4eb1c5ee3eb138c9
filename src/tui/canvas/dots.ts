import { type Box, BRAILLE, type Grid, type Style } from './grid.ts';

/** The bit of each of a braille cell's four rows, in its left and in its right column. */
const BITS = [
  [0x01, 0x02, 0x04, 0x40],
  [0x08, 0x10, 0x20, 0x80],
];

/** For each column of a cell, the bits of any set of rows, the top row being the lowest bit. */
const RUNS = BITS.map((bits) =>
  Uint8Array.from({ length: 16 }, (_, rows) =>
    bits.reduce((all, bit, row) => (rows & (1 << row) ? all | bit : all), 0),
  ),
);

let lentCells = new Uint8Array(0);

/** A box of braille dots, two across and four down each cell. All share one memory, so paint each before the next. */
export class Dots {
  readonly box: Box;
  readonly width: number;
  readonly height: number;
  readonly cells: Uint8Array;

  constructor(box: Box) {
    this.box = { left: box.left, top: box.top, columns: box.columns, rows: box.rows };
    this.width = 2 * box.columns;
    this.height = 4 * box.rows;
    const size = box.columns * box.rows;
    if (lentCells.length < size) lentCells = new Uint8Array(size);
    this.cells = lentCells.fill(0, 0, size);
  }

  /** Sets the dots of one column between two heights, both included. With `sparse`, every other one. */
  line(x: number, fromY: number, toY: number, sparse = false): void {
    const top = Math.max(0, Math.min(fromY, toY));
    const bottom = Math.min(this.height - 1, Math.max(fromY, toY));
    const pattern = sparse ? (x & 1 ? 0b0101 : 0b1010) : 0b1111;
    for (let row = top >> 2; row <= bottom >> 2; row++) {
      const rows = (0b1111 << Math.max(0, top - 4 * row)) & (0b1111 >> Math.max(0, 4 * row + 3 - bottom));
      this.cells[row * this.box.columns + (x >> 1)] |= RUNS[x & 1][rows & pattern];
    }
  }

  /** Draws a line through a height for each column. */
  trace(heightAt: (x: number) => number): void {
    for (let x = 0, before = heightAt(0); x < this.width; x++) {
      const y = heightAt(x);
      this.line(x, y, before + Math.sign(y - before));
      before = y;
    }
  }

  /** The row of dots at a share of the way up. */
  yOf(share: number): number {
    return Math.max(0, Math.min(this.height - 1, Math.floor((1 - share) * this.height)));
  }

  /** The row of dots at a height from -1 to 1. One row is the centre, so that silence is a thin line. */
  yAboutCentre(height: number): number {
    const half = this.height / 2 - 1;
    return half - Math.sign(height) * Math.round(Math.min(1, Math.abs(height)) * half);
  }

  /** Puts the cells that have dots onto a grid. */
  paint(grid: Grid, styleAt: (column: number, row: number) => Style): void {
    const { left, top, columns, rows } = this.box;
    for (let row = 0; row < rows; row++) {
      for (let column = 0, at = (top + row) * grid.columns + left; column < columns; column++, at++) {
        const dots = this.cells[row * columns + column];
        if (dots === 0) continue;
        grid.codes[at] = BRAILLE | dots;
        grid.styles[at] = styleAt(column, row);
      }
    }
  }
}
