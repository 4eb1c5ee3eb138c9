import { ID3V1_BYTES } from '../tags/id3v1.ts';
import { type Chain, FAMILIAR, isName } from './chain.ts';
import { headAt, numberAt, paddingBytes, W64 } from './dialect.ts';

/** How far back from the end of a file trailing chunks are looked for. It leaves room for a large cover picture. */
const TRAILER_BYTES = 4 * 2 ** 20;
/** The same for a file that is looked at again and again as it grows. */
const GROWING_TRAILER_BYTES = 2 ** 14;
const TAG_MAGICS = ['ID3', 'APETAGEX'];

/** The places in `bytes` where a tag may start, last first. */
function tagPlaces(bytes: Buffer): number[] {
  const places = bytes.length >= ID3V1_BYTES ? [bytes.length - ID3V1_BYTES] : [];
  for (const magic of TAG_MAGICS) {
    for (let at = bytes.indexOf(magic); at >= 0; at = bytes.indexOf(magic, at + 1)) places.push(at);
  }
  return places.sort((a, b) => b - a);
}

/** The last place up to `at` where a RIFF or IFF chunk may start: its size fits, and its id starts with text. Or -1. */
function lastHead(bytes: Buffer, at: number, sizeTopAt: number): number {
  let place = at;
  // The top byte of a size that fits is 0, and an id has text in its first three.
  while (place >= 0 && (bytes[place + sizeTopAt] !== 0 || bytes[place] <= 0x20 || bytes[place + 2] < 0x20)) place--;
  return place;
}

/** The same for W64, whose ids are any bytes and whose sizes, of 64 bits, count the head. */
function lastW64Head(bytes: Buffer, at: number): number {
  let place = at;
  while (
    place >= 0 &&
    (bytes[place + 19] !== 0 || bytes.readUInt32LE(place + 20) !== 0 || bytes.readUInt32LE(place + 16) < 24)
  )
    place--;
  return place;
}

/** The earliest place from `fromBytes` on where chunks and tags start that chain exactly to the end of the file. */
export function trailerStart(chain: Chain, fromBytes: number, growing: boolean): number {
  const { reader, dialect } = chain;
  const base = Math.max(fromBytes, reader.sizeBytes - (growing ? GROWING_TRAILER_BYTES : TRAILER_BYTES));
  const tail = reader.bytes(base, TRAILER_BYTES);
  const headUpTo = (at: number): number =>
    dialect === W64 ? lastW64Head(tail, at) : lastHead(tail, at, dialect.bigEndian ? 4 : 7);
  // A last zero may be the pad byte of the file as a whole.
  const starts = new Set([tail.length, tail.length - (tail.at(-1) === 0 ? 1 : 0)]);
  let first = tail.length;

  const chunkChains = (at: number): boolean => {
    const sizeBytes = numberAt(dialect, tail, at + dialect.idBytes) - (dialect === W64 ? dialect.headBytes : 0);
    const end = at + dialect.headBytes + sizeBytes;
    if (!starts.has(end) && !starts.has(end + paddingBytes(dialect, sizeBytes))) return false;
    const { id } = headAt(dialect, tail, at);
    // Audio that ends in silence can look like an empty chunk, so one of those needs a good name and another after it.
    if (sizeBytes <= 0)
      return FAMILIAR.test(id) || (sizeBytes === 0 && end === first && end < tail.length && /^\w{4}$/.test(id));
    // A GUID may be any bytes, so its chunk must start where chunks do.
    return dialect === W64 ? /^\w[\w ]{3}$/.test(id) || (base + at) % W64.alignBytes === 0 : isName(id);
  };
  const tags = tagPlaces(tail);
  for (let head = headUpTo(tail.length - dialect.headBytes), tag = 0; head >= 0 || tag < tags.length; ) {
    const isTag = tag < tags.length && tags[tag] >= head;
    const at = isTag ? tags[tag++] : head;
    if (isTag ? starts.has(at + (chain.tagBytesAt(base + at) || Number.NaN)) : chunkChains(at)) {
      starts.add(at);
      first = at;
    }
    if (!isTag) head = headUpTo(head - 1);
  }
  return base + first;
}
