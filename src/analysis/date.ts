// The date on which a project starts.

import { DAY_SECONDS, dayOf } from '../formats/index.ts';
import type { Project } from '../project/index.ts';
import { timedMetadata } from '../project/index.ts';

/** The day of frame 0, counted from 1 January 1970, if the first recording tells it. */
export function firstDayOf(project: Project): number | undefined {
  const { date, timeReference = 0 } = timedMetadata(project) ?? {};
  const day = dayOf(date);
  return day === undefined
    ? undefined
    : day + Math.floor((timeReference + project.headFrames) / project.sampleRate / DAY_SECONDS);
}

/** 2024-05-01. */
export function dateText(day: number): string {
  return new Date(day * DAY_SECONDS * 1000).toISOString().split('T')[0];
}
