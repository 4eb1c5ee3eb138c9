// A picture as the escape sequences that draw it in a terminal.
import { pngOf } from './png.ts';
import type { Raster } from './raster.ts';

const KITTY_CHUNK = 4096;
/** A sixel is six pixels above one another, as the bits of a character from ? on. */
const [SIXEL_ROWS, EMPTY_SIXEL] = [6, 0x3f];

/** The terminal is told to send no answer, which would land in the shell. */
export function kittyOf(raster: Raster): string {
  const data = pngOf(raster).toString('base64');
  let text = '';
  for (let at = 0; at < data.length; at += KITTY_CHUNK)
    text += `\x1b_G${at === 0 ? 'a=T,f=100,' : ''}q=2,m=${Number(at + KITTY_CHUNK < data.length)};${data.slice(at, at + KITTY_CHUNK)}\x1b\\`;
  return text;
}

export function sixelOf({ width, height, palette, pixels }: Raster): string {
  const percent = (byte: number): number => Math.round(((byte & 0xff) * 100) / 255);
  const colours = palette.map(
    (colour, ink) => `#${ink};2;${[24, 16, 8].map((shift) => percent(colour >>> shift)).join(';')}`,
  );
  const bands: string[] = [];
  for (let top = 0; top < height; top += SIXEL_ROWS) {
    const rows: Buffer[] = [];
    for (let y = top; y < Math.min(height, top + SIXEL_ROWS); y++) {
      for (let x = 0; x < width; x++) {
        const ink = pixels[y * width + x];
        rows[ink] ??= Buffer.alloc(width, EMPTY_SIXEL);
        rows[ink][x] += 1 << (y - top);
      }
    }
    const packed = (row: Buffer): string =>
      row
        .toString('latin1')
        .replace(/(.)\1{3,}/g, (run) => `!${run.length}${run[0]}`)
        .replace(/(!\d+)?\?$/, '');
    bands.push(rows.flatMap((row, ink) => `#${ink}${packed(row)}`).join('$'));
  }
  return `\x1bP0;1q"1;1;${width};${height}${colours.join('')}${bands.join('-')}\x1b\\`;
}
