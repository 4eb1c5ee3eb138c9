import type { Metadata } from '../../formats/index.ts';
import type { Output } from '../../formats/outputs/index.ts';
import { type Extras, withoutChannelChunks } from '../../formats/writing/index.ts';
import { endOfItem, type Project, projectChannels, projectFrames, type Range, touching } from '../../project/index.ts';

const DAY_SECONDS = 86_400;

/** How many frames at the output's rate stand for these at the project's. */
export function convertedFrames(frames: number, project: Project, output: Output): number {
  return Math.round((frames * output.sampleRate) / project.sampleRate);
}

function metadataFor(project: Project, range: Range, output: Output): Metadata | undefined {
  if (!project.metadata) return undefined;
  const sameChannels = output.channels === projectChannels(project);
  const metadata = sameChannels ? project.metadata : withoutChannelChunks(project.metadata);
  if (metadata.timeReference === undefined) return metadata;
  const start = metadata.timeReference + project.headFrames + range.from;
  // Audio put in front of a recording that began just after midnight starts on the day before.
  const dayFrames = DAY_SECONDS * project.sampleRate;
  const timeOfDay = start < 0 ? ((start % dayFrames) + dayFrames) % dayFrames : start;
  return { ...metadata, timeReference: convertedFrames(timeOfDay, project, output) };
}

/** The markers and metadata of a range, as they are in a file that holds only that. */
export function extrasOf(project: Project, range: Range, output: Output): Extras {
  const endsProject = range.to >= projectFrames(project);
  const placed = (frame: number): number =>
    convertedFrames(Math.max(range.from, Math.min(range.to, frame)) - range.from, project, output);
  const markers = touching(project.markers, range.from - 1, range.to + 1)
    .map(([marker]) => marker)
    .filter(({ position, frames }) =>
      frames > 0
        ? position < range.to && position + frames > range.from
        : position >= range.from && (position < range.to || (endsProject && position === range.to)),
    )
    .map((marker) => {
      const position = placed(marker.position);
      return { position, frames: placed(endOfItem(marker)) - position, name: marker.name };
    });
  return { markers, metadata: metadataFor(project, range, output) };
}
