// Which speaker each channel is for. Everywhere in trimbin, channels are in the order of WAV's speaker bits.

import type { Header } from './header.ts';
/** The comment in which FLAC names its speakers. */
export const MASK_TAG = 'WAVEFORMATEXTENSIBLE_CHANNEL_MASK';

type Speakers = Pick<Header, 'channels' | 'channelMask'>;

/** The speakers that FLAC, Vorbis and Opus imply for three to eight channels, and otherwise 0. */
export function usualMask(channels: number): number {
  return [0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f][channels - 3] ?? 0;
}

/** Whether a file has to name its speakers, or say that it has none, for a reader not to assume others. */
export function needsMask({ channels, channelMask }: Speakers): boolean {
  return channels > 2 || (channelMask !== 0 && channelMask !== (channels === 1 ? 4 : 3));
}

/** For each of the channels as Vorbis and Opus order them, its place in WAV's order. */
export function vorbisOrder(channels: number): number[] {
  const order = ['021', '0123', '02134', '021453', '0215643', '02167453'][channels - 3];
  return order ? [...order].map(Number) : [...Array(channels).keys()];
}

export function maskComments(shape: Speakers): [string, string][] {
  return needsMask(shape) ? [[MASK_TAG, `0x${shape.channelMask.toString(16).toUpperCase().padStart(4, '0')}`]] : [];
}

/** Whether a format that has one layout for each count would play the channels on other speakers. Side and back count as one. */
export function hasUnusualSpeakers({ channels, channelMask }: Speakers): boolean {
  const asBack =
    channelMask & 0x30 || channels > 6 ? channelMask : (channelMask & ~0x600) | ((channelMask & 0x600) >> 5);
  return channels > 2 && channelMask !== 0 && asBack !== usualMask(channels);
}
