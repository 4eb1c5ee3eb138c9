// What an .m4a or .m4b file can hold of tags and markers, and how ffmpeg is asked for one.

import type { FileMarker } from '../metadata.ts';
import { usualMask } from '../speakers.ts';
import type { NewFile } from '../writing/new-file.ts';

/** The tags that ffmpeg has an iTunes atom for. */
const HELD_TAGS = new Set(
  `title artist album_artist composer album date comment genre copyright grouping lyrics description synopsis show
  episode_id episode_sort season_number network keywords media_type gapless_playback compilation track disc
  encoder`.split(/\s+/),
);
/** 6.0, 7.0 and octagonal. */
const MASKS_WITHOUT_LFE = [0x707, 0x637, 0x737];
const AUDIOBOOK = '2';

/** The speakers that the channels are encoded for. AAC keeps only the bass of an LFE, so it gets one only where the audio has. */
export function mp4Mask({ channels, channelMask }: NewFile): number {
  return channels < 6 || hasFourthLfe(channelMask) ? usualMask(channels) : MASKS_WITHOUT_LFE[channels - 6];
}

function hasFourthLfe(channelMask: number): boolean {
  return (channelMask & 0xf) === 0xf;
}

export function mp4Options({ container }: NewFile): string[] {
  // With the index in front, a player can start before it has the whole file.
  return ['-movflags', '+faststart', '-brand', container === 'm4b' ? 'M4B ' : 'M4A '];
}

/** Chapters lie end to end from the first frame, so a range loses its end, and what no marker starts is one more. */
function chaptersOf({ markers = [], frames, sampleRate, metadata }: NewFile): FileMarker[] {
  const shortestFrames = sampleRate / 100;
  const starts = markers.filter(
    ({ position }, index) =>
      position <= frames - shortestFrames && (index === 0 || position >= markers[index - 1].position + shortestFrames),
  );
  if (starts.length === 0) return [];
  const first = starts[0].position < shortestFrames ? starts.shift()?.name : (metadata?.tags.title ?? 'Start');
  return [{ position: 0, name: first }, ...starts].map(({ position, name }, index) => ({
    position,
    frames: 0,
    name: name || `Chapter ${index + 1}`,
  }));
}

/** The file as the container can hold it, and what is left out. */
export function fittedToMp4(file: NewFile): { file: NewFile; lostMarkers: number; lostMetadata: string[] } {
  const { metadata, container, markers = [] } = file;
  const all = Object.entries({ ...(container === 'm4b' && { media_type: AUDIOBOOK }), ...metadata?.tags });
  const lost = all.filter(([name]) => !HELD_TAGS.has(name)).map(([name]) => name);
  const tags = Object.fromEntries(all.filter(([name]) => HELD_TAGS.has(name)));
  const chapters = chaptersOf(file);
  const added = markers[0]?.position >= file.sampleRate / 100 ? 1 : 0;
  return {
    file: { ...file, markers: chapters, metadata: { tags, chunks: metadata?.chunks } },
    lostMarkers: markers.length - Math.max(0, chapters.length - added),
    lostMetadata: [
      ...(lost.length > 0 ? [`the tag${lost.length > 1 ? 's' : ''} ${lost.join(', ')}`] : []),
      ...(hasFourthLfe(mp4Mask(file)) ? ['all but the bass of the LFE channel'] : []),
    ],
  };
}
