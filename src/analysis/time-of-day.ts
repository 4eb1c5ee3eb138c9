// The time of day at which a project starts.
import type { Metadata } from '../formats/index.ts';
import type { Project } from '../project/index.ts';
import { itemAt } from '../project/index.ts';

export const DAY_SECONDS = 86_400;
export const NO_CLOCK = 'the recording has no bext time, and no date and time in its name';

/** 20240131_235959, 2024-01-31T23-59-59, 2024-01-31 at 23.59.59, 240131-235959 and the like. The seconds may be left out. */
const DATE_AND_TIME = new RegExp(
  String.raw`(?<!\d)(?:(?:19|20)\d\d([-_.]?)(?:0[1-9]|1[0-2])\1(?:0[1-9]|[12]\d|3[01])(?:[-_ T$.]{0,3}|[-_ ]at[-_ ])` +
    String.raw`|\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])[-_T](?=\d{6}))` +
    // Four bare digits after a date are as often the number of a take, so without seconds it takes a separator.
    String.raw`([01]\d|2[0-3])(?:[-_:.h]?([0-5]\d)[-_:.m]?([0-5]\d)|[-_:.h]([0-5]\d))(?!\d)`,
  'i',
);

/** The time of day at which a recording starts, in frames since midnight. */
function recordingClockOf(name: string, sampleRate: number, metadata: Metadata | undefined): number | undefined {
  // Writers that know no time put down 0.
  if (metadata?.timeReference) return metadata.timeReference;
  const named = DATE_AND_TIME.exec(name);
  // The origination time comes last, since a program that copies a recording puts its own there.
  const made = /^([01]\d|2[0-3])\D([0-5]\d)\D([0-5]\d)$/.exec(metadata?.broadcast?.originationTime ?? '');
  const parts = named ? [named[2], named[3] ?? named[5], named[4] ?? 0] : made?.slice(1);
  if (!parts) return metadata?.timeReference;
  const [hours, minutes, seconds] = parts.map(Number);
  return Math.round((hours * 3600 + minutes * 60 + seconds) * sampleRate);
}

/** The time of day of frame 0, in frames since midnight, if the first recording tells it. */
export function clockOriginOf({ tracks, sampleRate, metadata, headFrames }: Project): number | undefined {
  const { name, clips } = tracks[0];
  // A track and its clips are named after their file, and either may have been renamed since.
  const start = recordingClockOf(`${name}/${itemAt(clips, 0)?.name}`, sampleRate, metadata);
  const dayFrames = Math.round(DAY_SECONDS * sampleRate);
  return start === undefined ? undefined : (((start + headFrames) % dayFrames) + dayFrames) % dayFrames;
}
