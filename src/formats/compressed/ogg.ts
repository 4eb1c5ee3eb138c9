import { codeOf, Failure } from '../../system/index.ts';
import { codedOf } from '../coded/coded.ts';
import type { OggShape } from '../coded/ogg-codecs.ts';
import { oggShapeOf } from '../coded/ogg-codecs.ts';
import type { OggSurvey } from '../coded/ogg-links.ts';
import { surveyOgg } from '../coded/ogg-links.ts';
import type { Page } from '../coded/ogg-pages.ts';
import { packetsOf, pagesOf } from '../coded/ogg-pages.ts';
import { checkShape, ForeignFormat, type Header, MAX_FRAMES, MAX_METADATA_BYTES, NO_AUDIO } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import type { HeaderReader } from '../header-reader.ts';
import { BadHeader } from '../header-reader.ts';
import { readFlacBlock } from '../tags/flac-blocks.ts';
import { readComments } from '../tags/vorbis-comments.ts';
import { decodedHeader } from './decoded-header.ts';

export function isOgg(magic: string): boolean {
  return magic.startsWith('OggS');
}

/** A damaged header can make a decoder library fail in any way. */
function surveyed(reader: HeaderReader, first: Page, shape: OggShape): OggSurvey {
  try {
    return surveyOgg(reader, first, shape);
  } catch (error) {
    if (error instanceof BadHeader || codeOf(error)) throw error;
    throw new BadHeader(error instanceof Failure ? error.message : 'it is damaged: its decoder cannot be set up');
  }
}

/** Reads the header of an Ogg file whose first stream is Vorbis, Opus or FLAC. */
export function readOggHeader({ reader, startBytes, findings, growing }: HeaderInput): Header {
  const [first] = pagesOf(reader, startBytes);
  const [head, tags] = first ? packetsOf(reader, first, MAX_METADATA_BYTES) : [];
  if (!head) throw new BadHeader('it is damaged or cut short: it has no Ogg header');
  const shape = oggShapeOf(head);
  if (!shape) throw new ForeignFormat('its audio is not Vorbis, Opus or FLAC');
  checkShape(shape);
  const { codec, sampleRate, channels, bits } = shape;
  const { stream, frames, isTorn } = surveyed(reader, first, shape);
  if (frames <= 0) throw new BadHeader(NO_AUDIO);
  if (frames > MAX_FRAMES) throw new BadHeader('it is damaged: its pages give a length that no recording has');
  if (isTorn && !growing) findings.warn('it is cut short: its stream has no last page; kept what is there');
  if (findings.admits('list of tags', tags?.length ?? Number.POSITIVE_INFINITY)) {
    const tagsAt = (codec === 'opus' ? 'OpusTags' : '\x03vorbis').length;
    findings.parse('list of tags', () =>
      codec === 'flac'
        ? readFlacBlock(tags, sampleRate, findings)
        : readComments(tags.subarray(tagsAt), sampleRate, findings),
    );
  }
  const bitsPerSecond = Math.round((8 * (reader.sizeBytes - (tags?.length ?? 0)) * sampleRate) / frames);
  const facts = {
    container: 'ogg',
    codec,
    sampleRate,
    channels,
    offsetBytes: first.offsetBytes,
    expectedFrames: frames,
    ...(bits ? { bits } : { bitsPerSecond }),
  };
  if (!stream) return decodedHeader({ ...facts, decoder: 'ffmpeg', changesShape: true }, findings);
  return decodedHeader(
    { ...facts, decoder: codec === 'flac' ? 'ogg-flac' : codec, coded: codedOf(stream, reader.sizeBytes) },
    findings,
  );
}
