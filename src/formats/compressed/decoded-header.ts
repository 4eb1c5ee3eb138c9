import { readFieldChunks } from '../field/chunks.ts';
import { type Compression, checkShape, type Header } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { FORMAT_BITS, type SampleFormat } from '../sample-format.ts';
import { MASK_TAG, usualMask } from '../speakers.ts';
import { readCueSheetTag } from '../tags/cue-sheet-block.ts';

interface Stream extends Pick<Header, 'container' | 'sampleRate' | 'channels' | 'coded'>, Compression {
  /** Set if its rate or its channels change part-way, or it is several streams. */
  readonly changesShape?: boolean;
  /** The width of lossless integer samples. Other audio decodes to `format`, or else to f32. */
  readonly bits?: number;
  readonly format?: SampleFormat;
  readonly channelMask?: number;
}

export const CHANGES_SHAPE =
  'it is several streams, or changes its rate or channels; converted all of it to those of its start';

/** The header of a compressed stream, as it will be once decoded. */
export function decodedHeader(stream: Stream, findings: HeaderMetadata): Header {
  const { container, sampleRate, channels, channelMask, bits, format, coded, changesShape, ...compression } = stream;
  if (changesShape) findings.warn(CHANGES_SHAPE);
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
    ...(coded && { coded }),
    ...findings.result(frames, stream),
  };
}
