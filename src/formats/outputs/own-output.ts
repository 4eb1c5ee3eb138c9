import type { AudioFile } from '../audio-file.ts';
import { ENCODINGS, inByteOrder } from '../encodings.ts';
import { CONTAINERS, type Output, outputFor } from './outputs.ts';

const COMPRESSED = new Map([
  ['flac flac', 'flac'],
  ['mp3 mp3', 'mp3'],
  ['ogg opus', 'opus'],
  ['ogg vorbis', 'ogg'],
] as const);

/** The output that is just like a file, with the given channels. Undefined if trimbin does not write its kind. */
export function ownOutput(file: AudioFile, channels: number): Output | undefined {
  const { compression, encoding, sampleRate } = file;
  if (!compression) {
    const container = CONTAINERS.find((name) => name === file.container);
    const channelMask = channels === file.channels ? file.channelMask : 0;
    // No header can say that a file has one of the rarer layouts, so it gets the format that holds their samples.
    const isRare = container !== 'raw' && /^(s(16|18|20)in32|f\d+\.)/.test(encoding);
    const written = isRare ? inByteOrder(ENCODINGS[encoding].format, container === 'rifx') : encoding;
    return container && { container, encoding: written, sampleRate, channels, channelMask };
  }
  const container = [...COMPRESSED].find(([kind]) => kind === `${file.container} ${compression.codec}`)?.[1];
  if (!container || encoding === 's32') return undefined;
  const output = outputFor(container, file, { channels });
  if (output.sampleRate !== sampleRate) return undefined;
  // A file of mostly silence has a bit rate that says nothing of the quality that it was made with.
  const ownBits = ((compression.bitsPerSecond ?? 0) * channels) / file.channels;
  if (!output.bitsPerSecond || ownBits < output.bitsPerSecond / 4) return output;
  return outputFor(container, file, { channels, bitsPerSecond: Math.round(ownBits / 1000) * 1000 });
}
