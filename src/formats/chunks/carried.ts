// What WAV and AIFF do alike with the chunks that they do not need for the audio.
import type { HeaderMetadata } from '../header-metadata.ts';
import type { CarriedChunk, FileMarker, Metadata } from '../metadata.ts';
import { readId3 } from '../tags/id3.ts';
import { readBext, readIxml, retimedBext, retimedIxml } from '../wav/broadcast.ts';
import type { Chunk } from './chain.ts';

/** Padding, and chunks that describe the samples as they were: sizes, peaks, checksums, overviews, slices and regions. */
const STALE =
  /^(junk|pad |fllr|free|fake|fact|ds64|fver|peak|levl|md5 |hash|ovwf|lgwv|dgda|minf|elm.|regn|resu|afan|afmd|strc|plst|r64m)$/i;
/** Those that describe the channels, and so are stale once there are more or fewer of them. */
const PER_CHANNEL = /^(chna|axml|dbmd|CHAN)$/;
/** Those that mean the same in WAV and AIFF. */
const SHARED = /^(bext|iXML|id3 |ID3 )$/;

/** What goes into a file besides its audio. Positions and the time reference are already those of the new file. */
export interface Extras {
  readonly markers?: readonly FileMarker[];
  readonly metadata?: Metadata;
}

/** Reads each chunk that is not stale. `take` says whether it has used one up; the rest are kept to be carried. */
export function readOtherChunks(
  home: CarriedChunk['home'],
  chunks: readonly Chunk[],
  findings: HeaderMetadata,
  take: (id: string, body: Buffer) => boolean,
): void {
  for (const { id, offsetBytes, sizeBytes } of chunks) {
    if (/^(RIFF|RF64|FORM)$/.test(id)) {
      findings.warn('another file has been joined to its end; read only the first');
      continue;
    }
    // AIFF's INST refers to markers by numbers that an export does not keep.
    if (STALE.test(id) || id === 'INST') continue;
    findings.read(`${id.trim()} chunk`, offsetBytes, sizeBytes, (body) => {
      if (take(id, body)) return;
      findings.carry(home, id, body);
      if (id === 'bext') readBext(body, findings);
      else if (id === 'iXML') readIxml(body, findings);
      else if (id.toLowerCase() === 'id3 ') readId3(body, findings);
    });
  }
}

/** Metadata for a file with another number of channels. */
export function withoutChannelChunks(metadata: Metadata): Metadata {
  return { ...metadata, chunks: metadata.chunks?.filter(({ id }) => !PER_CHANNEL.test(id)) };
}

/** The chunks to carry into a container of one family, with the time reference brought up to date. */
export function carriedChunks(
  home: CarriedChunk['home'],
  { chunks = [], timeReference }: Metadata,
  sampleRate: number,
): { id: string; body: Buffer }[] {
  const carried = chunks
    .filter((chunk) => chunk.home === home || (chunk.home !== 'picture' && SHARED.test(chunk.id)))
    .map(({ id, base64 }): { id: string; body: Buffer } => ({ id, body: Buffer.from(base64, 'base64') }));
  if (timeReference === undefined) return carried;
  if (!carried.some(({ id }) => id === 'bext' || id === 'iXML')) {
    return [{ id: 'bext', body: retimedBext(timeReference) }, ...carried];
  }
  return carried.map(({ id, body }) => {
    if (id === 'bext') return { id, body: retimedBext(timeReference, body) };
    return { id, body: id === 'iXML' ? retimedIxml(timeReference, body, sampleRate) : body };
  });
}
