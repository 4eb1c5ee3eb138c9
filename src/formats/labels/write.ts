import { extname } from 'node:path';
import { Failure } from '../../system/index.ts';
import type { FileMarker } from '../metadata.ts';

/** Markers in order of position, and the rate and length of the audio that they mark. */
export interface MarkedAudio {
  readonly markers: readonly FileMarker[];
  readonly sampleRate: number;
  readonly frames: number;
}

function endOf({ position, frames }: FileMarker): number {
  return position + frames;
}

/** A CUE sheet counts in the sectors of a compact disc. */
const SECTORS_PER_SECOND = 75;
const MOST_CUE_TRACKS = 99;

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}

/** The markers as an Audacity label file. Six decimals name the very frame at any rate below a megahertz. */
export function labelsText({ markers, sampleRate }: MarkedAudio): string {
  const seconds = (frame: number): string => (frame / sampleRate).toFixed(6);
  return markers
    .map((marker) => `${seconds(marker.position)}\t${seconds(endOf(marker))}\t${oneLine(marker.name)}\n`)
    .join('');
}

/**
 * A part of the audio for each marker that has any: a point lasts up to the next marker, and no part overlaps another.
 * Markers whose starts have the same `slot` are one part, with all their names.
 */
function chaptersOf(audio: MarkedAudio, slot = (frame: number): number => frame): FileMarker[] {
  const end = audio.frames;
  const starts: FileMarker[] = [];
  for (const marker of audio.markers.filter(({ position }) => position < end)) {
    const last = starts.at(-1);
    if (!last || slot(last.position) !== slot(marker.position)) starts.push(marker);
    else starts[starts.length - 1] = { ...last, name: [last.name, marker.name].filter(Boolean).join(' / ') };
  }
  if (starts.length === 0) throw new Failure('No marker lies before the end of the audio');
  return starts.map((marker, index) => {
    const room = (starts[index + 1]?.position ?? end) - marker.position;
    return { ...marker, frames: Math.min(room, marker.frames || room) };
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

/** The markers as chapters in ffmpeg's metadata format, exact to the frame. */
export function chaptersText(audio: MarkedAudio): string {
  const chapters = chaptersOf(audio).flatMap((part) => [
    '',
    '[CHAPTER]',
    `TIMEBASE=1/${audio.sampleRate}`,
    `START=${part.position}`,
    `END=${endOf(part)}`,
    // ffmpeg takes a backslash before a line feed to continue the line, even one that is itself protected.
    `title=${oneLine(part.name)
      .replace(/[=;#\\]/g, '\\$&')
      .replace(/\\$/, '\\ ')}`,
  ]);
  return [';FFMETADATA1', ...chapters, ''].join('\n');
}
