// The streams that follow each other in an Ogg file, as in a capture of a broadcast.

import type { HeaderReader } from '../header-reader.ts';
import { BadHeader } from '../header-reader.ts';
import type { OggLink, OggStream } from './coded.ts';
import type { OggShape, PacketDecoder } from './ogg-codecs.ts';
import { oggShapeOf, packetDecoderOf, strideOf } from './ogg-codecs.ts';
import type { Page } from './ogg-pages.ts';
import { Packets, pagesOf } from './ogg-pages.ts';

/** Every page of a smaller file is looked at, since streams that follow each other may share a serial number. */
const WALKED_BYTES = 2 ** 22;
const PROBES = 16;
/** Two of the longest pages that there can be. */
const LAST_PAGES_BYTES = 2 ** 17;

type Extent = Pick<OggLink, 'offsetBytes' | 'endBytes' | 'serial'>;

export function* ownPages(reader: HeaderReader, { endBytes, serial }: Extent, fromBytes: number): Generator<Page> {
  for (const page of pagesOf(reader, fromBytes)) {
    if (page.offsetBytes >= endBytes) return;
    if (page.serial === serial) yield page;
  }
}

export function timedPageFrom(reader: HeaderReader, link: Extent, fromBytes: number): Page | undefined {
  for (const page of ownPages(reader, link, fromBytes)) if (page.granule > 0) return page;
  return undefined;
}

export function openLink(reader: HeaderReader, link: Extent): { shape: OggShape; decoder: PacketDecoder } {
  const [head, ...rest] = firstPackets(reader, link);
  const shape = head && oggShapeOf(head);
  if (!shape) throw new BadHeader('it has been rewritten since it was opened');
  return { shape, decoder: packetDecoderOf(shape, [head, ...rest]) };
}

/** The packets of the header, which a decoder needs. */
function firstPackets(reader: HeaderReader, link: Extent): Buffer[] {
  const found: Buffer[] = [];
  const packets = new Packets();
  for (const page of ownPages(reader, link, link.offsetBytes)) {
    found.push(...packets.endingIn(reader, page));
    if (found.length >= 3 || page.granule > 0) break;
  }
  return found;
}

/** A stream, and the last of its pages that has a time. */
interface Found extends Extent {
  readonly shape: OggShape;
  readonly last?: Page;
}

/** The one stream of a large file, if some pages spread over it all belong to that and rise in time. */
function onlyStream(reader: HeaderReader, first: Page, shape: OggShape): Found | undefined {
  const { sizeBytes } = reader;
  if (sizeBytes <= WALKED_BYTES) return undefined;
  const tail = [...pagesOf(reader, sizeBytes - LAST_PAGES_BYTES)];
  const probes = Array.from({ length: PROBES - 1 }, (_, probe) => {
    const [page] = pagesOf(reader, Math.floor(((probe + 1) * (sizeBytes - LAST_PAGES_BYTES)) / PROBES));
    return page ?? [];
  }).flat();
  const pages = [first, ...probes, ...tail];
  const isOne = pages.every(
    ({ serial, sequence }, index) => serial === first.serial && sequence >= (pages[index - 1]?.sequence ?? 0),
  );
  const last = tail.findLast(({ granule }) => granule > 0);
  return isOne && last
    ? { offsetBytes: first.offsetBytes, endBytes: sizeBytes, serial: first.serial, shape, last }
    : undefined;
}

function allStreams(reader: HeaderReader, first: Page): Found[] {
  const found: { -readonly [Key in keyof Found]: Found[Key] }[] = [];
  let isAtHeads = false;
  for (const page of pagesOf(reader, first.offsetBytes)) {
    const { offsetBytes, serial, startsStream, bodyOffsetBytes, endBytes } = page;
    const current = found.at(-1);
    // A stream that starts before the first has any audio runs beside it, and not after it.
    const shape: OggShape | undefined | false =
      startsStream && !isAtHeads && oggShapeOf(reader.bytes(bodyOffsetBytes, endBytes - bodyOffsetBytes));
    isAtHeads = startsStream && (isAtHeads || Boolean(shape));
    if (shape && current) current.endBytes = offsetBytes;
    if (shape) found.push({ offsetBytes, endBytes: reader.sizeBytes, serial, shape });
    else if (serial === current?.serial && page.granule > (current.last?.granule ?? 0)) current.last = page;
  }
  return found;
}

/** The granule of a stream's first frame. It is not 0 in one that was joined late, and only decoding tells. */
function firstGranuleOf(reader: HeaderReader, found: Found): number {
  const { shape, decoder } = openLink(reader, found);
  try {
    const packets = new Packets();
    let frames = 0;
    for (const page of ownPages(reader, found, found.offsetBytes)) {
      frames += decoder.decode(packets.endingIn(reader, page)).bytes.length / strideOf(shape);
      if (page.granule > 0) return Math.max(0, page.granule - frames) + shape.skipFrames;
    }
    return shape.skipFrames;
  } finally {
    decoder.close();
  }
}

export interface OggSurvey {
  /** Left out if the streams differ in their rate or their channels. */
  readonly stream?: OggStream;
  readonly frames: number;
  /** Whether the last stream has no last page. */
  readonly isTorn: boolean;
}

export function surveyOgg(reader: HeaderReader, first: Page, shape: OggShape): OggSurvey {
  const only = onlyStream(reader, first, shape);
  const streams = (only ? [only] : allStreams(reader, first)).filter(({ last }) => last);
  let frames = 0;
  const links = streams.map((found): OggLink => {
    const { offsetBytes, endBytes, serial, last, shape: own } = found;
    const firstGranule = firstGranuleOf(reader, found);
    const link = {
      offsetBytes,
      endBytes,
      serial,
      firstGranule,
      from: frames,
      frames: Math.max(0, (last?.granule ?? 0) - firstGranule),
    };
    frames += Math.round((link.frames * shape.sampleRate) / own.sampleRate);
    return link;
  });
  const isAlike = streams.every(
    ({ shape: own }) =>
      own.sampleRate === shape.sampleRate && own.channels === shape.channels && own.bits === shape.bits,
  );
  return {
    stream: isAlike ? { codec: 'ogg', links } : undefined,
    frames,
    isTorn: streams.at(-1)?.last?.endsStream === false,
  };
}
