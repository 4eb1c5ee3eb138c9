import { BadHeader, ForeignFormat, type Header, type HeaderReader, MAX_METADATA_BYTES, NO_AUDIO } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { readFlacBlock } from '../tags/flac-blocks.ts';
import { readComments } from '../tags/vorbis-comments.ts';
import { decodedHeader } from './decoded-header.ts';
import { flacDecoder, parseStreamInfo } from './flac.ts';
import { type Page, packetsOf, pagesOf } from './ogg-pages.ts';

/** Two of the longest pages that there can be. */
const LAST_PAGES_BYTES = 2 ** 17;
/** More than a page of Vorbis or Opus can hold. A first granule above it means that the stream was joined late. */
const PAGE_FRAMES = 2 ** 21;
/** What Opus decodes to, whatever rate it was made from. */
export const OPUS_RATE = 48000;

export function isOgg(magic: string): boolean {
  return magic.startsWith('OggS');
}

/** The length that granules give. Only where streams are chained, as in a capture of a broadcast, is every page read. */
function lengthOf(reader: HeaderReader, first: Page, findings: HeaderMetadata): number {
  const last = [...pagesOf(reader, Math.max(first.offsetBytes, reader.sizeBytes - LAST_PAGES_BYTES))].findLast(
    ({ granule }) => granule >= 0,
  );
  if (last && !last.endsStream) findings.warn('it is cut short: its stream has no last page; kept what is there');
  const spans = new Map<number, { from: number; to: number }>();
  for (const { serial, granule } of pagesOf(reader, first.offsetBytes)) {
    if (granule <= 0) continue;
    const from = spans.get(serial)?.from ?? (granule > PAGE_FRAMES ? granule : 0);
    if (last?.serial === first.serial && serial === first.serial) return Math.max(0, last.granule - from);
    spans.set(serial, { from, to: Math.max(from, granule) });
  }
  return [...spans.values()].reduce((sum, { from, to }) => sum + to - from, 0);
}

/** What the first packet of a Vorbis stream says, if it is one. */
export function vorbisShape(packet: Buffer): Pick<Header, 'sampleRate' | 'channels'> | undefined {
  if (packet.length < 30 || packet.toString('latin1', 0, 7) !== '\x01vorbis') return undefined;
  return { channels: packet[11], sampleRate: packet.readUInt32LE(12) };
}

/** Reads the header of an Ogg file whose first stream is Vorbis, Opus or FLAC. */
export function readOggHeader({ reader, startBytes, findings }: HeaderInput): Header {
  const [first] = pagesOf(reader, startBytes);
  const [head, tags] = first ? packetsOf(reader, first, MAX_METADATA_BYTES) : [];
  if (!head) throw new BadHeader('it is damaged or cut short: it has no Ogg header');
  const readTags = (parse: () => void): void => {
    if (findings.admits('list of tags', tags?.length ?? Number.POSITIVE_INFINITY))
      findings.parse('list of tags', parse);
  };
  const stream = (skipFrames: number): { offsetBytes: number; expectedFrames: number; bitsPerSecond?: number } => {
    const expectedFrames = lengthOf(reader, first, findings) - skipFrames;
    if (expectedFrames <= 0) throw new BadHeader(NO_AUDIO);
    return { offsetBytes: first.offsetBytes, expectedFrames };
  };
  const lossy = (sampleRate: number, skipFrames: number, tagsAt: number): ReturnType<typeof stream> => {
    const found = stream(skipFrames);
    readTags(() => readComments(tags.subarray(tagsAt), sampleRate, findings));
    const audioBytes = reader.sizeBytes - (tags?.length ?? 0);
    return { ...found, bitsPerSecond: Math.round((8 * audioBytes * sampleRate) / found.expectedFrames) };
  };

  const vorbis = vorbisShape(head);
  if (vorbis) {
    const found = lossy(vorbis.sampleRate, 0, '\x03vorbis'.length);
    return decodedHeader({ ...vorbis, ...found, container: 'ogg', codec: 'vorbis', decoder: 'vorbis' }, findings);
  }
  if (head.length >= 19 && head.toString('latin1', 0, 8) === 'OpusHead') {
    const found = { ...lossy(OPUS_RATE, head.readUInt16LE(10), 'OpusTags'.length), sampleRate: OPUS_RATE };
    return decodedHeader({ ...found, channels: head[9], container: 'ogg', codec: 'opus', decoder: 'ffmpeg' }, findings);
  }
  if (head.toString('latin1', 0, 5) !== '\x7fFLAC') throw new ForeignFormat('its audio is not Vorbis or FLAC');
  const info = parseStreamInfo(head.subarray(17));
  const found = { ...info, ...stream(0), decoder: flacDecoder(info, 'ogg-flac') };
  readTags(() => readFlacBlock(tags, info.sampleRate, findings));
  return decodedHeader({ ...found, container: 'ogg', codec: 'flac' }, findings);
}
