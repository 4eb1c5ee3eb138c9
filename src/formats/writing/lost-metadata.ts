// What a container has no place for, in words.

import { isTagChunk } from '../chunks/tag-chunks.ts';
import { FIELD_CHUNK } from '../field/chunks.ts';
import type { CarriedChunk } from '../metadata.ts';
import { chapterOf, entriesOf, NO_METADATA, picturesOf } from '../metadata.ts';
import { hasUnusualSpeakers } from '../speakers.ts';
import { fitsId3 } from '../tags/id3-write.ts';
import type { NewFile } from './new-file.ts';
export type Family = 'wav' | 'aiff' | 'flac' | 'ogg' | 'mp3' | 'mp4';

/** The families that hold each kind of carried chunk. */
const HOMES: Record<CarriedChunk['home'], readonly Family[]> = {
  wav: ['wav'],
  aiff: ['aiff'],
  flac: ['flac'],
  id3: ['wav', 'aiff', 'mp3'],
  picture: ['wav', 'aiff', 'flac', 'ogg', 'mp3', 'mp4'],
};
const KINDS = { wav: 'chunk', aiff: 'chunk', flac: 'application block', id3: 'ID3 frame', picture: 'picture' };
const MOST_NAMED = 4;

function lostChunks(family: Family, chunks: readonly CarriedChunk[]): string[] {
  const ids = new Map<string, Set<string>>();
  for (const chunk of chunks) {
    const { home, id } = chunk;
    // What a chunk of tags or of speakers says is written in the container's own way.
    if ((FIELD_CHUNK.test(id) && family !== 'mp4') || isTagChunk(chunk) || id === 'CHAN') continue;
    if (HOMES[home].includes(family) && (home !== 'id3' || fitsId3(chunk))) continue;
    ids.set(KINDS[home], (ids.get(KINDS[home]) ?? new Set()).add(id.slice(0, 8).replace(/[^!-~]/g, '')));
  }
  return [...ids].map(([kind, named]) =>
    named.size > MOST_NAMED
      ? `${named.size} kinds of ${kind}`
      : `the ${[...named].join(' and ')} ${kind}${named.size > 1 ? 's' : ''}`,
  );
}

/** All that a new file of this family will lack, each in a few words. */
export function lostMetadata(family: Family, file: NewFile): string[] {
  const { metadata = NO_METADATA, markers = [] } = file;
  const chapters = markers.map((marker) => chapterOf(metadata, marker));
  const hasId3 = HOMES.id3.includes(family);
  const described = [...entriesOf(metadata).map(([, value]) => value), ...chapters.map(({ link }) => link)];
  const losses = {
    'the speaker layout': (family === 'ogg' || family === 'mp4') && hasUnusualSpeakers(file),
    'all pictures but the cover': family === 'mp4' && picturesOf(metadata).length > 1,
    'the links of chapters': family === 'mp4' && chapters.some(({ link }) => link),
    'the pictures of chapters': !hasId3 && chapters.some(({ pictures }) => pictures),
    'the descriptions of comments and links': !hasId3 && described.some((value) => value?.description),
    "the cue sheet's catalogue number": family !== 'flac' && /[^0]/.test(metadata.cueSheet?.catalog ?? ''),
    "the cue sheet's pregaps and flags":
      family !== 'flac' && chapters.some(({ pregapSeconds, preEmphasis }) => pregapSeconds || preEmphasis),
  };
  return [
    ...Object.entries(losses).flatMap(([what, lost]) => (lost ? [what] : [])),
    ...lostChunks(family, metadata.chunks ?? []),
  ];
}
