// What WAV and AIFF do alike with the chunks that they do not need for the audio.

import { FIELD_CHUNK } from '../field/chunks.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import type { Metadata } from '../metadata.ts';
import { NO_METADATA } from '../metadata.ts';
import type { Chunk } from './chain.ts';
import type { Dialect } from './dialect.ts';
import type { NewChunk } from './tag-chunks.ts';
import { isTagChunk, readTagChunks } from './tag-chunks.ts';

/** Padding, and chunks that describe the samples as they were: sizes, peaks, checksums, overviews, slices and regions. */
const STALE =
  /^(junk|pad |fllr|free|fake|fact|ds64|fver|peak|levl|md5 |hash|ovwf|lgwv|dgda|minf|elm.|regn|resu|afan|afmd|strc|plst|r64m)$/i;

/**
 * Reads each chunk that is not stale, and then the tags among them. `take` says whether it has used one up; the rest
 * are kept to be carried.
 */
export function readOtherChunks(
  home: 'wav' | 'aiff',
  { dialect, sampleRate }: { dialect: Dialect; sampleRate: number },
  chunks: readonly Chunk[],
  findings: HeaderMetadata,
  take: (id: string, body: Buffer) => boolean,
): void {
  const read: NewChunk[] = [];
  for (const { id, offsetBytes, sizeBytes } of chunks) {
    if (/^(RIFF|RF64|FORM)$/.test(id)) {
      findings.warn('another file has been joined to its end; read only the first');
      continue;
    }
    // AIFF's INST refers to markers by numbers that an export does not keep.
    if (STALE.test(id) || id === 'INST') continue;
    findings.read(`${id.trim()} chunk`, offsetBytes, sizeBytes, (body) => {
      read.push({ id, body });
      if (!take(id, body)) findings.carry(home, id, body);
    });
  }
  readTagChunks(dialect, read, findings, sampleRate);
}

/** The chunks to carry into a container of one family, but for those of tags. */
export function carriedChunks(home: 'wav' | 'aiff', { chunks = [] }: Metadata = NO_METADATA): NewChunk[] {
  return chunks
    .filter((chunk) => (chunk.home === home || FIELD_CHUNK.test(chunk.id)) && !isTagChunk(chunk))
    .map(({ id, base64 }) => ({ id, body: Buffer.from(base64, 'base64') }));
}
