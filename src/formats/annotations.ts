// A file may list one place twice: as a cue or a chapter, and again with a link, a picture or a cue sheet's details.

import { checksumOf } from './checksum.ts';
import type { Chapter, FileMarker } from './metadata.ts';
export interface Detailed {
  readonly marker: FileMarker;
  readonly details: Chapter;
}

export interface Annotation extends Detailed {
  /** How far its position may be from the marker that it means. */
  readonly slackFrames: number;
}

const byPosition = (a: Detailed, b: Detailed): number => a.marker.position - b.marker.position;

/** The markers in order, each with the key of its details. An annotation that means none of them is one itself. */
export function annotated(
  listed: readonly Detailed[],
  annotations: readonly Annotation[],
): { markers: FileMarker[]; chapters: Record<string, Chapter> } {
  const known = listed.toSorted(byPosition);
  const added: Detailed[] = [];
  let next = 0;
  for (const { marker, details, slackFrames } of annotations.toSorted(byPosition)) {
    while (known[next]?.marker.position < marker.position - slackFrames) next++;
    const meant = known[next];
    if (meant?.marker.position <= marker.position + slackFrames) {
      const name = meant.marker.name || marker.name;
      known[next++] = { marker: { ...meant.marker, name }, details: { ...meant.details, ...details } };
    } else {
      added.push({ marker, details });
    }
  }
  const chapters: Record<string, Chapter> = {};
  const markers = [...known, ...added].sort(byPosition).map(({ marker, details }) => {
    const text = JSON.stringify(details);
    if (text === '{}') return marker;
    // A project takes markers from every file and details from the first, so a key must mean the same in all.
    const chapter = checksumOf(text).slice(0, 12);
    chapters[chapter] = JSON.parse(text);
    return { ...marker, chapter };
  });
  return { markers, chapters };
}
