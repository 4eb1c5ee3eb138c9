import { readFieldChunks } from '../field/chunks.ts';
import { type Compression, checkShape, type Header } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { FORMAT_BITS, type SampleFormat } from '../sample-format.ts';
import { MASK_TAG, usualMask } from '../speakers.ts';
import { readCueSheetTag } from '../tags/cue-sheet-block.ts';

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
  const taggedMask = findings.takeTag(MASK_TAG.toLowerCase());
  const frames = compression.expectedFrames || Number.POSITIVE_INFINITY;
  readFieldChunks(findings, sampleRate, frames);
  readCueSheetTag(sampleRate, findings);
  return {
    container,
    sampleRate,
    channels,
    channelMask: channelMask ?? (taggedMask ? Number(taggedMask) >>> 0 : usualMask(channels)),
    encoding,
    validBits: bits || FORMAT_BITS[encoding],
    dataOffsetBytes: 0,
    frames: compression.expectedFrames,
    compression,
    ...findings.result(frames, stream),
  };
}
