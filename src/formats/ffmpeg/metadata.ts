import type { FileMarker } from '../metadata.ts';
import type { NewFile } from '../writing/new-file.ts';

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

/** A file's tags and markers in ffmpeg's metadata format. */
export function metadataText(file: NewFile): string {
  const tags = Object.entries(file.metadata?.tags ?? {});
  const lines = tags.map(([name, value]) => `${escaped(name).replace(/^\[/, '\\[')}=${escaped(value)}`);
  return [';FFMETADATA1', ...lines, ...chapters(file.markers ?? [], file), ''].join('\n');
}
