import { ENCODINGS, type Encoding, encodingNamed } from './encodings.ts';
import { checkShape, type Header, type RawShape } from './header.ts';
import { BadHeader } from './header-reader.ts';
import { frameBytes } from './pcm.ts';

/** What ALSA, PulseAudio and ffmpeg call some encodings, with punctuation and a final "le" taken out. */
const OTHER_NAMES = new Map([
  ['mulaw', 'ulaw'],
  ['float', 'f32'],
  ['float32', 'f32'],
  ['float64', 'f64'],
  ['s243', 's24'],
  ['s2432', 's24in32'],
]);

/** The encoding that a user means by a name such as s16, s24be, S16_LE or mu-law. */
function rawEncoding(name: string): Encoding | undefined {
  // ALSA's S24_LE has four bytes to a sample, and its S24_3LE three.
  const spelt = name.toLowerCase().replace(/^s24_(?=[lb]e$)/, 's24in32');
  const [, stem, order = ''] = /^(.*?)(?:le|(be))?$/s.exec(spelt.replace(/^pcm_|[-_]/g, '')) ?? [];
  return encodingNamed((OTHER_NAMES.get(stem) ?? stem) + order);
}

/** The header that a file of bare samples would have. */
export function rawHeader(shape: RawShape, fileBytes: number, growing: boolean): Header {
  const { sampleRate, channels, format, skipBytes = 0 } = shape;
  const sizeBytes = Math.max(0, fileBytes - skipBytes);
  const encoding = rawEncoding(format);
  if (!encoding) {
    throw new BadHeader(
      `${format} is not a raw format; use u8, s8, s16, s24, s24in32, s32, f32, f64, alaw or ulaw, with be added for big-endian`,
    );
  }
  checkShape({ sampleRate, channels });
  const strideBytes = frameBytes({ encoding, channels });
  const whole = growing || sizeBytes % strideBytes === 0;
  return {
    container: 'raw',
    sampleRate,
    channels,
    channelMask: 0,
    encoding,
    validBits: 8 * ENCODINGS[ENCODINGS[encoding].format].bytes,
    dataOffsetBytes: skipBytes,
    frames: Math.floor(sizeBytes / strideBytes),
    warnings: whole
      ? []
      : [`its size is not a whole number of ${strideBytes}-byte frames; left out the last, broken one`],
  };
}
