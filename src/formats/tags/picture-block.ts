// FLAC's picture block, which Ogg streams hold in a comment.

import { decodeText } from '../../system/index.ts';
import { IFF, packed } from '../chunks/dialect.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import type { Picture } from '../metadata.ts';
import { chunkOfPicture, FRONT_COVER } from '../metadata.ts';

/** Bits a pixel for each of PNG's colour types, at eight bits a sample. A palette holds full colours. */
const PNG_BITS = [8, 0, 24, 24, 16, 0, 32];

export function readPicture(block: Buffer, findings: HeaderMetadata): void {
  const typeEnd = 8 + block.readUInt32BE(4);
  const descriptionEnd = typeEnd + 4 + block.readUInt32BE(typeEnd);
  const dataAt = descriptionEnd + 20;
  findings.chunks.push(
    chunkOfPicture({
      pictureType: block.readUInt32BE(0) & 255,
      mediaType: block.toString('latin1', 8, typeEnd),
      description: decodeText(block.subarray(typeEnd + 4, descriptionEnd)),
      data: block.subarray(dataAt, dataAt + block.readUInt32BE(dataAt - 4)),
    }),
  );
}

/** The width, height and bits a pixel of a PNG or JPEG. Of any other they are 0, which stands for unknown. */
function measuresOf(data: Buffer): number[] {
  if (data.length > 25 && data.toString('latin1', 1, 4) === 'PNG') {
    return [data.readUInt32BE(16), data.readUInt32BE(20), PNG_BITS[data[25]] ?? 0];
  }
  for (let at = 2; at + 10 <= data.length && data[at] === 0xff; at += 2 + data.readUInt16BE(at + 2)) {
    const startsFrame = data[at + 1] >= 0xc0 && data[at + 1] <= 0xc2;
    if (startsFrame) return [data.readUInt16BE(at + 7), data.readUInt16BE(at + 5), data[at + 4] * data[at + 9]];
  }
  return [0, 0, 0];
}

export function pictureBlock({ mediaType, data, pictureType = FRONT_COVER, description = '' }: Picture): Buffer {
  const number = (value: number): Buffer => packed(IFF, [4, value]);
  const counted = (bytes: Buffer): Buffer[] => [number(bytes.length), bytes];
  return Buffer.concat([
    number(pictureType),
    ...counted(Buffer.from(mediaType, 'latin1')),
    ...counted(Buffer.from(description)),
    ...[...measuresOf(data), 0].map(number),
    ...counted(data),
  ]);
}
