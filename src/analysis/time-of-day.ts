// The time of day at which a project starts.

import { DAY_SECONDS } from '../formats/index.ts';
import type { Project } from '../project/index.ts';
import { timedMetadata } from '../project/index.ts';

export { DAY_SECONDS };
export const NO_CLOCK = 'the recording has no bext time, and no date and time in its name';

/** The time of day of frame 0, in frames since midnight, if the first recording tells it. */
export function clockOriginOf(project: Project): number | undefined {
  const { sampleRate, headFrames } = project;
  const start = timedMetadata(project)?.timeReference;
  const dayFrames = Math.round(DAY_SECONDS * sampleRate);
  return start === undefined ? undefined : (((start + headFrames) % dayFrames) + dayFrames) % dayFrames;
}
