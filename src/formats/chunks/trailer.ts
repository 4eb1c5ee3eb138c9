import { type Chain, FAMILIAR, isName } from './chain.ts';
import { headAt, paddingBytes, W64 } from './dialect.ts';

/** How far back from the end of a file trailing chunks are looked for. It leaves room for a large cover picture. */
const TRAILER_BYTES = 8 * 2 ** 20;
/** The same for a file that is looked at again and again as it grows. */
const GROWING_TRAILER_BYTES = 2 ** 14;
const TAG_MAGICS = ['TAG', 'ID3', 'APETAGEX'];

/** The places in `bytes` where a tag may start, last first. */
function tagPlaces(bytes: Buffer): number[] {
  const places = [];
  for (const magic of TAG_MAGICS) {
    for (let at = bytes.indexOf(magic); at >= 0; at = bytes.indexOf(magic, at + 1)) places.push(at);
  }
  return places.sort((a, b) => b - a);
}

/** The last place up to `at` whose size field fits in what follows, and whose id starts with text; or -1. */
function lastHead(view: DataView, at: number, idBytes: number, little: boolean): number {
  const { byteLength } = view;
  let place = at;
  while (place >= 0 && (view.getUint32(place + idBytes, little) > byteLength - place || view.getUint8(place) <= 0x20)) {
    place--;
  }
  return place;
}

/** The earliest place from `fromBytes` on where chunks and tags start that chain exactly to the end of the file. */
export function trailerStart(chain: Chain, fromBytes: number, growing: boolean): number {
  const { reader, dialect } = chain;
  const base = Math.max(fromBytes, reader.sizeBytes - (growing ? GROWING_TRAILER_BYTES : TRAILER_BYTES));
  const tail = reader.bytes(base, TRAILER_BYTES);
  const view = new DataView(tail.buffer, tail.byteOffset, tail.length);
  const headUpTo = (at: number): number => lastHead(view, at, dialect.idBytes, !dialect.bigEndian);
  // A last zero may be the pad byte of the file as a whole.
  const starts = new Set([tail.length, tail.length - (tail.at(-1) === 0 ? 1 : 0)]);
  let first = tail.length;

  const chunkChains = (at: number): boolean => {
    const { id, sizeBytes } = headAt(dialect, tail, at);
    const end = at + dialect.headBytes + sizeBytes;
    if (!starts.has(end) && !starts.has(end + paddingBytes(dialect, sizeBytes))) return false;
    // Audio that ends in silence can look like an empty chunk, so one of those needs a good name and another after it.
    if (sizeBytes <= 0)
      return FAMILIAR.test(id) || (sizeBytes === 0 && end === first && end < tail.length && /^\w{4}$/.test(id));
    return dialect === W64 || isName(id);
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
