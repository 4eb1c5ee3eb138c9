// The table of containers, and reading the header of whichever a file has.

import { isAiff, readAiffHeader } from './aiff/read.ts';
import type { Coded } from './coded/coded.ts';
import { isFlac, readBareFlac, readFlacHeader } from './compressed/flac.ts';
import { readMpegHeader } from './compressed/mpeg.ts';
import { isOgg, readOggHeader } from './compressed/ogg.ts';
import { ForeignFormat, type Header } from './header.ts';
import { HeaderMetadata } from './header-metadata.ts';
import type { HeaderReader } from './header-reader.ts';
import { BadHeader } from './header-reader.ts';
import { readId3At } from './tags/id3.ts';
import { id3Bytes } from './tags/id3-size.ts';
import { isWav, readWavHeader } from './wav/read.ts';

const MAX_LEADING_TAGS = 16;
/** How far from its declared end a leading tag may really end. */
const TAG_PADDING_BYTES = 2 ** 16;

/** A container is judged by its first bytes, never by its name. MPEG audio has no magic, and is tried last. */
const CONTAINERS = [
  { matches: isWav, read: readWavHeader },
  { matches: isAiff, read: readAiffHeader },
  { matches: isFlac, read: readFlacHeader },
  { matches: isOgg, read: readOggHeader },
];

function containerAt(reader: HeaderReader, at: number): (typeof CONTAINERS)[number] | undefined {
  const magic = reader.text(at, 16);
  return CONTAINERS.find(({ matches }) => matches(magic));
}

/** Where a WAV, AIFF or FLAC file starts, near the declared end of a leading tag. */
function containerNear(reader: HeaderReader, at: number): number | undefined {
  const from = Math.max(0, at - TAG_PADDING_BYTES);
  const found = reader.text(from, 2 * TAG_PADDING_BYTES).search(/(RIF[FX]|[RB][FW]64).{4}WAVE|FORM.{4}AIF[FC]|fLaC/s);
  return found < 0 ? undefined : from + found;
}

/** Throws `ForeignFormat` if none of trimbin's own parsers knows the file. */
export function readHeader(reader: HeaderReader, growing: boolean, toEnd = false, earlier?: Coded): Header {
  if (reader.sizeBytes === 0) throw new BadHeader('the file is empty');
  const findings = new HeaderMetadata(reader);
  const tags: [offsetBytes: number, sizeBytes: number][] = [];
  let startBytes = 0;
  while (tags.length < MAX_LEADING_TAGS) {
    const sizeBytes = id3Bytes(reader.bytes(startBytes, 10));
    if (sizeBytes === 0) break;
    tags.push([startBytes, sizeBytes]);
    startBytes += sizeBytes + Math.max(0, reader.bytes(startBytes + sizeBytes, TAG_PADDING_BYTES).findIndex(Boolean));
  }
  const readLeadingTags = (sampleRate?: number): void => {
    for (const tag of tags) readId3At(reader, ...tag, findings, sampleRate);
  };
  const source = { reader, startBytes, findings, growing, toEnd, earlier, readLeadingTags };
  let container = containerAt(reader, startBytes);
  if (!container) {
    try {
      return readMpegHeader(source);
    } catch (error) {
      const bare = error instanceof ForeignFormat && tags.length === 0 && readBareFlac(source);
      if (bare) return bare;
      const found = error instanceof ForeignFormat && tags.length > 0 ? containerNear(reader, startBytes) : undefined;
      container = found === undefined ? undefined : containerAt(reader, found);
      if (found === undefined || !container) throw error;
      findings.warn('its ID3 tag has the wrong size; found its header by searching');
      source.startBytes = found;
    }
  }
  readLeadingTags();
  return container.read(source);
}
