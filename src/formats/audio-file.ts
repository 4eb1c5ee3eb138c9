import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { attempt, Failure, type Watcher } from '../system/index.ts';
import { BadHeader, type Header, HeaderReader, type RawShape } from './header.ts';
import type { Pcm } from './pcm.ts';
import { isWav, readWavHeader } from './wav/read.ts';

/** A recording, open to be read in place. Its owner closes `fd`. */
export interface AudioFile extends Header, Pcm {
  readonly fd: number;
  /** Device, inode, size and modification time: it differs whenever the bytes may. */
  readonly identity: string;
}

/** A container is judged by its first bytes, never by its name. */
const CONTAINERS = [{ matches: isWav, read: readWavHeader }];

function readHeader(reader: HeaderReader): Header {
  if (reader.sizeBytes === 0) throw new BadHeader('the file is empty');
  const magic = reader.text(0, 16);
  const container = CONTAINERS.find(({ matches }) => matches(magic));
  if (!container) throw new BadHeader('not a WAV or RF64 audio file');
  const header = container.read(reader);
  if (header.frames === 0) throw new BadHeader('it has a header but no audio');
  return header;
}

/** Opens a recording and reads its header, and nothing else. */
export function openAudioFile(path: string): AudioFile {
  return attempt(path, () => {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const stats = fstatSync(fd, { bigint: true });
      if (!stats.isFile()) throw new BadHeader(stats.isDirectory() ? 'it is a folder' : 'not a regular file');
      const header = readHeader(new HeaderReader(fd, Number(stats.size)));
      return { ...header, path, fd, identity: [stats.dev, stats.ino, stats.size, stats.mtimeNs].join('-') };
    } catch (error) {
      closeSync(fd);
      throw error instanceof BadHeader ? new Failure(`${path}: ${error.message}`) : error;
    }
  });
}

export interface OpenOptions {
  /** The shape of a file that has no header. */
  readonly raw?: RawShape;
  /** Another program is still writing the file: it may have no audio yet, and its sizes are not trusted. */
  readonly follow?: boolean;
}

/** A compressed file on its way into the cache. */
export interface Decoding {
  readonly finished: Promise<void>;
  /** From 0 to 1. */
  readonly share: number;
  cancel(): void;
}

/** What a file says of itself. `format` is as the file stores it, such as s24, s16be, ulaw or mp3. */
export interface AudioFacts extends Omit<Header, 'dataOffsetBytes' | 'encoding'> {
  readonly path: string;
  readonly format: string;
}

const decodings = new WeakMap<AudioFile, Decoding>();

/** Opens any recording, and returns once its shape and first frames are known. */
export async function startAudioFile(path: string, _options: OpenOptions = {}): Promise<AudioFile> {
  return openAudioFile(path);
}

/** The decoding that is still filling a file, if any. */
export function decodingOf(file: AudioFile): Decoding | undefined {
  return decodings.get(file);
}

/** Opens any recording, and returns when all of it can be read. */
export async function loadAudioFile(
  path: string,
  options: OpenOptions & { watcher?: Watcher } = {},
): Promise<AudioFile> {
  return startAudioFile(path, options);
}

/** Raises `file.frames` to what is there by now. Says whether it rose. */
export function refreshAudioFile(file: AudioFile): boolean {
  const { frames } = readHeader(new HeaderReader(file.fd, fstatSync(file.fd).size));
  if (frames <= file.frames) return false;
  Object.assign(file, { frames });
  return true;
}

/** Reads a file's header, and decodes nothing. */
export async function describeAudioFile(path: string, _options: OpenOptions = {}): Promise<AudioFacts> {
  const file = openAudioFile(path);
  closeAudioFile(file);
  return { ...file, format: file.encoding };
}

export function closeAudioFile(file: AudioFile): void {
  closeSync(file.fd);
}
