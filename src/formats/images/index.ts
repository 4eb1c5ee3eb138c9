export { pngOf } from './png.ts';
export { type Colour, GLYPH, Raster } from './raster.ts';
export { kittyOf, sixelOf } from './terminal-images.ts';
