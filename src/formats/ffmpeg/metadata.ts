import { OPUS_RATE } from '../compressed/ogg.ts';
import type { FileMarker } from '../metadata.ts';
import { chapterComments, pictureComment } from '../tags/vorbis-comments.ts';
import type { NewFile } from '../writing/new-file.ts';

export interface Picture {
  readonly mediaType: string;
  readonly data: Buffer;
}

/** The first picture that a file carries. */
export function coverOf({ metadata }: NewFile): Picture | undefined {
  const chunk = metadata?.chunks?.find(({ home }) => home === 'picture');
  return chunk && { mediaType: chunk.id, data: Buffer.from(chunk.base64, 'base64') };
}

function escaped(text: string): string {
  // ffmpeg takes even an escaped backslash at the end of a line to continue the line.
  return text.replace(/\0|\\+$/g, '').replace(/[=;#\\\n\r]/g, '\\$&');
}

/** Players expect a chapter to have a length, so that of a point runs to the next marker. */
function chapters(markers: readonly FileMarker[], { frames: endFrame, sampleRate }: NewFile): string[] {
  return markers.flatMap(({ position, frames, name }, index) => [
    '[CHAPTER]',
    `TIMEBASE=1/${sampleRate}`,
    `START=${position}`,
    `END=${frames > 0 ? position + frames : (markers[index + 1]?.position ?? endFrame)}`,
    ...(name ? [`title=${escaped(name)}`] : []),
  ]);
}

/** A file's tags and markers in ffmpeg's metadata format. In Ogg, the cover is a tag too. */
export function metadataText(file: NewFile): string {
  const { container, metadata, markers = [] } = file;
  const cover = (container === 'ogg' || container === 'opus') && coverOf(file);
  const decodedRate = container === 'opus' ? OPUS_RATE : file.sampleRate;
  const timeReference = Math.round(((metadata?.timeReference ?? 0) * decodedRate) / file.sampleRate);
  const hasChapters = container === 'mp3' || container === 'm4a' || container === 'm4b';
  const tags = [
    ...Object.entries(metadata?.tags ?? {}),
    ...(timeReference > 0 ? [['time_reference', `${timeReference}`]] : []),
    ...(hasChapters ? [] : chapterComments(markers, file.sampleRate)),
    ...(cover ? [pictureComment(cover.mediaType, cover.data)] : []),
  ];
  const lines = tags.map(([name, value]) => `${escaped(name).replace(/^\[/, '\\[')}=${escaped(value)}`);
  return [';FFMETADATA1', ...lines, ...(hasChapters ? chapters(markers, file) : []), ''].join('\n');
}
