import { decodeText } from '../../system/index.ts';
import { IFF, packed } from '../chunks/dialect.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import type { FileMarker } from '../metadata.ts';

const FRONT_COVER = 3;
const PLAIN_NAMES = new Map([
  ['tracknumber', 'track'],
  ['discnumber', 'disc'],
  ['albumartist', 'album_artist'],
  ['description', 'comment'],
]);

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

/** Reads FLAC's picture block, which Ogg streams hold in a comment. */
export function readPicture(block: Buffer, findings: HeaderMetadata): void {
  const typeEnd = 8 + block.readUInt32BE(4);
  const dataAt = typeEnd + 4 + block.readUInt32BE(typeEnd) + 20;
  const data = block.subarray(dataAt, dataAt + block.readUInt32BE(dataAt - 4));
  findings.carry('picture', block.toString('latin1', 8, typeEnd), data);
}

/** A front cover as the comment that holds it. Its size and colours are left for the reader to find. */
export function pictureComment(mediaType: string, data: Buffer): [string, string] {
  const type = Buffer.from(mediaType, 'latin1');
  const head = [packed(IFF, [4, FRONT_COVER], [4, type.length]), type, Buffer.alloc(20), packed(IFF, [4, data.length])];
  return ['METADATA_BLOCK_PICTURE', Buffer.concat([...head, data]).toString('base64')];
}

/** Reads the comments of FLAC, Vorbis and Opus. Chapters become markers, and a name that repeats has its values joined. */
export function readComments(body: Buffer, sampleRate: number, findings: HeaderMetadata): void {
  const values = new Map<string, string>();
  let at = 4 + body.readUInt32LE(0) + 4;
  for (let left = body.readUInt32LE(at - 4); left > 0; left--) {
    const end = at + 4 + body.readUInt32LE(at);
    const [key, value = ''] = decodeText(body.subarray(at + 4, end)).split(/=(.*)/s);
    const name = key.toLowerCase();
    at = end;
    if (name === 'metadata_block_picture') readPicture(Buffer.from(value, 'base64'), findings);
    else values.set(name, values.has(name) ? `${values.get(name)}; ${value}` : value);
  }
  for (const [name, value] of values) {
    const seconds = /^chapter\d+$/.test(name) ? secondsOf(value) : undefined;
    if (seconds !== undefined) {
      const position = Math.round(seconds * sampleRate);
      const end = Math.round((secondsOf(values.get(`${name}end`)) ?? 0) * sampleRate);
      findings.mark({ position, frames: Math.max(0, end - position), name: values.get(`${name}name`) ?? '' });
    } else if (!/^chapter\d+(name|end)$/.test(name)) {
      findings.tag(PLAIN_NAMES.get(name) ?? name, value);
    }
  }
}

/** Markers as chapter comments, to the microsecond. The convention has no end for a chapter, so a range adds one. */
export function chapterComments(markers: readonly FileMarker[], sampleRate: number): [string, string][] {
  return markers.flatMap(({ position, frames, name }, index) => {
    const key = `CHAPTER${`${index + 1}`.padStart(3, '0')}`;
    const comments: [string, string][] = [[key, clockOf(position / sampleRate)]];
    if (name) comments.push([`${key}NAME`, name]);
    if (frames > 0) comments.push([`${key}END`, clockOf((position + frames) / sampleRate)]);
    return comments;
  });
}
