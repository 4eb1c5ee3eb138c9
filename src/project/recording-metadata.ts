import type { Metadata } from '../formats/index.ts';
import { withStartTime } from '../formats/index.ts';
import type { Project, Track } from './project.ts';
import { itemAt } from './timeline.ts';
export function firstClipName({ clips }: Track): string | undefined {
  return itemAt(clips, 0)?.name;
}

/** The first recording's metadata, with the time of day in it even if only the recording's name tells that. */
export function timedMetadata({ tracks, sampleRate, metadata }: Project): Metadata | undefined {
  // A track and its clips are named after their file, and either may have been renamed since.
  return withStartTime(`${tracks[0].name}/${firstClipName(tracks[0])}`, sampleRate, metadata);
}

/** The metadata for one track by itself. A track of another recording has none of the first one's channels. */
export function stemMetadata(project: Project, track: Track): Metadata | undefined {
  const metadata = timedMetadata(project);
  if (!metadata?.recorded || firstClipName(track) === firstClipName(project.tracks[0])) return metadata;
  return { ...metadata, recorded: { channels: 0, seconds: 0 } };
}
