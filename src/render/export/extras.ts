import type { FileMarker } from '../../formats/index.ts';
import { ENCODINGS } from '../../formats/index.ts';
import { decodedRateOf, type Output } from '../../formats/outputs/index.ts';
import { type Excerpt, type Extras, updatedExtras } from '../../formats/writing/index.ts';
import {
  endOfItem,
  firstClipName,
  isAudible,
  itemAt,
  itemsOf,
  type Project,
  panGain,
  projectChannels,
  projectFrames,
  type Range,
  routingOf,
  timedMetadata,
  touching,
} from '../../project/index.ts';
import { isBlock, isLeaf } from '../../sequence/index.ts';
import { copyUnmixed } from '../mixer.ts';
import type { ExportFile } from './export-file.ts';

/** How many frames at the output's rate stand for these at the project's. */
export function convertedFrames(frames: number, project: Project, output: Output): number {
  return Math.round((frames * output.sampleRate) / project.sampleRate);
}

/** Whether the file will sound as the whole of a recording does. */
function isUntouched({ project, range, output, levelling }: ExportFile): boolean {
  const channels = projectChannels(project);
  const root = project.tracks.map(({ clips }) => itemAt(clips, 0)?.sequence.root).find(Boolean);
  const source = root && isLeaf(root) && root.source;
  const isWhole = source && 'path' in source && !isBlock(source) && source.frames === range.to - range.from;
  // Asked for no samples, this only says whether the mixer would pass them unchanged.
  return (
    Boolean(isWhole) &&
    !levelling &&
    output.channels === channels &&
    project.tracks.length === 1 &&
    copyUnmixed(project, range, project.format, new Uint8Array(0))
  );
}

/** For each channel of the mix, the channel of the first recording that is alone in it, or -1. */
function routingIn(project: Project, recordedChannels: number | undefined): number[] {
  const ownName = firstClipName(project.tracks[0]);
  const heard = project.tracks
    .filter((track) => isAudible(project, track))
    .map((track) => [track, itemsOf(track.clips)] as const);
  return Array.from({ length: projectChannels(project) }, (_, channel) => {
    const found = heard.flatMap(([{ channels, pan }, clips]) => {
      if (panGain(pan, channel) < 1e-9 || channel >= Math.max(2, channels)) return [];
      // Other audio that has been pasted in does not change whose track it is, but a track of nothing else is a mix.
      const own = clips.filter(
        ({ name, sequence }) => name === ownName && sequence.channels === (recordedChannels ?? sequence.channels),
      );
      return own.length > 0 || clips.length === 0
        ? own.map((clip) => routingOf(clip)[channels > 1 ? channel : 0])
        : [-1];
    });
    return new Set(found).size === 1 ? found[0] : -1;
  });
}

function markersIn(project: Project, range: Range, converted: (frames: number) => number): FileMarker[] {
  const endsProject = range.to >= projectFrames(project);
  const placed = (frame: number): number => converted(Math.max(range.from, Math.min(range.to, frame)) - range.from);
  return touching(project.markers, range.from - 1, range.to + 1)
    .map(([marker]) => marker)
    .filter(({ position, frames }) =>
      frames > 0
        ? position < range.to && position + frames > range.from
        : position >= range.from && (position < range.to || (endsProject && position === range.to)),
    )
    .map((marker) => {
      const position = placed(marker.position);
      return { position, frames: placed(endOfItem(marker)) - position, name: marker.name, chapter: marker.chapter };
    });
}

/** The markers and metadata of a range, as they are in a file that holds only that, at the rate that it decodes to. */
export function extrasOf(file: ExportFile): Extras {
  const { project, range, output } = file;
  const sampleRate = decodedRateOf(output);
  const converted = (frames: number): number => Math.round((frames * sampleRate) / project.sampleRate);
  const markers = markersIn(project, range, converted);
  const metadata = timedMetadata(project);
  if (!metadata) return { markers };
  const excerpt: Excerpt = {
    sampleRate,
    channels: output.channels,
    frames: converted(range.to - range.from),
    bits: output.bitsPerSecond
      ? undefined
      : output.encoding.startsWith('s24')
        ? 24
        : 8 * ENCODINGS[output.encoding].bytes,
    offsetSeconds: (project.headFrames + range.from) / project.sampleRate,
    untouched: metadata.recorded?.channels !== 0 && isUntouched(file),
    routing: output.channels === projectChannels(project) ? routingIn(project, metadata.recorded?.channels) : undefined,
  };
  const timeReference = metadata.timeReference && converted(metadata.timeReference);
  return updatedExtras({ markers, metadata: { ...metadata, timeReference } }, excerpt);
}
