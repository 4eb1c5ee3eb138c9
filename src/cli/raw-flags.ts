import { MAX_CHANNELS, MAX_SAMPLE_RATE, type RawShape } from '../formats/index.ts';
import { type Flag, type FlagValues, WrongCall } from './subcommand.ts';

/** The flags that describe a file with no header. */
export const RAW_FLAGS = {
  raw: { help: 'Read the files as bare samples; needs --rate, --channels and --format' },
  rate: { value: 'N', help: 'The sample rate of a raw file, such as 48000 or 44.1k' },
  channels: { value: 'N', help: 'The channels of a raw file' },
  format: {
    value: 'F',
    help: 'The samples of a raw file: u8, s8, s16, s24, s32, f32, f64, alaw, ulaw; add be for big-endian',
  },
} as const satisfies Record<string, Flag>;

export type RawFlags = FlagValues<typeof RAW_FLAGS>;

/** The value of a flag that takes a whole number, in which k stands for a thousand. */
export function wholeNumber(flag: string, text: string, least: number, most: number): number {
  const [, digits, thousands] = /^(\d+(?:[.,]\d+)?)\s*(k?)(?:hz)?$/i.exec(text.trim()) ?? [];
  const amount = Number(`${digits?.replace(',', '.')}e${thousands ? 3 : 0}`);
  if (Number.isInteger(amount) && amount >= least && amount <= most) return amount;
  throw new WrongCall(`--${flag}: ${text} is not a whole number from ${least} to ${most}`);
}

/** Whichever parts of a shape were given. */
export function shapeOf({ rate, channels, format }: RawFlags): Partial<RawShape> {
  return {
    sampleRate: rate === undefined ? undefined : wholeNumber('rate', rate, 1, MAX_SAMPLE_RATE),
    channels: channels === undefined ? undefined : wholeNumber('channels', channels, 1, MAX_CHANNELS),
    format,
  };
}

/** The shape of the files, if they are raw. Giving all of it says that they are. */
export function rawShapeOf(flags: RawFlags): RawShape | undefined {
  const missing = (['rate', 'channels', 'format'] as const).filter((name) => flags[name] === undefined);
  if (missing.length === 0) return shapeOf(flags) as RawShape;
  if (!flags.raw && missing.length === 3) return undefined;
  throw new WrongCall(`A raw file needs --rate, --channels and --format; add --${missing.join(' and --')}`);
}
