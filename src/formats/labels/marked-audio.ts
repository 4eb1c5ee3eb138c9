// What the readers and writers of every format of markers are given.

import { Failure } from '../../system/index.ts';
import { MAX_FRAMES } from '../header.ts';
import type { FileMarker } from '../metadata.ts';
import { oneLine } from './fields.ts';

/** Markers in order of position, and the rate and length of the audio that they mark. */
export interface MarkedAudio {
  readonly markers: readonly FileMarker[];
  readonly sampleRate: number;
  readonly frames: number;
}

export function endOf({ position, frames }: FileMarker): number {
  return position + frames;
}

export interface Reading {
  /** For messages. */
  readonly fileName: string;
  /** The rate and length of the audio that the markers are for. */
  readonly sampleRate: number;
  readonly frames: number;
  /** Where one of the audio's files starts, for a format that counts time within each. */
  startOf(audioName: string): number | undefined;
  /** Takes a note of what was read in one of several possible ways. */
  doubt(note: string): void;
}

export function lineFailure(fileName: string, lineNumber: number, cause: string): Failure {
  return new Failure(`${fileName} line ${lineNumber}: ${cause}`);
}

/** A marker from times in seconds, which a line of the file gave. */
export function markerAt(
  reading: Reading,
  lineNumber: number,
  name: string,
  start: number,
  end: number = start,
): FileMarker {
  const [from, to] = [start, end].map((seconds) => Math.round(seconds * reading.sampleRate));
  const fault =
    (from < 0 && 'that is before the start') ||
    (to < from && 'the end is before the start') ||
    (!(to <= MAX_FRAMES) && 'that is later than any project can be long');
  if (fault) throw lineFailure(reading.fileName, lineNumber, fault);
  return { position: from, frames: to - from, name: oneLine(name).trim() };
}

/**
 * A part of the audio for each marker that has any: a point lasts up to the next marker, and no part overlaps another.
 * Markers whose starts have the same `slot` are one part, with all their names.
 */
export function chaptersOf(audio: MarkedAudio, slot = (frame: number): number => frame): FileMarker[] {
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
