// The table of formats that markers are read from and written to.

import { Failure } from '../../system/index.ts';
import type { FileMarker } from '../metadata.ts';
import { labelsText, readLabels } from './audacity.ts';
import { chaptersText, isChapterFile, numberedChaptersText, podcastChaptersText, readChapters } from './chapters.ts';
import { cueSheetText, isCueSheet, readCueSheet } from './cue-sheet.ts';
import { endOf, type MarkedAudio, markerAt, type Reading } from './marked-audio.ts';
import { type Cue, isSubtitles, readSubtitles, srtText, vttText } from './subtitles.ts';
import { isTable, ravenText, readTable, reaperText } from './tables.ts';

export interface MarkerFormat {
  /** Completes "Exported … as". */
  readonly title: string;
  /** The endings of a file's name that choose it. */
  readonly endings: readonly string[];
  /** It can hold a marker at or past the end of the audio. */
  readonly holdsLate: boolean;
  write(audio: MarkedAudio, audioName: string): string;
}

/** A point is shown until the next marker. */
function cuesOf({ markers, sampleRate, frames }: MarkedAudio): Cue[] {
  let next = frames;
  const cues = markers
    .filter(({ position }) => position < frames)
    .reverse()
    .map((marker, index, all) => {
      if (index > 0 && all[index - 1].position > marker.position) next = all[index - 1].position;
      return {
        start: marker.position / sampleRate,
        end: (marker.frames > 0 ? endOf(marker) : next) / sampleRate,
        text: marker.name,
      };
    });
  if (cues.length === 0) throw new Failure('No marker lies before the end of the audio');
  return cues.reverse();
}

/** Longer endings come first. */
export const MARKER_FORMATS = {
  raven: { title: 'a Raven selection table', endings: ['.selections.txt'], holdsLate: true, write: ravenText },
  labels: { title: 'labels', endings: ['.txt', '.tsv'], holdsLate: true, write: labelsText },
  cue: { title: 'a CUE sheet', endings: ['.cue'], holdsLate: false, write: cueSheetText },
  chapters: { title: 'ffmpeg chapters', endings: ['.ffmeta', '.ffmetadata'], holdsLate: false, write: chaptersText },
  ogm: { title: 'numbered chapters', endings: [], holdsLate: false, write: numberedChaptersText },
  podcast: { title: 'podcast chapters', endings: ['.json'], holdsLate: false, write: podcastChaptersText },
  srt: {
    title: 'SRT',
    endings: ['.srt'],
    holdsLate: false,
    write: (audio: MarkedAudio): string => srtText(cuesOf(audio)),
  },
  vtt: {
    title: 'WebVTT',
    endings: ['.vtt'],
    holdsLate: false,
    write: (audio: MarkedAudio): string => vttText(cuesOf(audio)),
  },
  reaper: { title: "REAPER's CSV", endings: ['.csv'], holdsLate: true, write: reaperText },
} satisfies Record<string, MarkerFormat>;

export function markerFormatOf(path: string): MarkerFormat | undefined {
  const formats: MarkerFormat[] = Object.values(MARKER_FORMATS);
  return formats.find(({ endings }) => endings.some((ending) => path.toLowerCase().endsWith(ending)));
}

function readCues(text: string, reading: Reading): FileMarker[] {
  return readSubtitles(text, reading.fileName).map(({ lineNumber, speaker, text, start, end }) =>
    markerAt(reading, lineNumber, speaker ? `${speaker}: ${text}` : text, start, end),
  );
}

const READERS = [
  [isSubtitles, readCues],
  [isChapterFile, readChapters],
  [isCueSheet, readCueSheet],
  [isTable, readTable],
] as const;

/** The markers in the decoded text of a file. Its content tells the format, since so many end in .txt. */
export function readMarkers(text: string, reading: Reading): FileMarker[] {
  const read = READERS.find(([fits]) => fits(text))?.[1] ?? readLabels;
  const markers = read(text, reading);
  if (markers.length === 0) throw new Failure(`${reading.fileName}: it holds no markers`);
  return markers;
}
