// The tags and chapters of FLAC, Vorbis and Opus.

import { decodeText } from '../../system/index.ts';
import { packed, RIFF } from '../chunks/dialect.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import type { FileMarker, Metadata, TagEntry } from '../metadata.ts';
import { chapterOf, entriesOf, picturesOf } from '../metadata.ts';
import { commentKey, nameOfKey } from './names.ts';
import { pictureBlock, readPicture } from './picture-block.ts';
export type VorbisComment = readonly [key: string, text: string];

const PICTURE_KEY = 'METADATA_BLOCK_PICTURE';
const CHAPTER_KEY = /^chapter\d+(name|end|url|subtitle|artist|isrc)?$/;

function secondsOf(clock: string | undefined): number | undefined {
  const parts = /^(\d{1,6}):(\d\d):(\d\d(?:\.\d+)?)$/.exec(clock ?? '');
  return parts ? Number(parts[1]) * 3600 + Number(parts[2]) * 60 + Number(parts[3]) : undefined;
}

function clockOf(seconds: number): string {
  const microseconds = Math.round(seconds * 1e6);
  const [hours, minutes] = [Math.floor(microseconds / 3600e6), Math.floor(microseconds / 60e6) % 60];
  const rest = ((microseconds % 60e6) / 1e6).toFixed(6).padStart(9, '0');
  return `${`${hours}`.padStart(2, '0')}:${`${minutes}`.padStart(2, '0')}:${rest}`;
}

function readChapters(texts: ReadonlyMap<string, string>, sampleRate: number, findings: HeaderMetadata): void {
  for (const [key, text] of texts) {
    const seconds = /\d$/.test(key) ? secondsOf(text) : undefined;
    if (seconds === undefined) continue;
    const [name = '', end, url, subtitle, artist, isrc] = ['name', 'end', 'url', 'subtitle', 'artist', 'isrc'].map(
      (field) => texts.get(key + field),
    );
    const position = Math.round(seconds * sampleRate);
    const frames = Math.max(0, Math.round((secondsOf(end) ?? 0) * sampleRate) - position);
    findings.mark({ position, frames, name }, { link: url ? { text: url } : undefined, subtitle, artist, isrc });
  }
}

/** Reads a list of comments. Chapters become markers. */
export function readComments(body: Buffer, sampleRate: number, findings: HeaderMetadata): void {
  const entries: TagEntry[] = [];
  const chapters = new Map<string, string>();
  try {
    let at = 4 + body.readUInt32LE(0) + 4;
    for (let left = body.readUInt32LE(at - 4); left > 0; left--) {
      const end = at + 4 + body.readUInt32LE(at);
      const [key, text = ''] = decodeText(body.subarray(at + 4, end)).split(/=(.*)/s);
      const name = nameOfKey(key);
      at = end;
      if (key.toUpperCase() === PICTURE_KEY)
        findings.parse('picture', () => readPicture(Buffer.from(text, 'base64'), findings));
      else if (CHAPTER_KEY.test(name)) chapters.set(name, text);
      else entries.push([name, { text, ...(key !== commentKey(name) && { key }) }]);
    }
  } finally {
    findings.tagList(entries);
    readChapters(chapters, sampleRate, findings);
  }
}

/** Markers as chapter comments, to the microsecond. The convention has no end for a chapter, so a range adds one. */
function chapterComments(metadata: Metadata, markers: readonly FileMarker[], sampleRate: number): VorbisComment[] {
  return markers.flatMap((marker, index) => {
    const { position, frames, name } = marker;
    const { link, subtitle, artist, isrc } = chapterOf(metadata, marker);
    const end = frames > 0 ? clockOf((position + frames) / sampleRate) : undefined;
    const fields = {
      '': clockOf(position / sampleRate),
      NAME: name,
      END: end,
      URL: link?.text,
      SUBTITLE: subtitle,
      ARTIST: artist,
      ISRC: isrc,
    };
    const key = `CHAPTER${`${index + 1}`.padStart(3, '0')}`;
    return Object.entries(fields).flatMap(([field, text]): VorbisComment[] => (text ? [[key + field, text]] : []));
  });
}

/** A comment for each value of each tag, and those of the markers. A key is printable ASCII without `=`. */
export function commentsOf(metadata: Metadata, markers: readonly FileMarker[], sampleRate: number): VorbisComment[] {
  return [
    ...entriesOf(metadata).map(
      ([name, { key = commentKey(name), text }]): VorbisComment => [key.replace(/[^ -<>-}]/gu, '_'), text],
    ),
    ...chapterComments(metadata, markers, sampleRate),
  ];
}

/** The pictures as Ogg streams hold them. */
export function pictureComments(metadata: Metadata): VorbisComment[] {
  return picturesOf(metadata).map((picture) => [PICTURE_KEY, pictureBlock(picture).toString('base64')]);
}

/** A list of comments as it lies in a file, after the name of what encoded the audio. */
export function commentBlock(vendor: string, comments: readonly VorbisComment[]): Buffer {
  const counted = (text: string): Buffer[] => [packed(RIFF, [4, Buffer.byteLength(text)]), Buffer.from(text)];
  return Buffer.concat([
    ...counted(vendor),
    packed(RIFF, [4, comments.length]),
    ...comments.flatMap(([key, text]) => counted(`${key}=${text}`)),
  ]);
}
