// audiowaveform's flags for a picture.
import type { Colour } from '../formats/images/index.ts';
import { wholeNumber } from './raw-flags.ts';
import { type Flag, type FlagValues, WrongCall } from './subcommand.ts';

const MOST_PIXELS = 32_000;

export const PICTURE_FLAGS = {
  start: { short: 's', value: 'SECONDS', help: 'Where a picture starts' },
  end: { short: 'e', value: 'SECONDS', help: 'Where it ends, in place of --zoom' },
  width: { short: 'w', value: 'N', help: 'Its width in pixels; 800 if left out' },
  height: { short: 'h', value: 'N', help: 'Its height in pixels; 250 if left out' },
  colors: { short: 'c', value: 'audacity|audition', help: 'Its colours; audacity if left out' },
  'background-color': { value: 'RRGGBB[AA]', help: 'The colour behind the waveform' },
  'waveform-color': { value: 'RRGGBB[AA],…', help: 'That of the waveform, or one for each channel' },
  'border-color': { value: 'RRGGBB[AA]', help: 'That of the border and its ticks' },
  'axis-label-color': { value: 'RRGGBB[AA]', help: 'That of the times' },
  'no-axis-labels': { help: 'Leave out the border and the times' },
  'with-axis-labels': { help: 'Draw them, as it does unless told otherwise' },
  'amplitude-scale': { value: 'N|auto', help: 'How many times to enlarge the waveform; auto fills the height' },
  'waveform-style': { value: 'normal|bars', help: 'A line for each pixel, or bars' },
  'bar-width': { value: 'N', help: 'The width of a bar; 8 if left out' },
  'bar-gap': { value: 'N', help: 'The gap between bars; 4 if left out' },
  'bar-style': { value: 'square|rounded', help: 'The ends of a bar' },
  compression: { value: 'N', help: "The PNG's compression, from 0 to 9, or -1 for the usual" },
} as const satisfies Record<string, Flag>;

const SCHEMES = {
  audacity: { background: 'd6d6d6', border: '000000', label: '000000', waveform: '3f4d9b' },
  audition: { background: '003f22', border: '9d9d9d', label: 'bebebe', waveform: '86fcc7' },
};

export interface PictureCall {
  readonly width: number;
  readonly height: number;
  readonly startSeconds: number;
  readonly endSeconds?: number;
  readonly fitsAll: boolean;
  readonly colours: Readonly<Record<'background' | 'border' | 'label', Colour>> & { readonly waveform: Colour[] };
  readonly withAxis: boolean;
  /** Without it, whatever fills the height. */
  readonly amplitudeScale?: number;
  readonly bar?: { readonly width: number; readonly gap: number; readonly isRounded: boolean };
  readonly compression: number;
}

function colourOf(flag: string, text: string): Colour {
  const digits = /^#?([\da-f]{6}|[\da-f]{8})$/i.exec(text.trim())?.[1];
  if (!digits) throw new WrongCall(`--${flag}: ${text} is not a colour; write it as RRGGBB or RRGGBBAA`);
  return Number.parseInt(digits.padEnd(8, 'f'), 16);
}

function amountOf(flag: string, text: string): number {
  if (!/^(\d+[.,]?\d*|[.,]\d+)$/.test(text)) throw new WrongCall(`--${flag}: ${text} is not a number from 0 up`);
  return Number(text.replace(',', '.'));
}

/** The first of `names` if it is left out. */
function oneOf<Name extends string>(flag: string, text: string | undefined, names: readonly Name[]): Name {
  const name = names.find((one) => one === (text ?? names[0]).toLowerCase());
  if (!name) throw new WrongCall(`--${flag}: ${text} is not one of ${names.join(', ')}`);
  return name;
}

export function pictureCallOf(flags: FlagValues<typeof PICTURE_FLAGS>, fitsAll: boolean): PictureCall {
  const scheme = SCHEMES[oneOf('colors', flags.colors, ['audacity', 'audition'])];
  const { start = '0', end, 'amplitude-scale': scale = '1', compression = '-1' } = flags;
  const [startSeconds, endSeconds] = [amountOf('start', start), end === undefined ? undefined : amountOf('end', end)];
  if (endSeconds !== undefined && endSeconds <= startSeconds)
    throw new WrongCall(`--end ${end} is not after --start ${start}`);
  const bar = {
    width: wholeNumber('bar-width', flags['bar-width'] ?? '8', 1, MOST_PIXELS),
    gap: wholeNumber('bar-gap', flags['bar-gap'] ?? '4', 0, MOST_PIXELS),
    isRounded: oneOf('bar-style', flags['bar-style'], ['square', 'rounded']) === 'rounded',
  };
  return {
    width: wholeNumber('width', flags.width ?? '800', 1, MOST_PIXELS),
    height: wholeNumber('height', flags.height ?? '250', 1, MOST_PIXELS),
    ...{ startSeconds, endSeconds, fitsAll },
    colours: {
      background: colourOf('background-color', flags['background-color'] ?? scheme.background),
      border: colourOf('border-color', flags['border-color'] ?? scheme.border),
      label: colourOf('axis-label-color', flags['axis-label-color'] ?? scheme.label),
      waveform: (flags['waveform-color'] ?? scheme.waveform)
        .split(',', 250)
        .map((text) => colourOf('waveform-color', text)),
    },
    withAxis: !flags['no-axis-labels'],
    amplitudeScale: scale === 'auto' ? undefined : amountOf('amplitude-scale', scale),
    bar: oneOf('waveform-style', flags['waveform-style'], ['normal', 'bars']) === 'bars' ? bar : undefined,
    compression: compression === '-1' ? -1 : wholeNumber('compression', compression, 0, 9),
  };
}
