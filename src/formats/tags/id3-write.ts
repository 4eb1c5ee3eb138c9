import { IFF, packed } from '../chunks/dialect.ts';
import type { CarriedChunk, FileMarker, Metadata, TagValue } from '../metadata.ts';
import { chapterOf, FRONT_COVER, picturesOf, valuesOf } from '../metadata.ts';
import { tagId } from './names.ts';

const UTF8 = '\x03';
/** A table of contents counts its entries in one byte. */
const MOST_CONTENTS = 255;
const [ORDERED, TOP_LEVEL] = [1, 2];
/** In the place of a chapter's byte offsets, it says to go by its times. */
const NO_OFFSET = 0xffffffff;

/** The audio that a tag's chapters divide. */
interface Chaptered {
  readonly markers: readonly FileMarker[];
  readonly sampleRate: number;
  readonly frames: number;
}

function sized(start: string, parts: readonly (string | Buffer)[], flags: string): Buffer {
  const body = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
  const size = [21, 14, 7, 0].map((shift) => (body.length >> shift) & 127);
  return Buffer.concat([Buffer.from(start, 'latin1'), Buffer.from(size), Buffer.from(flags, 'latin1'), body]);
}

function frame(id: string, ...parts: (string | Buffer)[]): Buffer {
  return sized(id, parts, '\0\0');
}

/** A link has no encoding byte, so what is beyond ASCII is escaped as a browser would. */
function address(text: string): string {
  return text.replace(/[^\0-~]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** Frames of one kind must differ in their descriptions, so one that repeats gets a count. */
function distinctDescriptions(): (description: string | undefined, language?: string) => string {
  const counts = new Map<string, number>();
  return (description = '', language = '') => {
    const count = (counts.get(`${language} ${description}`) ?? 0) + 1;
    counts.set(`${language} ${description}`, count);
    return `${count > 1 ? `${description} ${count}`.trim() : description}\0`;
  };
}

function tagFrames(name: string, values: readonly TagValue[]): Buffer[] {
  const id = tagId('id3', name) ?? 'TXXX';
  const texts = values.map(({ text }) => text).join('\0');
  if (id === 'TXXX') return [frame(id, UTF8, `${values[0].key ?? name}\0`, texts)];
  if (id[0] === 'T' || id === 'WFED') return [frame(id, UTF8, texts)];
  const distinct = distinctDescriptions();
  return values.map(({ text, description, language = 'XXX' }) => {
    if (id === 'WXXX') return frame(id, UTF8, distinct(description), address(text));
    return id[0] === 'W' ? frame(id, address(text)) : frame(id, UTF8, language, distinct(description, language), text);
  });
}

function pictureFrames(chunks: Metadata['chunks']): Buffer[] {
  const distinct = distinctDescriptions();
  return picturesOf({ chunks }).map(({ mediaType, pictureType = FRONT_COVER, description, data }) =>
    frame('APIC', UTF8, `${mediaType}\0`, Buffer.of(pictureType), distinct(description), data),
  );
}

function contentsFrames(id: string, flags: number, entries: readonly string[]): Buffer[] {
  if (entries.length <= MOST_CONTENTS) {
    return [frame('CTOC', `${id}\0`, Buffer.of(flags, entries.length), ...entries.map((entry) => `${entry}\0`))];
  }
  const parts = Array.from({ length: Math.ceil(entries.length / MOST_CONTENTS) }, (_, i) => `${entries[i]}+`);
  return [
    ...contentsFrames(id, flags, parts),
    ...parts.flatMap((part, i) =>
      contentsFrames(part, ORDERED, entries.slice(i * MOST_CONTENTS, (i + 1) * MOST_CONTENTS)),
    ),
  ];
}

/** Players expect a chapter to have a length, so that of a point runs to the next marker. */
function chapterFrames(metadata: Metadata, { markers, sampleRate, frames }: Chaptered): Buffer[] {
  const milliseconds = (position: number): [number, number] => [4, Math.round((1000 * position) / sampleRate)];
  const ids = markers.map((_, index) => `ch${index}`);
  const chapters = markers.map((marker, index) => {
    const end = marker.frames > 0 ? marker.position + marker.frames : (markers[index + 1]?.position ?? frames);
    const { link, subtitle, artist, isrc, pictures } = chapterOf(metadata, marker);
    const texts = Object.entries({ TIT2: marker.name, TIT3: subtitle, TPE1: artist, TSRC: isrc });
    return frame(
      'CHAP',
      `${ids[index]}\0`,
      packed(IFF, milliseconds(marker.position), milliseconds(end), [4, NO_OFFSET], [4, NO_OFFSET]),
      ...texts.flatMap(([id, text]) => (text ? [frame(id, UTF8, text)] : [])),
      ...(link ? tagFrames('url', [link]) : []),
      ...pictureFrames(pictures),
    );
  });
  return markers.length > 0 ? [...contentsFrames('toc', TOP_LEVEL | ORDERED, ids), ...chapters] : [];
}

/** Whether a carried chunk is a frame that ID3v2.4 can hold. A few of version 2.2 have no later form. */
export function fitsId3({ home, id }: CarriedChunk): boolean {
  return home === 'id3' && id.length === 4;
}

/** An ID3v2.4 tag with the tags, pictures and carried frames, and with chapters if they are given. */
export function id3Tag(metadata: Metadata, chaptered?: Chaptered): Buffer {
  const frames = [
    ...Object.keys(metadata.tags).flatMap((name) => tagFrames(name, valuesOf(metadata, name))),
    ...(metadata.chunks ?? []).filter(fitsId3).map(({ id, base64 }) => frame(id, Buffer.from(base64, 'base64'))),
    ...pictureFrames(metadata.chunks),
    ...(chaptered ? chapterFrames(metadata, chaptered) : []),
  ];
  return sized('ID3\x04\0\0', frames, '');
}
