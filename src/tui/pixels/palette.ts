// The colours of a picture in pixels: dark ink on white, as for print.
import type { Colour } from '../../formats/images/index.ts';

const INKS = {
  paper: 0xffffff,
  text: 0x202020,
  faint: 0xc8ccd2,
  peak: 0x6c9bd2,
  body: 0x1f4e8c,
  marker: 0x00897b,
  clipped: 0xd32f2f,
};

export const Ink = Object.fromEntries(Object.keys(INKS).map((name, index) => [name, index])) as Record<
  keyof typeof INKS,
  number
>;

/** The shades of a spectrogram follow the inks. */
export const FIRST_SHADE: number = Object.keys(INKS).length;
const MOST_SHADES = 128;

/** From silence to the top. Lightness rises all the way, so it also reads in grey. */
const HEAT = [0x02020a, 0x24104f, 0x641a80, 0xa82f78, 0xe3505c, 0xfb8f4a, 0xfdd066, 0xfffbe0];

function heatAt(share: number): number {
  const at = Math.min(HEAT.length - 2, Math.floor(share * (HEAT.length - 1)));
  const mix = share * (HEAT.length - 1) - at;
  const part = (shift: number): number =>
    Math.round(((HEAT[at] >> shift) & 0xff) * (1 - mix) + ((HEAT[at + 1] >> shift) & 0xff) * mix) << shift;
  return part(16) | part(8) | part(0);
}

/** With no more than `colours` colours, which must be 16 or more. */
export function paletteOf(colours: number): Colour[] {
  const shades = Math.min(MOST_SHADES, colours - FIRST_SHADE);
  const heat = Array.from({ length: shades }, (_, shade) => heatAt(shade / (shades - 1)));
  return [...Object.values(INKS), ...heat].map((rgb) => rgb * 256 + 0xff);
}
