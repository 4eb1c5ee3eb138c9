// The chunks of WAV and AIFF that hold tags: the container's own few texts, and ID3 for all the rest.

import type { Extras } from '../extras.ts';
import type { Header } from '../header.ts';
import { HeaderMetadata, textOf } from '../header-metadata.ts';
import type { CarriedChunk, Metadata, TagEntry } from '../metadata.ts';
import { chapterOf, entriesOf, NO_METADATA } from '../metadata.ts';
import { readId3 } from '../tags/id3.ts';
import { fitsId3, id3Tag } from '../tags/id3-write.ts';
import { tagId, tagName } from '../tags/names.ts';
import type { Dialect } from './dialect.ts';
import { chunkOf, IFF, innerChunks, RIFF, W64 } from './dialect.ts';

/** W64's own list of tags: a count, then INFO ids with their sizes and UTF-16 values. */
const SUMMARY_GUID = 'bc945f925a52d21186dc00c04f8edb8a';

export interface NewChunk {
  readonly id: string;
  readonly body: Buffer;
}

export function listKind(id: string, body: Buffer): string | undefined {
  return id.toUpperCase() === 'LIST' ? body.toString('latin1', 0, 4).toLowerCase() : undefined;
}

function isId3(id: string): boolean {
  return id.toLowerCase() === 'id3 ';
}

export function isTagChunk({ home, id, base64 }: CarriedChunk): boolean {
  if (home === 'aiff' && tagName('aiff', id)) return true;
  return isId3(id) || id === SUMMARY_GUID || listKind(id, Buffer.from(base64.slice(0, 8), 'base64')) === 'info';
}

/** Reads the tags in those of a file's chunks that hold any. The container's own come first. */
export function readTagChunks(
  dialect: Dialect,
  chunks: readonly NewChunk[],
  findings: HeaderMetadata,
  sampleRate: number,
): void {
  findings.tagList(
    chunks
      .flatMap(({ id, body }): TagEntry[] => {
        const name = tagName('aiff', id);
        if (name) return [[name, { text: textOf(body) }]];
        if (listKind(id, body) !== 'info' && id !== SUMMARY_GUID) return [];
        return [...innerChunks(dialect, body)].map((tag) => {
          const text = id === SUMMARY_GUID ? tag.body.toString('utf16le').split('\0')[0] : textOf(tag.body);
          return [tagName('info', tag.id) ?? tag.id, { text }];
        });
      })
      .filter(isFirstOfItsText()),
  );
  for (const { id, body } of chunks) {
    if (isId3(id)) findings.parse(`${id.trim()} chunk`, () => readId3(body, findings, sampleRate));
  }
}

/** Writers put a value under two ids, or a whole list both before and after the audio. */
function isFirstOfItsText(): (entry: TagEntry) => boolean {
  const seen = new Set<string>();
  return ([name, { text }]) => seen.size < seen.add(`${name}=${text}`).size;
}

/** Whether chunks say just what the metadata does, so that they can go out byte for byte. */
function stillHold(chunks: readonly NewChunk[], metadata: Metadata): boolean {
  const findings = new HeaderMetadata();
  readTagChunks(RIFF, chunks, findings, 1);
  const { markers, metadata: held } = findings.result(Number.POSITIVE_INFINITY);
  const digest = ({ tags, chunks = [] }: Metadata): string =>
    JSON.stringify([Object.entries(tags).sort(), chunks.filter(({ home }) => home === 'picture' || home === 'id3')]);
  return markers.length === 0 && digest(held) === digest(metadata);
}

/** The chunks that hold a new file's tags and pictures, and the details of its chapters. */
export function tagChunks(
  home: 'wav' | 'aiff',
  dialect: Dialect,
  extras: Extras,
  shape: Pick<Header, 'sampleRate' | 'frames'>,
): NewChunk[] {
  const { metadata = NO_METADATA, markers = [] } = extras;
  const { tags, chunks = [] } = metadata;
  const id3Id = home === 'wav' ? 'id3 ' : 'ID3 ';
  const detailed = markers.some((marker) => {
    const { link, subtitle, artist, pictures, isrc } = chapterOf(metadata, marker);
    return link || subtitle || artist || pictures || isrc;
  });
  const fitsDialect = ({ id }: CarriedChunk): boolean =>
    id === SUMMARY_GUID ? dialect === W64 : home === 'aiff' || !dialect.bigEndian;
  const carried = chunks
    .filter((chunk) => isTagChunk(chunk) && (isId3(chunk.id) || (chunk.home === home && fitsDialect(chunk))))
    .map(({ home: from, id, base64 }) => ({ id: from === home ? id : id3Id, body: Buffer.from(base64, 'base64') }));
  if (!detailed && stillHold(carried, metadata)) return carried;

  const scheme = home === 'wav' ? 'info' : 'aiff';
  const texts = Object.entries(tags).flatMap(([name, text]) => {
    const id = tagId(scheme, name);
    return id ? [{ id, body: Buffer.from(home === 'wav' ? `${text}\0` : text) }] : [];
  });
  const needsId3 =
    detailed ||
    texts.length < entriesOf(metadata).length ||
    entriesOf(metadata).some(([, { description }]) => description) ||
    chunks.some((chunk) => chunk.home === 'picture' || fitsId3(chunk));
  const list = (): NewChunk => {
    const entries = texts.map(({ id, body }) => chunkOf(dialect.bigEndian ? IFF : RIFF, id, body));
    return { id: 'LIST', body: Buffer.concat([Buffer.from('INFO'), ...entries]) };
  };
  return [
    ...(home === 'wav' && texts.length > 0 ? [list()] : texts),
    ...(needsId3 ? [{ id: id3Id, body: id3Tag(metadata, detailed ? { ...shape, markers } : undefined) }] : []),
  ];
}
