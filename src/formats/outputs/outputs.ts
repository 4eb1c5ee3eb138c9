// The containers that can be written, and what each can hold.

import { extname } from 'node:path';
import { Failure } from '../../system/index.ts';
import { OPUS_RATE } from '../coded/ogg-codecs.ts';
import { nearestMp3BitRate } from '../compressed/mpeg.ts';
import { ENCODINGS, type Encoding, inByteOrder } from '../encodings.ts';
import { MAX_CHANNELS, MAX_SAMPLE_RATE } from '../header.ts';

/** What the encoder of a compressed container takes. */
interface Encoder {
  readonly mostChannels: number;
  /** The only rates that it takes, rising. */
  readonly rates?: readonly number[];
  /** Present if it is lossy: the kilobits a second for each channel that make the loss hard to hear. */
  readonly kilobits?: number;
}

const USUAL_RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000];

const MOST_FLAC_RATE = 2 ** 20 - 1;

const AAC = { mostChannels: 8, rates: USUAL_RATES, kilobits: 96 };

const ENCODERS = {
  flac: { mostChannels: 8 },
  mp3: { mostChannels: 2, rates: USUAL_RATES, kilobits: 96 },
  opus: { mostChannels: 8, rates: [8000, 12000, 16000, 24000, 48000], kilobits: 64 },
  ogg: { mostChannels: 8, rates: USUAL_RATES, kilobits: 80 },
  m4a: AAC,
  m4b: AAC,
} satisfies Record<string, Encoder>;

/** Each container that is written, with the endings of the names that mean it. */
const EXTENSIONS = {
  wav: ['.wav', '.wave', '.bwf'],
  rf64: ['.rf64'],
  bw64: ['.bw64'],
  rifx: ['.rifx'],
  w64: ['.w64'],
  aiff: ['.aiff', '.aif'],
  aifc: ['.aifc'],
  raw: ['.raw', '.pcm'],
  flac: ['.flac'],
  mp3: ['.mp3'],
  opus: ['.opus'],
  ogg: ['.ogg', '.oga'],
  m4a: ['.m4a'],
  m4b: ['.m4b'],
};

export type Container = keyof typeof EXTENSIONS;
export const CONTAINERS = Object.keys(EXTENSIONS) as Container[];

/** Everything about a new file but its length and metadata. */
export interface Output {
  readonly container: Container;
  /** How the samples lie in the file, or how they are handed to its encoder. */
  readonly encoding: Encoding;
  readonly sampleRate: number;
  readonly channels: number;
  readonly channelMask: number;
  /** For a lossy encoder. */
  readonly bitsPerSecond?: number;
}

/** What the user has asked for. It is refused if it cannot be had, where what merely comes from the source is adapted. */
interface Wishes {
  readonly format?: Encoding;
  readonly sampleRate?: number;
  readonly channels?: number;
  readonly bitsPerSecond?: number;
}

function encoderOf(container: Container): Encoder | undefined {
  return (ENCODERS as Partial<Record<Container, Encoder>>)[container];
}

/** The rate of a file as it is read back. */
export function decodedRateOf({ container, sampleRate }: Output): number {
  return container === 'opus' ? OPUS_RATE : sampleRate;
}

export function extensionOf(container: Container): string {
  return EXTENSIONS[container][0];
}

/** The container that a file's name asks for. */
export function containerNamed(path: string): Container {
  const container = CONTAINERS.find((name) => EXTENSIONS[name].includes(extname(path).toLowerCase()));
  if (container) return container;
  const endings = '.wav, .rf64, .w64, .aiff, .flac, .mp3, .opus, .ogg, .m4a, .m4b or .raw';
  throw new Failure(`Cannot write ${path}: its name must end in ${endings}, unless --container says what to write`);
}

function encodingFor(container: Container, source: Encoding, wished: Encoding | undefined): Encoding {
  const encoding = wished ?? source;
  if (encoderOf(container)?.kilobits) {
    if (wished) throw new Failure(`${container} has no sample format; --bitrate sets its quality`);
    return 'f32';
  }
  if (container === 'flac') {
    const held = ENCODINGS[ENCODINGS[encoding].format].bytes <= 2 ? 's16' : 's24';
    if (wished && wished !== held) throw new Failure(`flac is written as s16 or s24, and not as ${wished}`);
    return held;
  }
  const aiff = container === 'aiff' || container === 'aifc';
  return aiff && encoding === 'u8' ? 's8' : inByteOrder(encoding, aiff || container === 'rifx');
}

/** Settles what a file in `container` will be like, from what the audio is and what the user wishes. */
export function outputFor(container: Container, source: Omit<Output, 'container'>, wishes: Wishes): Output {
  const { mostChannels = MAX_CHANNELS, rates, kilobits } = encoderOf(container) ?? {};
  const { channels = source.channels, bitsPerSecond } = wishes;
  const nearestRate = rates && (rates.find((rate) => rate >= source.sampleRate) ?? rates.at(-1));
  const sampleRate = wishes.sampleRate ?? nearestRate ?? source.sampleRate;
  if (channels > mostChannels) {
    throw new Failure(
      `${container} holds at most ${mostChannels} channels, not ${channels}; --channels mixes them down`,
    );
  }
  if (rates && !rates.includes(sampleRate)) {
    throw new Failure(`${container} is not written at ${sampleRate} Hz, only at ${rates.join(', ')}`);
  }
  if (!Number.isInteger(sampleRate) || sampleRate > MAX_SAMPLE_RATE) {
    throw new Failure(`${sampleRate} Hz is not a whole rate from 1 to ${MAX_SAMPLE_RATE}`);
  }
  if (container === 'flac' && sampleRate > MOST_FLAC_RATE) {
    throw new Failure(`flac holds at most ${MOST_FLAC_RATE} Hz, not ${sampleRate}; --rate converts it`);
  }
  if (bitsPerSecond && !kilobits)
    throw new Failure(`${container} has no bit rate to set; mp3, opus, ogg, m4a and m4b have`);
  // Half the band needs half the bits, and an encoder refuses more than it can use.
  const usualBits = kilobits && Math.round(kilobits * channels * Math.min(1, sampleRate / 44100)) * 1000;
  return {
    container,
    encoding: encodingFor(container, source.encoding, wishes.format),
    sampleRate,
    channels,
    channelMask: channels === source.channels ? source.channelMask : 0,
    bitsPerSecond:
      container === 'mp3'
        ? nearestMp3BitRate(bitsPerSecond ?? usualBits ?? 0, sampleRate)
        : (bitsPerSecond ?? usualBits),
  };
}
