// APEv2, which some taggers and MP3Gain put at the end of a file.

import { decodeText } from '../../system/index.ts';
import { MAX_TAGS } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import type { HeaderReader } from '../header-reader.ts';
import { chunkOfPicture, FRONT_COVER } from '../metadata.ts';
import { splitText } from './id3-frames.ts';

const FOOTER_BYTES = 32;
const BINARY = 2;
const NAMES = new Map([
  ['year', 'date'],
  ['album artist', 'album_artist'],
]);
const PICTURE_TYPES = new Map([
  ['cover art (front)', FRONT_COVER],
  ['cover art (back)', 4],
]);

function readItems(items: Buffer, findings: HeaderMetadata): void {
  for (let at = 0; at + 8 < items.length; ) {
    const [key, rest] = splitText(0, items.subarray(at + 8));
    const [name, value] = [key.toLowerCase(), rest.subarray(0, items.readUInt32LE(at))];
    if ((items[at + 4] & 6) !== BINARY) {
      findings.tag(
        NAMES.get(name) ?? name,
        decodeText(value)
          .split('\0', MAX_TAGS)
          .map((text) => ({ text })),
      );
    } else if (name.startsWith('cover art')) {
      const data = splitText(0, value)[1];
      const mediaType = data[0] === 0xff ? 'image/jpeg' : 'image/png';
      findings.chunks.push(chunkOfPicture({ mediaType, data, pictureType: PICTURE_TYPES.get(name) ?? 0 }));
    }
    at = items.length - rest.length + value.length;
  }
}

/** Reads the APE tag that ends at `endBytes`, if one does. */
export function readApeBefore(reader: HeaderReader, endBytes: number, findings: HeaderMetadata): void {
  const footer = reader.bytes(endBytes - FOOTER_BYTES, FOOTER_BYTES);
  if (footer.length < FOOTER_BYTES || footer.toString('latin1', 0, 8) !== 'APETAGEX') return;
  const sizeBytes = footer.readUInt32LE(12);
  if (sizeBytes <= FOOTER_BYTES || sizeBytes > endBytes) return;
  findings.read('APE tag', endBytes - sizeBytes, sizeBytes - FOOTER_BYTES, (items) => readItems(items, findings));
}
