import { carriedChunks, readOtherChunks } from '../chunks/carried.ts';
import type { Chunk } from '../chunks/chain.ts';
import { chunkOf, type Dialect, innerChunks, W64 } from '../chunks/dialect.ts';
import { listKind, tagChunks } from '../chunks/tag-chunks.ts';
import type { Extras } from '../extras.ts';
import type { Header } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { type CueChunks, cueChunks, fitsCue, movedSampler, readCues, reorderedSampler } from './cues.ts';

export function readWavMetadata(
  dialect: Dialect,
  chunks: readonly Chunk[],
  findings: HeaderMetadata,
  sampleRate: number,
): void {
  const cues: CueChunks = { cueLists: [], labelLists: [] };
  readOtherChunks('wav', { dialect, sampleRate }, chunks, findings, (id, body) => {
    const kind = listKind(id, body);
    if (id === 'cue ') cues.cueLists.push(body);
    if (id === 'smpl') {
      cues.sampler = reorderedSampler(dialect, body);
      findings.carry('wav', id, cues.sampler);
    }
    if (kind === 'adtl') cues.labelLists.push(body);
    if (kind === undefined) return id === 'cue ' || id === 'smpl';
    // A list that cannot be parsed, or is in the other byte order, would trip the readers of a new file.
    return kind === 'adtl' || dialect.bigEndian || innerChunks(dialect, body).next().done === true;
  });
  readCues(dialect, cues, findings);
}

/** The chunks that hold a new file's metadata and markers. */
export function wavMetadataChunks(
  dialect: Dialect,
  extras: Extras,
  shape: Pick<Header, 'sampleRate' | 'frames'>,
): Buffer[] {
  const { metadata = { tags: {} } } = extras;
  const markers = (extras.markers ?? []).filter(fitsCue);
  const carried = carriedChunks('wav', metadata).filter(
    ({ id, body }) => (dialect === W64 || /^[ -~\xa9]{4}$/.test(id)) && !(dialect.bigEndian && listKind(id, body)),
  );
  const sampler = (body: Buffer): Buffer =>
    reorderedSampler(dialect, movedSampler(body, metadata.loopNames ?? [], markers, shape.sampleRate));
  // The labels go before the tags, since some readers take every list after INFO for a part of it.
  return [
    ...cueChunks(dialect, markers),
    ...carried.map(({ id, body }) => chunkOf(dialect, id, id === 'smpl' ? sampler(body) : body)),
    ...tagChunks('wav', dialect, extras, shape).map(({ id, body }) => chunkOf(dialect, id, body)),
  ];
}
