import { type Compression, checkShape, type Header } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { FORMAT_BITS, type SampleFormat } from '../sample-format.ts';

/** The speakers that FLAC, Vorbis and Opus imply for three to eight channels, and otherwise 0. */
export function usualMask(channels: number): number {
  return [0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f][channels - 3] ?? 0;
}

/** The comment in which FLAC names other speakers. */
const MASK_TAG = 'waveformatextensible_channel_mask';

interface Stream extends Pick<Header, 'container' | 'sampleRate' | 'channels'>, Compression {
  /** The width of lossless integer samples. Other audio decodes to `format`, or else to f32. */
  readonly bits?: number;
  readonly format?: SampleFormat;
  readonly channelMask?: number;
}

/** The header of a compressed stream, as it will be once decoded. */
export function decodedHeader(stream: Stream, findings: HeaderMetadata): Header {
  const { container, sampleRate, channels, channelMask, bits, format, ...compression } = stream;
  checkShape(stream);
  const integer = bits && (['u8', 's16', 's24', 's32'] as const)[Math.ceil(bits / 8) - 1];
  const encoding = integer || format || 'f32';
  const taggedMask = Number(findings.tags.get(MASK_TAG)) >>> 0;
  findings.tags.delete(MASK_TAG);
  return {
    container,
    sampleRate,
    channels,
    channelMask: channelMask ?? (taggedMask || usualMask(channels)),
    encoding,
    validBits: bits || FORMAT_BITS[encoding],
    dataOffsetBytes: 0,
    frames: compression.expectedFrames,
    compression,
    ...findings.result(compression.expectedFrames || Number.POSITIVE_INFINITY),
  };
}
