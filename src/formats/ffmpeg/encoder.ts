import fs from 'node:fs';
import type { Writable } from 'node:stream';
import { Failure, flushFileSync, openScratchFile } from '../../system/index.ts';
import { usualMask } from '../compressed/decoded-header.ts';
import { ENCODERS } from '../outputs/outputs.ts';
import type { NewFile } from '../writing/new-file.ts';
import { ByteSink, copyInto, type Sink } from '../writing/sink.ts';
import { coverOf, metadataText } from './metadata.ts';
import { mp4Options } from './mp4.ts';
import { HANDED_FILE, isInstalled, start } from './program.ts';

const PICTURE_INPUT = ['-protocol_whitelist', 'pipe', '-format_whitelist', 'jpeg_pipe,png_pipe', '-i'];

/** A failed write to ffmpeg means that it has ended, and its own words say why. */
function quietly(stream: unknown): Writable {
  return (stream as Writable).on('error', () => {});
}

/** Whether ffmpeg can make out a picture. One that it cannot would make it refuse the audio too. */
async function isLegible(picture: Buffer): Promise<boolean> {
  const args = [...PICTURE_INPUT, 'pipe:0', '-f', 'null', '-'];
  const { child, ended } = start('ffmpeg', args, ['pipe', 'ignore', 'pipe']);
  quietly(child.stdin).end(picture);
  return (await ended).succeeded;
}

/** The samples come on descriptor 0, the metadata on 4 and any cover on 5. The file is 3. */
function argumentsFor(file: NewFile, container: keyof typeof ENCODERS, hasCover: boolean): string[] {
  const { encoding, sampleRate, channels, channelMask, bitsPerSecond } = file;
  const namesAll = channelMask.toString(2).replaceAll('0', '').length === channels;
  const mask = container === 'flac' && namesAll ? channelMask : usualMask(channels);
  return [
    ...['-f', `${encoding}le`, '-ar', `${sampleRate}`, '-ac', `${channels}`, '-i', 'pipe:0'],
    ...['-f', 'ffmetadata', '-i', 'pipe:4'],
    ...(hasCover ? [...PICTURE_INPUT, 'pipe:5'] : []),
    ...['-map', '0:a', '-map_metadata', '1', '-map_chapters', '1', '-c:a', ENCODERS[container].codec],
    ...(hasCover ? '-map 2 -c:v copy -disposition:v attached_pic -metadata:s:v'.split(' ') : []),
    ...(hasCover ? ['comment=Cover (front)'] : []),
    // This only names the speakers. Left to guess them, ffmpeg may mix one into another.
    ...(channels > 2 ? ['-af', `channelmap=${[...Array(channels).keys()].join('|')}:0x${mask.toString(16)}`] : []),
    ...(bitsPerSecond ? ['-b:a', `${bitsPerSecond}`] : []),
    ...(ENCODERS[container].muxer === 'ipod' ? mp4Options(file) : []),
    ...['-f', ENCODERS[container].muxer, '-y', HANDED_FILE],
  ];
}

/**
 * Starts ffmpeg on a compressed file. An encoder goes back to put the length at the start, so a stream is encoded
 * into a temporary file and then sent.
 */
export async function openEncoder(file: NewFile, container: keyof typeof ENCODERS): Promise<Sink> {
  if (!isInstalled('ffmpeg')) throw new Failure(`Cannot write ${file.name}: install ffmpeg to write ${container}`);
  const picture = container === 'ogg' || container === 'opus' ? undefined : coverOf(file)?.data;
  const cover = picture && (await isLegible(picture)) ? picture : undefined;
  const scratch = file.isStream ? openScratchFile() : undefined;
  const { fd } = scratch ?? file;
  // ffmpeg opens the file anew, which the mode of a read-only file that is being replaced would forbid.
  const mode = fs.fstatSync(fd).mode & 0o7777;
  const readOnly = (mode & 0o200) === 0;
  if (readOnly) fs.fchmodSync(fd, mode | 0o200);

  const args = argumentsFor(file, container, cover !== undefined);
  const { child, ended } = start('ffmpeg', args, ['pipe', 'ignore', 'pipe', fd, 'pipe', 'pipe']);
  const [samples, , , , metadata, coverPipe] = child.stdio as unknown[];
  quietly(metadata).end(metadataText(file));
  quietly(coverPipe).end(cover);
  const input = quietly(samples);
  const failure = async (): Promise<Failure> => {
    const { complaint } = await ended;
    const cause = /No space left/.test(complaint)
      ? 'the disk is full'
      : `ffmpeg failed: ${complaint || 'it gave no reason'}`;
    return new Failure(`Cannot write ${file.name}: ${cause}`);
  };

  return {
    async write(bytes) {
      if (await new Promise((resolve) => input.write(bytes, resolve))) throw await failure();
    },
    async finish() {
      input.end();
      // Some versions of ffmpeg report a failed write and still exit with success.
      const { succeeded, complaint } = await ended;
      if (!succeeded || complaint) throw await failure();
      if (readOnly) fs.fchmodSync(fd, mode);
      if (file.isStream) await copyInto(fd, new ByteSink(file.fd, false));
      else flushFileSync(fd);
    },
    async close() {
      child.kill('SIGKILL');
      await ended;
      scratch?.close();
    },
  };
}
