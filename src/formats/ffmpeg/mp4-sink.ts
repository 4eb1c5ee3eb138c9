import fs from 'node:fs';
import { flushFileSync, openScratchFile } from '../../system/index.ts';
import { coverOf } from '../metadata.ts';
import type { NewFile } from '../writing/new-file.ts';
import { ByteSink, copyInto, type Sink } from '../writing/sink.ts';
import { needFfmpeg, quietly, startEncoder } from './encoder.ts';
import { metadataText } from './metadata.ts';
import { mp4Mask, mp4Options } from './mp4.ts';
import { HANDED_FILE, start } from './program.ts';

const PICTURE_INPUT = ['-protocol_whitelist', 'pipe', '-format_whitelist', 'jpeg_pipe,png_pipe', '-i'];

/** Whether ffmpeg can make out a picture. One that it cannot would make it refuse the audio too. */
async function isLegible(picture: Buffer): Promise<boolean> {
  const args = [...PICTURE_INPUT, 'pipe:0', '-f', 'null', '-'];
  const { child, ended } = start('ffmpeg', args, ['pipe', 'ignore', 'pipe']);
  quietly(child.stdin).end(picture);
  return (await ended).succeeded;
}

/** The metadata comes on descriptor 4 and any cover on 5. The file is 3. */
function argumentsFor(file: NewFile, hasCover: boolean): string[] {
  const { channels, bitsPerSecond } = file;
  const speakers = `channelmap=${[...Array(channels).keys()].join('|')}:0x${mp4Mask(file).toString(16)}`;
  return [
    ...['-f', 'ffmetadata', '-i', 'pipe:4'],
    ...(hasCover ? [...PICTURE_INPUT, 'pipe:5'] : []),
    ...['-map', '0:a', '-map_metadata', '1', '-map_chapters', '1', '-c:a', 'aac', '-b:a', `${bitsPerSecond}`],
    ...(hasCover ? '-map 2 -c:v copy -disposition:v attached_pic -metadata:s:v'.split(' ') : []),
    ...(hasCover ? ['comment=Cover (front)'] : []),
    // This only names the speakers. Left to guess them, ffmpeg may mix one into another.
    ...(channels > 2 ? ['-af', speakers] : []),
    ...mp4Options(file),
    ...['-f', 'ipod', '-y', HANDED_FILE],
  ];
}

/** ffmpeg goes back to put the index at the start, so a stream is encoded into a temporary file and then sent. */
export async function mp4Sink(file: NewFile): Promise<Sink> {
  needFfmpeg(file);
  const picture = coverOf(file.metadata)?.data;
  const cover = picture && (await isLegible(picture)) ? picture : undefined;
  const scratch = file.isStream ? openScratchFile() : undefined;
  const { fd } = scratch ?? file;
  // ffmpeg opens the file anew, which the mode of a read-only file that is being replaced would forbid.
  const mode = fs.fstatSync(fd).mode & 0o7777;
  const readOnly = (mode & 0o200) === 0;
  if (readOnly) fs.fchmodSync(fd, mode | 0o200);

  const encoder = startEncoder(file, argumentsFor(file, cover !== undefined), 'ignore', fd, 'pipe', 'pipe');
  const [, , , , metadata, coverPipe] = encoder.child.stdio as unknown[];
  quietly(metadata).end(metadataText(file));
  quietly(coverPipe).end(cover);
  return {
    write: encoder.write,
    async finish() {
      await encoder.finish();
      if (readOnly) fs.fchmodSync(fd, mode);
      if (file.isStream) await copyInto(fd, new ByteSink(file.fd, false));
      else flushFileSync(fd);
    },
    async close() {
      await encoder.close();
      scratch?.close();
    },
  };
}
