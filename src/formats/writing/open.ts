import { Failure } from '../../system/index.ts';
import { MAX_AIFF_MARKERS } from '../aiff/marks.ts';
import { aiffFraming } from '../aiff/write.ts';
import { LARGEST_SIZE } from '../chunks/dialect.ts';
import { openEncoder } from '../ffmpeg/encoder.ts';
import { fittedToMp4 } from '../ffmpeg/mp4.ts';
import type { Output } from '../outputs/outputs.ts';
import { frameBytes } from '../pcm.ts';
import { fitsCue } from '../wav/cues.ts';
import { wavFamilyFraming } from '../wav/write.ts';
import type { NewFile } from './new-file.ts';
import { ByteSink, type Sink } from './sink.ts';

export interface Opened {
  readonly sink: Sink;
  /** The container that it has come to be. */
  readonly container: Output['container'];
  /** How many markers the container has no room for. */
  readonly lostMarkers: number;
  /** The metadata that is left out, each in a few words. */
  readonly lostMetadata?: readonly string[];
}

/** Writes the head of a file, or starts its encoder. Exactly `frames` frames must follow. */
export async function openSink(file: NewFile): Promise<Opened> {
  const { container, markers = [], fd, isStream } = file;
  if (container === 'flac' || container === 'mp3' || container === 'opus' || container === 'ogg') {
    return { sink: await openEncoder(file, container), container, lostMarkers: 0 };
  }
  if (container === 'm4a' || container === 'm4b') {
    const { file: fitted, ...lost } = fittedToMp4(file);
    return { sink: await openEncoder(fitted, container), container, ...lost };
  }
  if (container === 'raw') return { sink: new ByteSink(fd, !isStream), container, lostMarkers: 0 };

  const shape = { ...file, format: file.encoding };
  const aiff = container === 'aiff' || container === 'aifc';
  const { head, tail, rf64 } = aiff
    ? { ...aiffFraming(container, shape, file), rf64: false }
    : wavFamilyFraming(container, shape, file);
  if ((aiff || container === 'rifx') && head.length + file.frames * frameBytes(file) > LARGEST_SIZE) {
    throw new Failure(`Cannot write ${file.name}: ${container} ends at 4 GiB; .wav and .w64 have no such limit`);
  }
  const sink = new ByteSink(fd, !isStream, tail);
  await sink.write(head);
  const keptMarkers = aiff ? Math.min(markers.length, MAX_AIFF_MARKERS) : markers.filter(fitsCue).length;
  return {
    sink,
    container: rf64 && container === 'wav' ? 'rf64' : container,
    lostMarkers: markers.length - keptMarkers,
  };
}
