import { closeSync, fstatSync } from 'node:fs';
import { Cancelled, cacheFolder, causeOf, checkRoom, Failure, runTask } from '../../system/index.ts';
import type { AudioFile } from '../audio-file.ts';
import type { Compression, Header } from '../header.ts';
import { frameBytes } from '../pcm.ts';
import { AUDIO_OFFSET_BYTES, DecodedFile, openDecoded } from './cache.ts';

/** Raise it when a decoder comes to give other samples. */
const CACHE_VERSION = 1;
/** A header that promises this many times the size of its file is not believed. */
const MOST_EXPANSION = 1000;

type CompressedHeader = Header & { readonly compression: Compression };

/** A compressed file on its way into the cache. */
export interface Decoding {
  /** Once it has settled, `refreshAudioFile` takes in the last frames and adds to the file's `warnings`. */
  readonly finished: Promise<void>;
  /** From 0 to 1. */
  readonly share: number;
  cancel(): void;
}

export interface DecodeRequest {
  readonly header: CompressedHeader;
  readonly sourceFd: number;
  readonly cacheFd: number;
  readonly kept: boolean;
}

interface End {
  readonly whole: boolean;
  readonly warnings: readonly string[];
}

export interface Started {
  readonly file: AudioFile;
  /** How many frames can be read by now. */
  framesThere(): number;
  /** Left out if an earlier decoding was found in the cache. */
  readonly decoding?: Decoding & { readonly end?: End };
}

/** Starts to decode a file, unless that has been done before, and returns at its first frames. It closes `source.fd`. */
export async function startDecoding(
  source: AudioFile & CompressedHeader,
  keep: boolean,
  onProgress?: (share: number) => void,
): Promise<Started> {
  const key = `v${CACHE_VERSION}-${source.identity}-${source.encoding}-${source.channels}${source.compression.fillsGaps ? '-timed' : ''}`;
  const opened = (fd: number, found: readonly string[] = []): Started => {
    const warnings = [...source.warnings, ...found];
    const framesThere = (): number => Math.floor((fstatSync(fd).size - AUDIO_OFFSET_BYTES) / frameBytes(source));
    return {
      file: { ...source, fd, dataOffsetBytes: AUDIO_OFFSET_BYTES, frames: framesThere(), warnings },
      framesThere,
    };
  };
  const cached = openDecoded(key);
  if (cached) {
    closeSync(source.fd);
    return opened(cached.fd, cached.warnings);
  }

  let target: DecodedFile;
  try {
    const bytes = source.frames * frameBytes(source);
    if (bytes < MOST_EXPANSION * (source.sizeBytes ?? 0))
      checkRoom(`decoding ${source.path}`, bytes, cacheFolder(), 'XDG_CACHE_HOME moves that folder');
    target = new DecodedFile(key, bytes, keep);
  } catch (error) {
    closeSync(source.fd);
    throw error;
  }
  const controller = new AbortController();
  const decoding = { share: 0, cancel: (): void => controller.abort(), finished: Promise.resolve() };
  const progress = (share: number): void => {
    decoding.share = share;
    onProgress?.(share);
  };
  const end = (whole: boolean, warnings: readonly string[] = []): void => {
    Object.assign(decoding, { end: { whole, warnings } });
    closeSync(source.fd);
    target.finish(whole);
  };
  const request: DecodeRequest = { header: source, sourceFd: source.fd, cacheFd: target.writeFd, kept: target.kept };
  try {
    await new Promise((started, failed) => {
      decoding.finished = runTask<string[], 'started'>(
        'decode',
        request,
        { signal: controller.signal, progress },
        started,
      ).then(
        (found) => {
          end(true, found);
          progress(1);
        },
        (error) => {
          end(false);
          throw error instanceof Cancelled ? error : new Failure(`${source.path}: ${causeOf(error)}`);
        },
      );
      decoding.finished.catch(failed);
    });
  } catch (error) {
    closeSync(target.readFd);
    throw error;
  }
  return { ...opened(target.readFd), decoding };
}
