import { Failure } from '../../system/index.ts';
import { MAX_AIFF_MARKERS } from '../aiff/marks.ts';
import { aiffFraming } from '../aiff/write.ts';
import { LARGEST_SIZE } from '../chunks/dialect.ts';
import { fittedToMp4 } from '../ffmpeg/mp4.ts';
import { mp4Sink } from '../ffmpeg/mp4-sink.ts';
import type { Output } from '../outputs/outputs.ts';
import { frameBytes } from '../pcm.ts';
import { fitsCue } from '../wav/cues.ts';
import type { WavContainer } from '../wav/write.ts';
import { wavFamilyFraming } from '../wav/write.ts';
import { FlacSink } from './flac/sink.ts';
import type { Family } from './lost-metadata.ts';
import { lostMetadata } from './lost-metadata.ts';
import { mp3Sink } from './mp3.ts';
import type { NewFile } from './new-file.ts';
import { opusSink } from './ogg/opus.ts';
import { vorbisSink } from './ogg/vorbis.ts';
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
  const { container, fd, isStream, stale = [] } = file;
  const opened = (family: Family, sink: Sink, more: readonly string[] = []): Opened => ({
    sink,
    container,
    lostMarkers: 0,
    lostMetadata: [...stale, ...lostMetadata(family, file), ...more],
  });
  switch (container) {
    case 'raw':
      return { sink: new ByteSink(fd, !isStream), container, lostMarkers: file.markers?.length ?? 0 };
    case 'flac': {
      const sink = new FlacSink(file);
      return opened('flac', sink, sink.lost);
    }
    case 'mp3':
      return opened('mp3', mp3Sink(file));
    case 'ogg':
      return opened('ogg', vorbisSink(file));
    case 'opus':
      return opened('ogg', opusSink(file));
    case 'm4a':
    case 'm4b': {
      const { file: fitted, lostMarkers, lostMetadata: lostTags } = fittedToMp4(file);
      return { ...opened('mp4', await mp4Sink(fitted), lostTags), lostMarkers };
    }
    default: {
      const { sink, ...found } = await openFramed(file, container);
      return { ...opened(container.startsWith('aif') ? 'aiff' : 'wav', sink), ...found };
    }
  }
}

/** A file of plain samples between a head and a tail. */
async function openFramed(file: NewFile, container: WavContainer | 'aiff' | 'aifc'): Promise<Opened> {
  const { markers = [], fd, isStream } = file;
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
