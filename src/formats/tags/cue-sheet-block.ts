// The cue sheet of a FLAC file: its own block, and the text of a .cue file that some programs keep in a tag.

import { IFF, numberAt, packed } from '../chunks/dialect.ts';
import type { Extras } from '../extras.ts';
import { type Header, MAX_FRAMES } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { textOf } from '../header-metadata.ts';
import type { Chapter, Metadata } from '../metadata.ts';
import { chapterOf } from '../metadata.ts';

const HEAD_BYTES = 396;
const TRACK_BYTES = 36;
const INDEX_BYTES = 12;
const PRE_EMPHASIS = 0x40;
/** A CD's places are whole sectors, and its last track is a lead-out with a number of its own. */
const CD = { sectorFrames: 588, mostTracks: 99, leadOut: 170 };
const OTHER = { mostTracks: 254, leadOut: 255 };
const SECTORS_A_SECOND = 75;
export const CUE_SHEET_TAG = 'cuesheet';

function trackName(number: number, index = 1): string {
  return `Track ${`${number}`.padStart(2, '0')}${index > 1 ? ` index ${index}` : ''}`;
}

/** Each track and later index becomes a marker. A track lies at its index 1, which ends any pregap. */
export function readCueSheetBlock(block: Buffer, sampleRate: number, findings: HeaderMetadata): void {
  let at = HEAD_BYTES;
  const tracks = block.readUInt8(at - 1);
  findings.cueSheet = {
    catalog: textOf(block.subarray(0, 128)),
    leadInFrames: Math.min(MAX_FRAMES, numberAt(IFF, block, 128, 8)),
  };
  for (let left = tracks; left > 1; left--) {
    const track = block.subarray(at, at + TRACK_BYTES);
    const indexes = Array.from({ length: track.readUInt8(35) }, (_, i) => at + TRACK_BYTES + i * INDEX_BYTES).map(
      (from) => ({ position: numberAt(IFF, track, 0, 8) + numberAt(IFF, block, from, 8), index: block[from + 8] }),
    );
    at += TRACK_BYTES + indexes.length * INDEX_BYTES;
    const [start = indexes[0], ...later] = indexes.filter(({ index }) => index > 0);
    if (!start) continue;
    const isrc = textOf(track.subarray(9, 21));
    findings.annotate(
      { position: start.position, frames: 0, name: trackName(track[8]) },
      {
        ...(isrc && { isrc }),
        pregapSeconds: (start.position - indexes[0].position) / sampleRate || undefined,
        preEmphasis: track[21] & PRE_EMPHASIS ? true : undefined,
      },
    );
    for (const { position, index } of later) {
      findings.annotate({ position, frames: 0, name: trackName(track[8], index) }, { indexPoint: true });
    }
  }
}

/** The tracks of a cue sheet in a tag, which has the titles that the block lacks. A file's own chapters come first. */
export function readCueSheetTag(sampleRate: number, findings: HeaderMetadata): void {
  if (findings.hasMarkers) return;
  for (const track of (findings.tags.get(CUE_SHEET_TAG) ?? '').split(/^[ \t]*TRACK[ \t]/im).slice(1)) {
    const [title, artist] = ['TITLE', 'PERFORMER'].map((field) =>
      new RegExp(`^[ \\t]*${field}[ \\t](.*)`, 'im').exec(track)?.[1].trim().replace(/^"|"$/g, ''),
    );
    const [, minutes, seconds, sectors] = (/INDEX[ \t]+0?1[ \t]+(\d{1,5}):(\d\d):(\d\d)/i.exec(track) ?? []).map(
      Number,
    );
    if (minutes === undefined) continue;
    const position = Math.round((60 * minutes + seconds + sectors / SECTORS_A_SECOND) * sampleRate);
    findings.mark({ position, frames: 0, name: title ?? trackName(Number.parseInt(track, 10) || 0) }, { artist });
  }
}

interface Track {
  readonly details: Chapter;
  readonly start: number;
  /** Where its indexes lie, from index 0 if it has a pregap. */
  readonly indexes: number[];
}

function tracksOf(metadata: Metadata, { markers = [], sampleRate, frames }: Sheeted): Track[] {
  const tracks: Track[] = [];
  let last = -1;
  for (const marker of markers) {
    const { position: start } = marker;
    if (start <= last || start >= frames) continue;
    const details = chapterOf(metadata, marker);
    const gapStart = Math.max(0, start - Math.round((details.pregapSeconds ?? 0) * sampleRate));
    const before = tracks.at(-1);
    if (details.indexPoint && before && before.indexes.length < CD.mostTracks) before.indexes.push(start);
    else tracks.push({ details, start, indexes: gapStart > last && gapStart < start ? [gapStart, start] : [start] });
    last = start;
  }
  return tracks;
}

type Sheeted = Extras & Pick<Header, 'sampleRate' | 'frames' | 'channels' | 'encoding'>;

/** The markers as a cue sheet, if they fit one. It is a CD's only while the audio and every place still are. */
export function cueSheetBlock(metadata: Metadata, file: Sheeted): Buffer | undefined {
  const tracks = tracksOf(metadata, file);
  if (!metadata.cueSheet || tracks.length === 0 || tracks.length > OTHER.mostTracks) return undefined;
  const { catalog, leadInFrames } = metadata.cueSheet;
  const isCd =
    `${file.sampleRate} ${file.encoding}` === '44100 s16' &&
    file.channels <= 2 &&
    leadInFrames >= 2 * file.sampleRate &&
    tracks.length <= CD.mostTracks &&
    [leadInFrames, file.frames, ...tracks.flatMap(({ indexes }) => indexes)].every((at) => at % CD.sectorFrames === 0);
  const padded = (text: string, sizeBytes: number): Buffer => Buffer.concat([Buffer.from(text, 'latin1')], sizeBytes);
  const record = (number: number, { details, start, indexes }: Track): Buffer[] => [
    packed(IFF, [8, indexes[0] ?? start], [1, number]),
    padded(details.isrc ?? '', 12),
    padded(details.preEmphasis ? String.fromCharCode(PRE_EMPHASIS) : '', 14),
    Buffer.of(indexes.length),
    ...indexes.map((at, i) => packed(IFF, [8, at - indexes[0]], [1, indexes[0] < start ? i : i + 1], [3, 0])),
  ];
  return Buffer.concat([
    padded(catalog, 128),
    packed(IFF, [8, leadInFrames]),
    padded(isCd ? '\x80' : '', 259),
    Buffer.of(tracks.length + 1),
    ...tracks.flatMap((track, index) => record(index + 1, track)),
    ...record((isCd ? CD : OTHER).leadOut, { details: {}, start: file.frames, indexes: [] }),
  ]);
}
