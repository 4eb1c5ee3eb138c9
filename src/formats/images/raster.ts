import { inflateSync } from 'node:zlib';
import { FONT_DATA } from './font-data.ts';

export const GLYPH = { width: 7, height: 13 } as const;

/** Red, green, blue and opacity, a byte each, as 0xRRGGBBAA. */
export type Colour = number;

let lazyGlyphs: Map<string, Uint8Array> | undefined;

/** A letter that the font lacks loses its accent, or else is a replacement character. */
function glyphOf(character: string): Uint8Array {
  if (!lazyGlyphs) {
    const data = inflateSync(Buffer.from(FONT_DATA, 'base64'));
    lazyGlyphs = new Map();
    for (let at = 0; at < data.length; at += 2 + GLYPH.height)
      lazyGlyphs.set(String.fromCharCode(data.readUInt16BE(at)), data.subarray(at + 2, at + 2 + GLYPH.height));
  }
  return (lazyGlyphs.get(character) ??
    lazyGlyphs.get(character.normalize('NFD')[0]) ??
    lazyGlyphs.get('\ufffd')) as Uint8Array;
}

/** A picture whose pixels are indices into a palette of up to 256 colours. It starts out in the first. */
export class Raster {
  readonly pixels: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
    readonly palette: readonly Colour[],
  ) {
    this.pixels = new Uint8Array(width * height);
  }

  /** What lies outside the picture is left out. */
  fill(left: number, top: number, width: number, height: number, ink: number): void {
    const [from, to] = [Math.max(0, left), Math.min(this.width, left + width)];
    for (let y = Math.max(0, top); from < to && y < Math.min(this.height, top + height); y++)
      for (let x = from; x < to; x++) this.pixels[y * this.width + x] = ink;
  }

  /** A line just inside a box. */
  frame(left: number, top: number, width: number, height: number, ink: number): void {
    for (const y of [top, top + height - 1]) this.fill(left, y, width, 1, ink);
    for (const x of [left, left + width - 1]) this.fill(x, top, 1, height, ink);
  }

  /** Text that would pass `right` is cut short. Returns where it ends. */
  write(left: number, top: number, text: string, ink: number, right: number = this.width): number {
    const [all, room] = [[...text.normalize()], Math.floor((right - left) / GLYPH.width)];
    const shown = all.length <= room ? all : room < 2 ? [] : [...all.slice(0, room - 1), '…'];
    for (const [index, character] of shown.entries()) {
      for (const [y, bits] of glyphOf(character).entries())
        for (let x = 0; x < GLYPH.width; x++)
          if (bits & (0x80 >> x)) this.fill(left + index * GLYPH.width + x, top + y, 1, 1, ink);
    }
    return left + shown.length * GLYPH.width;
  }
}
