import { BadHeader } from './header-reader.ts';
import type { FileMarker, Metadata } from './metadata.ts';
import type { Pcm } from './pcm.ts';

export const MAX_CHANNELS = 1024;
export const MAX_SAMPLE_RATE = 10_000_000;
export const MAX_CHUNKS = 100_000;
export const MAX_METADATA_BYTES = 16 * 2 ** 20;
export const MAX_MARKERS = 100_000;
export const MAX_TAGS = 10_000;

/** What a container says of its audio. */
export interface Header extends Omit<Pcm, 'path' | 'fd' | 'fault' | 'checksum' | 'fresh'> {
  readonly container: string;
  readonly sampleRate: number;
  /** The WAVE speaker bits, or 0 where the file names no speakers. */
  readonly channelMask: number;
  readonly markers?: readonly FileMarker[];
  readonly metadata?: Metadata;
  /** Present if the audio is compressed. `encoding` is then what it decodes to. */
  readonly compression?: Compression;
  /** Decoding may give a little more or less than `frames`. */
  readonly estimated?: true;
  /** What was wrong with the file, and what was assumed. */
  readonly warnings: readonly string[];
}

export interface Compression {
  /** As ffmpeg names it. */
  readonly codec: string;
  readonly decoder: 'flac' | 'ogg-flac' | 'mpeg' | 'vorbis' | 'opus' | 'ffmpeg';
  /** Where the compressed stream starts in the file. */
  readonly offsetBytes: number;
  /** The length that the header gives or implies, or 0. Only decoding tells for sure. */
  readonly expectedFrames: number;
  readonly bitsPerSecond?: number;
  /** The container has timestamps of its own, and where they jump there is silence. */
  readonly fillsGaps?: true;
  /** The container gives no length, so `expectedFrames` comes from the bit rate at its start. */
  readonly guessedLength?: boolean;
}

/** What the user says of a file that has no header. `format` is as typed, such as s16 or s24be. */
export interface RawShape {
  readonly sampleRate: number;
  readonly channels: number;
  readonly format: string;
  /** How much comes before the first frame. */
  readonly skipBytes?: number;
}

export const NO_AUDIO = 'it has a header but no audio';

/** A file that only ffmpeg may be able to read. The message says what it is, as far as is known. */
export class ForeignFormat extends BadHeader {}

export function checkShape({ sampleRate, channels }: Pick<Header, 'sampleRate' | 'channels'>): void {
  if (!(Number.isInteger(channels) && channels >= 1 && channels <= MAX_CHANNELS)) {
    throw new BadHeader(`it declares ${channels} channels, and trimbin reads 1 to ${MAX_CHANNELS}`);
  }
  if (!(Number.isInteger(sampleRate) && sampleRate >= 1 && sampleRate <= MAX_SAMPLE_RATE)) {
    throw new BadHeader(`it declares a rate of ${sampleRate} Hz, and trimbin reads 1 to ${MAX_SAMPLE_RATE}`);
  }
}

/** No project is longer, so that every position, and every byte offset made from one, is an exact number. */
export const MAX_FRAMES = 2 ** 42;
