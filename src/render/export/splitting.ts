import { statSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { chapterOf, withTag } from '../../formats/index.ts';
import {
  endOfItem,
  isAudible,
  itemsOf,
  type Project,
  type Range,
  stemMetadata,
  trackFrames,
} from '../../project/index.ts';
import { didYouMean, Failure } from '../../system/index.ts';

/** With a number, a count and an ending, a name stays under the 255 bytes that file systems allow. */
const LONGEST_NAME_BYTES = 100;
const FIELDS = ['n', 'name', 'track', 'start'];

/** One of the files that an export is split into, before it has a path. */
export interface Piece {
  readonly project: Project;
  readonly range: Range;
  /** Its place among the markers, or else that of its track, and the largest that there could be. */
  readonly number: number;
  readonly lastNumber: number;
  /** That of its marker, or else that of its track. */
  readonly name: string;
  readonly track?: string;
  /** The key in the metadata's `chapters` of its marker. */
  readonly chapter?: string;
}

/** The part of `range` under each marker. A point reaches to the next marker that starts later. */
export function markerPieces(project: Project, range: Range, firstNumber = 1): Piece[] {
  const markers = itemsOf(project.markers);
  let next = 0;
  const pieces = markers.flatMap((marker) => {
    while (markers[next]?.position <= marker.position) next++;
    const end = marker.frames > 0 ? endOfItem(marker) : (markers[next]?.position ?? range.to);
    const [from, to] = [Math.max(range.from, marker.position), Math.min(range.to, end)];
    return from < to ? [{ project, range: { from, to }, name: marker.name, chapter: marker.chapter }] : [];
  });
  return pieces.map((piece, index) => ({
    ...piece,
    number: firstNumber + index,
    lastNumber: firstNumber + pieces.length - 1,
  }));
}

/** Tags that are true of the whole, and of none of its parts. */
const TAG_OF_THE_WHOLE = /^(tracktotal|totaltracks|isrc|cuesheet|lyrics|musicbrainz.(release.?)?track.?id)$/;

/** The project of the piece under a marker, tagged as a track of its own. */
export function taggedProject({ project, range, number, name, chapter }: Piece): Project {
  let { metadata } = project;
  const { artist = metadata?.tags.artist, isrc } = chapterOf(metadata, {
    position: range.from,
    frames: 0,
    name,
    chapter,
  });
  const title = name || `${metadata?.tags.title ?? 'Track'} ${number}`;
  for (const tag of Object.keys(metadata?.tags ?? {})) {
    if (TAG_OF_THE_WHOLE.test(tag)) metadata = withTag(metadata, tag, undefined);
  }
  for (const [tag, text] of Object.entries({ title, track: `${number}`, artist, isrc })) {
    metadata = withTag(metadata, tag, text);
  }
  return { ...project, metadata };
}

/** Each track that is heard, alone, with its gain, pan and envelope. So the stems add up to the mix. */
export function stemPieces(project: Project, range: Range): Piece[] {
  return project.tracks.flatMap((track, index) => {
    if (!isAudible(project, track) || trackFrames(track) === 0) return [];
    const name = track.name.replace(/\.(wave?|bwf|rf64|w64|aif[fc]?|flac|mp3|og[ga]|opus|m4a|raw)$/i, '');
    const alone = { ...project, metadata: stemMetadata(project, track), tracks: [track] };
    return [{ project: alone, range, number: index + 1, lastNumber: project.tracks.length, name, track: name }];
  });
}

/** A name that is one harmless part of a path, also on a FAT card or a Windows share. */
function safeName(name: string): string {
  const plain = name
    .normalize()
    .replace(/\s+/g, ' ')
    .replace(/[\p{Cc}\p{Cf}\p{Cs}/\\:*?"<>|]+/gu, '_');
  const cut = plain.slice(0, new TextEncoder().encodeInto(plain, new Uint8Array(LONGEST_NAME_BYTES)).read);
  return cut.replace(/^[-.~\s]+|[.\s]+$/g, '').replace(/^(con|prn|aux|nul|com\d|lpt\d)$/i, '$&_');
}

/** The template that a path stands for: itself if it has fields, and otherwise one that numbers and names each file. */
export function templateOf(path: string, extension: string, fields: string): string {
  const unknown = [...path.matchAll(/\{(\w*)\}/g)].find(([, field]) => !FIELDS.includes(field.toLowerCase()));
  if (unknown) {
    const hint = didYouMean(unknown[1], FIELDS) || '; there are {n}, {name}, {track} and {start}';
    throw new Failure(`${unknown[0]} is not a field of a file name${hint}`);
  }
  if (/\{\w+\}/.test(path)) return extname(path) ? path : path + extension;
  const isFolder = path.endsWith('/') || !extname(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory();
  return isFolder
    ? join(path, fields + extension)
    : `${path.slice(0, -extname(path).length)}-${fields}${extname(path)}`;
}

/** A path for each piece. Those that would be the same, in any letter case, get a count. */
export function pathsOf(template: string, pieces: readonly Piece[]): string[] {
  const taken = new Set<string>();
  return pieces.map(({ project, range, number, lastNumber, name, track }) => {
    const seconds = Math.floor(range.from / project.sampleRate);
    const twoDigits = (value: number): string => `${Math.floor(value)}`.padStart(2, '0');
    const values: Record<string, string> = {
      n: `${number}`.padStart(Math.max(2, `${lastNumber}`.length), '0'),
      name: safeName(name) || 'part',
      track: safeName(track ?? '') || 'mix',
      start: `${twoDigits(seconds / 3600)}h${twoDigits((seconds / 60) % 60)}m${twoDigits(seconds % 60)}s`,
    };
    const first = template.replace(/\{(\w+)\}/g, (_, field: string) => values[field.toLowerCase()]);
    const ending = extname(basename(template));
    let path = first;
    for (let count = 2; taken.has(path.toLowerCase()); count++) {
      path = `${first.slice(0, first.length - ending.length)}-${count}${ending}`;
    }
    taken.add(path.toLowerCase());
    return path;
  });
}
