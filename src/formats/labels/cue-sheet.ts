import { extname } from 'node:path';
import { Failure } from '../../system/index.ts';
import type { FileMarker } from '../metadata.ts';
import { oneLine } from './fields.ts';
import { chaptersOf, endOf, lineFailure, type MarkedAudio, markerAt, type Reading } from './marked-audio.ts';

/** A CUE sheet counts in the sectors of a compact disc. */
const SECTORS_PER_SECOND = 75;
const MOST_CUE_TRACKS = 99;

export function isCueSheet(text: string): boolean {
  return /^[^\S\n]*TRACK\s+\d+\s+\w/im.test(text) && /^[^\S\n]*(FILE|INDEX)\s/im.test(text);
}

interface CueTrack {
  readonly number: number;
  readonly lineNumber: number;
  title?: string;
  /** In seconds, by the number of the index: 0 starts the gap before the track, and 1 the track. */
  readonly indices: Map<number, number>;
}

function unquoted(value: string): string {
  return /^["“](.*)["”]$/.exec(value)?.[1] ?? value;
}

/** A point for each track, or a range where a gap follows it. */
export function readCueSheet(text: string, reading: Reading): FileMarker[] {
  const { fileName, sampleRate } = reading;
  const hasManyFiles = (text.match(/^[^\S\n]*FILE\s/gim) ?? []).length > 1;
  const tracks: CueTrack[] = [];
  let fileSeconds = 0;
  for (const [index, line] of text.split('\n').entries()) {
    const [, word = '', value = ''] = /^(\S+)\s*(.*)$/.exec(line.trim()) ?? [];
    const [keyword, track] = [word.toUpperCase(), tracks.at(-1)];
    if (keyword === 'FILE' && hasManyFiles) {
      const audioName = unquoted(value.replace(/\s\w+$/, '').trimEnd());
      const start = reading.startOf(audioName);
      if (start === undefined)
        throw lineFailure(
          fileName,
          index + 1,
          `its times count from ${audioName}, which is not here. Open the files with --sequence`,
        );
      fileSeconds = start / sampleRate;
    } else if (keyword === 'TRACK') {
      tracks.push({ number: Number.parseInt(value, 10), lineNumber: index + 1, indices: new Map() });
    } else if (keyword === 'TITLE' && track) {
      track.title = unquoted(value);
    } else if (keyword === 'INDEX') {
      const [number, minutes, seconds, sectors] =
        /^(\d+)\s+(\d+):(\d\d?):(\d\d?)$/.exec(value)?.slice(1).map(Number) ?? [];
      if (!track || !(seconds < 60 && sectors < SECTORS_PER_SECOND))
        throw lineFailure(
          fileName,
          index + 1,
          `INDEX ${value} is not a track's index and a time as MM:SS:FF, with FF below 75`,
        );
      track.indices.set(number, fileSeconds + minutes * 60 + seconds + sectors / SECTORS_PER_SECOND);
    }
  }
  return tracks.map(({ number, lineNumber, title, indices }, index) => {
    const start = indices.get(1);
    if (start === undefined) throw lineFailure(fileName, lineNumber, `track ${number} has no INDEX 01`);
    const end = Math.max(start, tracks[index + 1]?.indices.get(0) ?? start);
    return markerAt(reading, lineNumber, title ?? `Track ${number}`, start, end);
  });
}

/** The markers as the tracks of a CUE sheet for `audioName`. Audio outside all parts is the gap before a track. */
export function cueSheetText(audio: MarkedAudio, audioName: string): string {
  const sectorOf = (frame: number): number => Math.floor((frame * SECTORS_PER_SECOND) / audio.sampleRate);
  const parts = chaptersOf(audio, sectorOf);
  if (parts.length > MOST_CUE_TRACKS) {
    throw new Failure(`A CUE sheet holds at most ${MOST_CUE_TRACKS} tracks, and there are ${parts.length} markers`);
  }
  // The format has no way to protect a double quote.
  const quoted = (text: string): string => `"${oneLine(text).replaceAll('"', "'")}"`;
  const index = (number: string, sector: number): string => {
    const seconds = Math.floor(sector / SECTORS_PER_SECOND);
    const time = [Math.floor(seconds / 60), seconds % 60, sector % SECTORS_PER_SECOND];
    return `    INDEX ${number} ${time.map((part) => `${part}`.padStart(2, '0')).join(':')}`;
  };
  const tracks = parts.flatMap(({ position, name }, at) => {
    const [gap, start] = [at > 0 ? sectorOf(endOf(parts[at - 1])) : 0, sectorOf(position)];
    const hasGap = gap < start && (at === 0 || gap > sectorOf(parts[at - 1].position));
    return [
      `  TRACK ${`${at + 1}`.padStart(2, '0')} AUDIO`,
      ...(name ? [`    TITLE ${quoted(name)}`] : []),
      ...(hasGap ? [index('00', gap)] : []),
      index('01', start),
    ];
  });
  const kind = { '.mp3': 'MP3', '.aif': 'AIFF', '.aiff': 'AIFF' }[extname(audioName).toLowerCase()] ?? 'WAVE';
  return [`FILE ${quoted(audioName)} ${kind}`, ...tracks, ''].join('\r\n');
}
