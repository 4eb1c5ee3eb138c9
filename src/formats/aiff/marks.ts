// AIFF has only points. A range is written as two, the second named after the first, and is read back as one.
import { chunkOf, IFF, packed } from '../chunks/dialect.ts';
import { type HeaderMetadata, textOf } from '../header-metadata.ts';
import type { FileMarker } from '../metadata.ts';

const END_SUFFIX = '(end)';
const LONGEST_NAME_BYTES = 255 - END_SUFFIX.length - 1;
/** Marker ids are positive 16-bit numbers, and a range takes two. */
export const MAX_AIFF_MARKERS = 16383;

export function readMarks(body: Buffer, findings: HeaderMetadata): void {
  const markers: FileMarker[] = [];
  try {
    for (let left = body.readUInt16BE(0), at = 2; left > 0; left--) {
      const [position, nameBytes] = [body.readUInt32BE(at + 2), body.readUInt8(at + 6)];
      const name = textOf(body.subarray(at + 7, at + 7 + nameBytes));
      const last = markers.at(-1);
      if (last && last.position < position && name === `${last.name} ${END_SUFFIX}`.trim()) {
        markers[markers.length - 1] = { ...last, frames: position - last.position };
      } else {
        markers.push({ position, frames: 0, name });
      }
      at += 6 + 2 * Math.ceil((nameBytes + 1) / 2);
    }
  } finally {
    for (const marker of markers) findings.mark(marker);
  }
}

export function markChunks(markers: readonly FileMarker[]): Buffer[] {
  const points = markers.slice(0, MAX_AIFF_MARKERS).flatMap(({ position, frames, name: whole }) => {
    const name = whole.slice(0, new TextEncoder().encodeInto(whole, new Uint8Array(LONGEST_NAME_BYTES)).read);
    const end = { position: position + frames, name: `${name} ${END_SUFFIX}`.trim() };
    return frames > 0 ? [{ position, name }, end] : [{ position, name }];
  });
  const records = points.flatMap(({ position, name }, index) => {
    const text = Buffer.from(name);
    return [packed(IFF, [2, index + 1], [4, position], [1, text.length]), text, Buffer.alloc((text.length + 1) % 2)];
  });
  return points.length > 0 ? [chunkOf(IFF, 'MARK', Buffer.concat([packed(IFF, [2, points.length]), ...records]))] : [];
}
