import type { Metadata } from '../formats/index.ts';
import { withStartTime } from '../formats/index.ts';
import type { Project } from './project.ts';
import { itemAt } from './timeline.ts';
/** The first recording's metadata, with the time of day in it even if only the recording's name tells that. */
export function timedMetadata({ tracks, sampleRate, metadata }: Project): Metadata | undefined {
  const { name, clips } = tracks[0];
  // A track and its clips are named after their file, and either may have been renamed since.
  return withStartTime(`${name}/${itemAt(clips, 0)?.name}`, sampleRate, metadata);
}
