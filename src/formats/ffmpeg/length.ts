// The length of what only ffmpeg reads. Its headers leave out an encoder's padding, or guess, or say nothing.

import { causeOf, Failure } from '../../system/index.ts';
import type { AudioFile } from '../audio-file.ts';
import { NO_AUDIO } from '../header.ts';
import { decodeStream, packetSeconds } from './decode.ts';

/** So much is decoded in about a second. */
const COUNTED_SECONDS = 300;
const COUNTED_BYTES = 8 * 2 ** 20;

/** A short file is decoded and counted. A long one with no length of its own has its packets added up. */
export async function withCountedLength(file: AudioFile): Promise<AudioFile> {
  const { fd, frames, sampleRate, sizeBytes = 0, compression } = file;
  if (frames > 0 ? frames > COUNTED_SECONDS * sampleRate : sizeBytes > COUNTED_BYTES) {
    if (frames > 0 && !compression?.guessedLength) return file;
    const seconds = await packetSeconds(fd);
    if (seconds === 0) throw new Failure(`${file.path}: ${NO_AUDIO}`);
    return { ...file, frames: Math.round(seconds * sampleRate) };
  }
  const counted = await decodeStream(fd, file).catch((error: unknown) => {
    throw new Failure(`${file.path}: ${causeOf(error)}`);
  });
  if (counted.frames === 0) throw new Failure(`${file.path}: ${NO_AUDIO}`);
  return { ...file, frames: counted.frames, estimated: undefined, warnings: [...file.warnings, ...counted.warnings] };
}
