import { carriedChunks, type Extras, readOtherChunks } from '../chunks/carried.ts';
import type { Chunk } from '../chunks/chain.ts';
import { chunkOf, type Dialect, IFF, innerChunks, RIFF, W64 } from '../chunks/dialect.ts';
import { type HeaderMetadata, textOf } from '../header-metadata.ts';
import type { Metadata } from '../metadata.ts';
import { id3Tag } from '../tags/id3.ts';
import { tagId, tagName } from '../tags/names.ts';
import { type CueChunks, cueChunks, fitsCue, movedSampler, readCues, reorderedSampler } from './cues.ts';

/** W64's own list of tags: a count, then INFO ids with their sizes and UTF-16 values. */
const SUMMARY_GUID = 'bc945f925a52d21186dc00c04f8edb8a';

function listKind(id: string, body: Buffer): string | undefined {
  return id.toUpperCase() === 'LIST' ? body.toString('latin1', 0, 4).toLowerCase() : undefined;
}

export function readWavMetadata(dialect: Dialect, chunks: readonly Chunk[], findings: HeaderMetadata): void {
  const cues: CueChunks = { cueLists: [], labelLists: [] };
  readOtherChunks('wav', chunks, findings, (id, body) => {
    const kind = listKind(id, body);
    if (kind === 'info' || id === SUMMARY_GUID) {
      for (const tag of innerChunks(dialect, body)) {
        const value = kind ? textOf(tag.body) : tag.body.toString('utf16le').split('\0')[0];
        findings.tag(tagName('info', tag.id) ?? tag.id, value);
      }
    }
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

/** Tags that no carried chunk holds go into INFO if there is none yet, and what is still left into ID3. */
function tagChunks(dialect: Dialect, tags: Metadata['tags'], carried: { id: string; body: Buffer }[]): Buffer[] {
  const lists = carried.filter(({ id, body }) => listKind(id, body) === 'info');
  const held = new Set(
    lists.flatMap(({ body }) => [...innerChunks(RIFF, body)].map(({ id }) => tagName('info', id) ?? id)),
  );
  const entries = Object.entries(lists.length > 0 ? {} : tags).flatMap(([name, value]) => {
    const id = tagId('info', name) ?? (/^I[A-Z0-9]{3}$/.test(name) ? name : undefined);
    if (id) held.add(name);
    return id ? [chunkOf(dialect.bigEndian ? IFF : RIFF, id, Buffer.from(`${value}\0`))] : [];
  });
  const needsId3 = Object.keys(tags).some((name) => !held.has(name)) && !carried.some(({ id }) => /^id3 $/i.test(id));
  return [
    ...(entries.length > 0 ? [chunkOf(dialect, 'LIST', Buffer.concat([Buffer.from('INFO'), ...entries]))] : []),
    ...(needsId3 ? [chunkOf(dialect, 'id3 ', id3Tag(tags))] : []),
  ];
}

/** The chunks that hold a new file's metadata and markers. */
export function wavMetadataChunks(dialect: Dialect, extras: Extras, sampleRate: number): Buffer[] {
  const { metadata = { tags: {} } } = extras;
  const markers = (extras.markers ?? []).filter(fitsCue);
  const carried = carriedChunks('wav', metadata, sampleRate).filter(
    ({ id, body }) => (dialect === W64 || /^[ -~\xa9]{4}$/.test(id)) && !(dialect.bigEndian && listKind(id, body)),
  );
  const sampler = (body: Buffer): Buffer =>
    reorderedSampler(dialect, movedSampler(body, metadata.loopNames ?? [], markers, sampleRate));
  // The labels go before the tags, since some readers take every list after INFO for a part of it.
  return [
    ...cueChunks(dialect, markers),
    ...carried.map(({ id, body }) => chunkOf(dialect, id, id === 'smpl' ? sampler(body) : body)),
    ...tagChunks(dialect, metadata.tags, carried),
  ];
}
