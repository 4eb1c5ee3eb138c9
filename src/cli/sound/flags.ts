import { SAMPLE_FORMATS, type SampleFormat } from '../../formats/index.ts';
import type { StreamPlaying, StreamShape } from '../../streamer/index.ts';
import { type RawFlags, shapeOf, wholeNumber } from '../raw-flags.ts';
import { type Flag, type FlagValues, WrongCall } from '../subcommand.ts';
import { configuredSound } from './configured.ts';

/** The flags that make a stream fit a thin link. */
export const LINK_FLAGS = {
  rate: { value: 'N', help: 'Send the sound at this rate, such as 22050' },
  channels: { value: 'N', help: 'Fold the sound to this many channels' },
  format: { value: 'F', help: `Send samples as ${SAMPLE_FORMATS.join(', ')}; s16 is half the size of the usual f32` },
} as const satisfies Record<string, Flag>;

/** The flags of whatever plays on this machine. */
export const PLAYING_FLAGS = {
  output: { value: 'DEVICE', help: 'The device to play on; trimbin record --devices lists them' },
  buffer: { value: 'MS', help: 'How late a stream may arrive without a gap; 50 unless told' },
} as const satisfies Record<string, Flag>;

function sampleFormat(text: string): SampleFormat {
  const format = SAMPLE_FORMATS.find((known) => known === text.toLowerCase());
  if (!format) throw new WrongCall(`--format: ${text} is not one of ${SAMPLE_FORMATS.join(', ')}`);
  return format;
}

/** As much of a shape as the flags give. */
export function wishedShape(flags: RawFlags): Partial<StreamShape> {
  const { sampleRate, channels } = shapeOf(flags);
  return { sampleRate, channels, format: flags.format === undefined ? undefined : sampleFormat(flags.format) };
}

/** Reads the flags at once, and returns what lays them over a shape. */
export function shaping(flags: RawFlags): (usual: StreamShape) => StreamShape {
  const { sampleRate, channels, format } = wishedShape(flags);
  return (usual) => ({
    sampleRate: sampleRate ?? usual.sampleRate,
    channels: channels ?? usual.channels,
    channelMask: (channels ?? usual.channels) === usual.channels ? usual.channelMask : 0,
    format: format ?? usual.format,
  });
}

export async function playingOf({ output, buffer = '50' }: FlagValues<typeof PLAYING_FLAGS>): Promise<StreamPlaying> {
  const cushionSeconds = wholeNumber('buffer', buffer.replace(/\s*ms$/i, ''), 10, 10_000) / 1000;
  return { device: output === 'auto' ? '' : (output ?? (await configuredSound()).output), cushionSeconds };
}
