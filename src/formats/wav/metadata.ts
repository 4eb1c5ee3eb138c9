import { carriedChunks, type Extras, readOtherChunks } from '../chunks/carried.ts';
import type { Chunk } from '../chunks/chain.ts';
import { chunkOf, type Dialect, IFF, innerChunks, RIFF, W64 } from '../chunks/dialect.ts';
import { type Findings, textOf } from '../findings.ts';
import { id3Tag } from '../tags/id3.ts';
import { tagId, tagName } from '../tags/names.ts';
import { type CueChunks, cueChunks, fitsCue, movedSampler, readCues } from './cues.ts';

/** W64's own list of tags: a count, then INFO ids with their sizes and UTF-16 values. */
const SUMMARY_GUID = 'bc945f925a52d21186dc00c04f8edb8a';

function listKind(id: string, body: Buffer): string | undefined {
  return id.toUpperCase() === 'LIST' ? body.toString('latin1', 0, 4).toLowerCase() : undefined;
}

export function readWavMetadata(dialect: Dialect, chunks: readonly Chunk[], findings: Findings): void {
  const cues: CueChunks = { labelLists: [] };
  readOtherChunks('wav', chunks, findings, (id, body) => {
    const kind = listKind(id, body);
    if (kind === 'info' || id === SUMMARY_GUID) {
      for (const tag of innerChunks(dialect, body)) {
        const value = kind ? textOf(tag.body) : tag.body.toString('utf16le').split('\0')[0];
        findings.tag(tagName('info', tag.id) ?? tag.id, value);
      }
    }
    if (id === 'cue ') cues.cue = body;
    if (id === 'smpl') cues.sampler = body;
    if (kind === 'adtl') cues.labelLists.push(body);
    // A list that cannot be parsed would trip other readers in a new file, as it does in this one.
    return id === 'cue ' || kind === 'adtl' || (kind !== undefined && innerChunks(dialect, body).next().done === true);
  });
  readCues(dialect, cues, findings);
}

/** Tags from a file that had no chunk for them go into INFO, and into ID3 too if INFO has no id for some. */
function tagChunks(dialect: Dialect, tags: Readonly<Record<string, string>>, hasId3: boolean): Buffer[] {
  const entries = Object.entries(tags).flatMap(([name, value]) => {
    const id = tagId('info', name);
    return id ? [chunkOf(dialect.bigEndian ? IFF : RIFF, id, Buffer.from(`${value}\0`))] : [];
  });
  return [
    ...(entries.length > 0 ? [chunkOf(dialect, 'LIST', Buffer.concat([Buffer.from('INFO'), ...entries]))] : []),
    ...(entries.length < Object.keys(tags).length && !hasId3 ? [chunkOf(dialect, 'id3 ', id3Tag(tags))] : []),
  ];
}

/** The chunks that hold a new file's metadata and markers. */
export function wavMetadataChunks(dialect: Dialect, extras: Extras, sampleRate: number): Buffer[] {
  const { metadata = { tags: {} } } = extras;
  const markers = (extras.markers ?? []).filter(fitsCue);
  const carried = carriedChunks('wav', metadata, sampleRate).filter(({ id }) => dialect === W64 || id.length === 4);
  const hasInfo = carried.some(({ id, body }) => listKind(id, body) === 'info');
  const hasId3 = carried.some(({ id }) => id.toLowerCase() === 'id3 ');
  // The labels go before the tags, since some readers take every list after INFO for a part of it.
  return [
    ...cueChunks(dialect, markers),
    ...carried.map(({ id, body }) =>
      chunkOf(
        dialect,
        id,
        id === 'smpl' ? movedSampler(dialect, body, metadata.loopNames ?? [], markers, sampleRate) : body,
      ),
    ),
    ...(hasInfo ? [] : tagChunks(dialect, metadata.tags, hasId3)),
  ];
}
