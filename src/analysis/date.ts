// The date on which a project starts.
import { DAY_SECONDS, startTimeOf } from '../formats/index.ts';
import { itemAt, type Project } from '../project/index.ts';

/** The day of frame 0, counted from 1 January 1970, if the first recording tells it. */
export function firstDayOf({ tracks, sampleRate, metadata, headFrames }: Project): number | undefined {
  const start = startTimeOf(`${tracks[0].name}/${itemAt(tracks[0].clips, 0)?.name}`, sampleRate, metadata);
  return start?.day === undefined
    ? undefined
    : start.day + Math.floor((start.seconds + headFrames / sampleRate) / DAY_SECONDS);
}

/** 2024-05-01. */
export function dateText(day: number): string {
  return new Date(day * DAY_SECONDS * 1000).toISOString().split('T')[0];
}
