// Opens a recording of any format, with a decoder where it needs one.

import { closeSync, existsSync, fstatSync } from 'node:fs';
import { attempt, Failure, type Watcher } from '../system/index.ts';
import {
  type AudioFile,
  abandon,
  headerOf,
  isDecodedCopy,
  type OpenOptions,
  openUnread,
  type Unread,
} from './audio-file.ts';
import { CHANGES_SHAPE } from './compressed/decoded-header.ts';
import type { Decoding, Started } from './decoding/decoding.ts';
import { ENCODINGS } from './encodings.ts';
import { ForeignFormat, type Header } from './header.ts';
import { BadHeader, HeaderReader } from './header-reader.ts';
import { frameBytes } from './pcm.ts';

// What only compressed files need is imported when one is met, so that reading a WAV header loads none of it.

/** How long a followed file may take to appear and get its header, when its writer has only just been started. */
const HEADER_WAIT_MS = 5000;
const HEADER_POLL_MS = 50;
/** A file of this size that has no usable header is not about to get one. */
const SURELY_HEADED_BYTES = 4096;

/** What a file says of itself. `format` is as the file stores it, such as s24, s16be, ulaw or mp3. */
export interface AudioFacts extends Omit<Header, 'dataOffsetBytes' | 'encoding'> {
  readonly path: string;
  readonly format: string;
}

const decoded = new WeakMap<AudioFile, Omit<Started, 'file'>>();

async function anyHeader({ fd, sizeBytes }: Unread, options: OpenOptions): Promise<Header> {
  let known: Header | undefined;
  let what: string;
  try {
    known = headerOf(fd, sizeBytes, options);
    if (known.compression?.decoder !== 'ffmpeg') return known;
    what = known.warnings.includes(CHANGES_SHAPE)
      ? 'it is several streams, or changes its rate or channels'
      : `its audio is ${known.compression.codec}`;
  } catch (error) {
    if (!(error instanceof ForeignFormat)) throw error;
    what = error.message;
  }
  const [{ isInstalled }, { probeHeader }] = await Promise.all([
    import('./ffmpeg/program.ts'),
    import('./ffmpeg/probe.ts'),
  ]);
  if (!isInstalled('ffmpeg') || !(known || isInstalled('ffprobe'))) {
    throw new BadHeader(`${what}; install ffmpeg to open ${what.startsWith('not') ? 'other formats' : 'it'}`);
  }
  return known ?? probeHeader(fd, new HeaderReader(fd, sizeBytes), options.closeGaps);
}

/** Opens a file and reads its header. `fd` is that of the file itself, even if it is compressed. */
async function openHeader(path: string, options: OpenOptions): Promise<AudioFile> {
  for (let waitedMs = 0; ; waitedMs += HEADER_POLL_MS) {
    const patient = options.follow && waitedMs < HEADER_WAIT_MS;
    if (!patient || existsSync(path)) {
      const unread = openUnread(path);
      try {
        return { ...(await anyHeader(unread, options)), ...unread };
      } catch (error) {
        const failure = abandon(unread, error);
        if (!patient || unread.sizeBytes >= SURELY_HEADED_BYTES) throw failure;
      }
    }
    await new Promise((resolve) => setTimeout(resolve, HEADER_POLL_MS));
  }
}

async function start(path: string, options: OpenOptions, onProgress?: (share: number) => void): Promise<AudioFile> {
  const source = await openHeader(path, options);
  const { compression } = source;
  if (!compression || source.coded) return source;
  const { startDecoding } = await import('./decoding/decoding.ts');
  const { file, ...rest } = await startDecoding({ ...source, compression }, !options.readOnly, onProgress);
  const frozen = `a growing ${compression.codec} file cannot be followed; opened what is there now`;
  const warnings = options.follow ? [...file.warnings, frozen] : file.warnings;
  decoded.set(Object.assign(file, { partial: rest.decoding !== undefined, warnings }), rest);
  return file;
}

/** Opens any recording, and returns once its shape and first frames are known. One that needs ffmpeg goes on decoding. */
export function startAudioFile(path: string, options: OpenOptions = {}): Promise<AudioFile> {
  return start(path, options);
}

/** The decoding that fills a file, until it has ended and `refreshAudioFile` has taken in the last of it. */
export function decodingOf(file: AudioFile): Decoding | undefined {
  return decoded.get(file)?.decoding;
}

/** Opens any recording, and returns when all of it can be read. */
export async function loadAudioFile(
  path: string,
  { watcher, ...options }: OpenOptions & { watcher?: Watcher } = {},
): Promise<AudioFile> {
  const file = await start(path, options, (share) => watcher?.progress(share));
  const decoding = decodingOf(file);
  if (!decoding) return file;
  if (watcher?.signal.aborted) decoding.cancel();
  watcher?.signal.addEventListener('abort', decoding.cancel);
  try {
    await decoding.finished;
    refreshAudioFile(file);
    return file;
  } catch (error) {
    closeAudioFile(file);
    throw error;
  } finally {
    watcher?.signal.removeEventListener('abort', decoding.cancel);
  }
}

function framesInPlace(file: AudioFile): number {
  if (file.fd < 0) return file.frames;
  const { size } = fstatSync(file.fd);
  if (size === file.sizeBytes) return file.frames;
  Object.assign(file, { sizeBytes: size });
  if (file.container === 'raw') return Math.floor((size - file.dataOffsetBytes) / frameBytes(file));
  try {
    const header = headerOf(file.fd, size, { follow: true }, file.coded);
    // What four bytes hold is judged from the audio, so that alone may seem to change as more arrives.
    const judged = [header, file].every(({ encoding }) => ENCODINGS[encoding].bytes === 4);
    const keys = [
      'dataOffsetBytes',
      'channels',
      'sampleRate',
      ...(judged ? [] : (['encoding', 'validBits'] as const)),
    ] as const;
    if (keys.every((key) => header[key] === file[key]) && !header.coded === !file.coded) {
      if (header.coded && file.coded && header.frames > file.frames)
        Object.assign(file, { coded: { ...header.coded, damage: file.coded.damage } });
      return header.frames;
    }
  } catch (error) {
    if (!(error instanceof BadHeader)) throw error;
    // A writer may be halfway through rewriting the header.
    Object.assign(file, { sizeBytes: undefined });
    return file.frames;
  }
  throw new Failure(`${file.path}: it has been rewritten in another form since it was opened`);
}

/** Raises `file.frames`, in place, to what a decoder or another program has put there by now. Says whether it rose. */
export function refreshAudioFile(file: AudioFile): boolean {
  const state = decoded.get(file);
  const end = state?.decoding?.end;
  if (end) {
    decoded.delete(file);
    Object.assign(file, { partial: !end.whole, warnings: [...file.warnings, ...end.warnings] });
  }
  const frames = attempt(`Cannot read ${file.path}`, () =>
    isDecodedCopy(file) ? (state?.framesThere() ?? 0) : framesInPlace(file),
  );
  if (frames <= file.frames) return false;
  Object.assign(file, { frames });
  return true;
}

async function closedHeader(path: string, options: OpenOptions): Promise<AudioFile> {
  const file = await openHeader(path, options);
  try {
    return file.estimated ? await (await import('./ffmpeg/length.ts')).withCountedLength(file) : file;
  } finally {
    closeSync(file.fd);
  }
}

/** Reads a file's header, and stores nothing. What only ffmpeg reads has its length counted, where that is quick. */
export async function describeAudioFile(path: string, options: OpenOptions = {}): Promise<AudioFacts> {
  const { fd, identity, sizeBytes, dataOffsetBytes, encoding, metadata, coded, ...facts } = await closedHeader(
    path,
    options,
  );
  const { chunks, loopNames, recorded, tagValues, ...readable } = metadata ?? { tags: {} };
  const lossless = facts.compression && !encoding.startsWith('f') && !/adpcm|gsm|law/.test(facts.compression.codec);
  return { ...facts, metadata: readable, format: lossless ? encoding : (facts.compression?.codec ?? encoding) };
}

/** Closes a file, and stops its decoding. */
export function closeAudioFile(file: AudioFile): void {
  decodingOf(file)?.cancel();
  decoded.delete(file);
  closeSync(file.fd);
}
