// Reads ID3v2.2, 2.3 and 2.4.

import { MAX_TAGS } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import type { HeaderReader } from '../header-reader.ts';
import type { CarriedChunk, TagEntry } from '../metadata.ts';
import { chunkOfPicture } from '../metadata.ts';
import type { Id3Frame } from './id3-frames.ts';
import { ID3_HEAD_BYTES, id3Frames, resynchronised, splitText, syncSafe } from './id3-frames.ts';
import { id3Bytes } from './id3-size.ts';
import { genresOf, readId3v1 } from './id3v1.ts';
import { tagName } from './names.ts';

/** Frames that index or measure the encoded bytes, and the table of contents, which is written anew. */
const NOT_CARRIED = /^(MLLT|MLL|ASPI|SEEK|POSS|RBUF|AENC|ENCR|GRID|SIGN|TSIZ|CTOC)$/;
/** Frames that version 2.4 has under another id. */
const RENAMED = new Map([
  ['TORY', 'TDOR'],
  ['IPLS', 'TIPL'],
]);

function textsOf(encoding: number, bytes: Buffer): string[] {
  const texts: string[] = [];
  for (let rest = bytes; rest.length > 0 && texts.length < MAX_TAGS; ) {
    const [text, after] = splitText(encoding, rest);
    texts.push(text);
    rest = after;
  }
  return texts;
}

function pictureOf({ id, body }: Id3Frame): CarriedChunk {
  const [kind, rest] =
    id === 'PIC' ? [body.toString('latin1', 1, 4), body.subarray(4)] : splitText(0, body.subarray(1));
  const [description, data] = splitText(body[0], rest.subarray(1));
  const mediaType = /\/|-->/.test(kind) ? kind : `image/${kind.toLowerCase().replace('jpg', 'jpeg')}`;
  return chunkOfPicture({ mediaType, data, pictureType: rest[0], description });
}

/** The tags in a frame, or undefined if it is of a kind that holds none. */
function tagsIn({ id, body }: Id3Frame): TagEntry[] | undefined {
  const [encoding, name] = [body[0], tagName('id3', id) ?? RENAMED.get(id) ?? id];
  if (id === 'TXXX') {
    const [key = '', ...texts] = textsOf(encoding, body.subarray(1));
    return texts.map((text) => [key.toLowerCase() || 'text', { text, ...(key !== key.toLowerCase() && { key }) }]);
  }
  if (id === 'WXXX') {
    const [description, rest] = splitText(encoding, body.subarray(1));
    return [[name, { text: splitText(0, rest)[0], ...(description && { description }) }]];
  }
  if (id === 'COMM' || id === 'USLT') {
    const language = /^(?!xxx)[a-z]{3}$/i.exec(body.toString('latin1', 1, 4))?.[0];
    const [description, text = ''] = textsOf(encoding, body.subarray(4));
    // iTunes keeps its measurements of the encoded audio in comments.
    if (/^iTun(NORM|SMPB|PGAP)/.test(description)) return [];
    return [[name, { text, ...(description && { description }), ...(language && { language }) }]];
  }
  // Apple's podcast feed is named as a link and laid out as a text.
  if (id[0] === 'T' || id === 'IPLS' || id === 'WFED') {
    const texts = textsOf(encoding, body.subarray(1));
    return (id === 'TCON' ? texts.flatMap(genresOf) : texts).map((text) => [name, { text }]);
  }
  return id[0] === 'W' ? [[name, { text: splitText(0, body)[0] }]] : undefined;
}

/** Before version 2.4, a date is in three frames: the year, DDMM and HHMM. */
function withWholeDate(entries: readonly TagEntry[]): TagEntry[] {
  const [year, day, time] = ['date', 'TDAT', 'TIME'].map(
    (name) => /^(\d\d)(\d\d)$/.exec(entries.find((entry) => entry[0] === name)?.[1].text ?? '') ?? undefined,
  );
  if (!year || !day) return [...entries];
  const text = `${year[0]}-${day[2]}-${day[1]}${time ? `T${time[1]}:${time[2]}` : ''}`;
  const used = time ? ['date', 'TDAT', 'TIME'] : ['date', 'TDAT'];
  return [...entries.filter(([name]) => !used.includes(name)), ['date', { text }]];
}

function readChapter(body: Buffer, version: number, findings: HeaderMetadata, sampleRate: number): void {
  const times = splitText(0, body)[1];
  const [from, to] = [0, 4].map((at) => Math.round((times.readUInt32BE(at) * sampleRate) / 1000));
  const frames = [...id3Frames(times.subarray(16), version)].filter(({ sealed }) => !sealed);
  const entries = frames.flatMap((frame) => tagsIn(frame) ?? []);
  const [title, subtitle, artist, isrc, link] = [/^title/, /^TIT3/, /^artist/, /^TSRC/, /^(url|website|W...)$/].map(
    (name) => entries.find((entry) => name.test(entry[0]))?.[1],
  );
  const pictures = frames.filter(({ id }) => id === 'APIC').map(pictureOf);
  findings.annotate(
    { position: from, frames: Math.max(0, to - from), name: title?.text ?? '' },
    {
      link,
      subtitle: subtitle?.text,
      artist: artist?.text,
      isrc: isrc?.text,
      ...(pictures.length > 0 && { pictures }),
    },
    Math.ceil(sampleRate / 1000),
  );
}

/** Reads an ID3v2 tag. Its chapters become markers if the rate is given. */
export function readId3(tag: Buffer, findings: HeaderMetadata, sampleRate?: number): void {
  if (id3Bytes(tag) === 0) return;
  const [version, flags] = [tag[3], tag[5]];
  let bytes = version < 4 && flags & 0x80 ? resynchronised(tag.subarray(ID3_HEAD_BYTES)) : tag.subarray(ID3_HEAD_BYTES);
  if (flags & 0x40) bytes = bytes.subarray(version === 4 ? syncSafe(bytes, 0) : 4 + bytes.readUInt32BE(0));
  const entries: TagEntry[] = [];
  for (const frame of id3Frames(bytes, version)) {
    const { id, body, sealed } = frame;
    if (NOT_CARRIED.test(id) || body.length === 0) continue;
    const tags = sealed ? undefined : tagsIn(frame);
    if (tags) entries.push(...tags);
    else if (sealed) findings.warn(`its ID3 frame ${id} is compressed or encrypted; left it out`);
    else if (id === 'APIC' || id === 'PIC') findings.chunks.push(pictureOf(frame));
    else if (id !== 'CHAP') findings.carry('id3', id, body);
    else if (sampleRate) findings.parse('chapter', () => readChapter(body, version, findings, sampleRate));
  }
  findings.tagList(withWholeDate(entries));
}

/** Reads the ID3 tag of either version that lies at a place in a file. */
export function readId3At(
  reader: HeaderReader,
  offsetBytes: number,
  sizeBytes: number,
  findings: HeaderMetadata,
  sampleRate?: number,
): void {
  findings.read('ID3 tag', offsetBytes, sizeBytes, (tag) => {
    if (reader.text(offsetBytes, 3) === 'TAG') readId3v1(tag, findings);
    else readId3(tag, findings, sampleRate);
  });
}
