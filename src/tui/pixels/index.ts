export { askForGraphics, type Graphics, graphicsOf, PROTOCOLS } from './graphics.ts';
export { measurePixels, type PixelRequest, SMALLEST_PICTURE } from './picture.ts';
