import { closeSync, fstatSync } from 'node:fs';
import { attempt, causeOf, codeOf, Failure, openToRead } from '../system/index.ts';
import type { Coded } from './coded/coded.ts';
import { damageText } from './coded/coded.ts';
import { readHeader } from './containers.ts';
import { ForeignFormat, type Header, NO_AUDIO, type RawShape } from './header.ts';
import { BadHeader, HeaderReader } from './header-reader.ts';
import type { Pcm } from './pcm.ts';
import { identityOfFile } from './pcm.ts';
import { rawHeader } from './raw.ts';

/** A recording, open to be read. If only ffmpeg can decode it, `fd` reads a decoded copy. `closeAudioFile` closes it. */
export interface AudioFile extends Header, Pcm {
  readonly fd: number;
  /** Device, inode, size and modification time of the file at `path`: it differs whenever the bytes may. */
  readonly identity: string;
  /** The size of that file when its header was last read. */
  readonly sizeBytes?: number;
  /** Only part of it has been decoded: the decoder is still at work, or was stopped. */
  readonly partial?: boolean;
}

export interface OpenOptions {
  /** The shape of a file that has no header. */
  readonly raw?: RawShape;
  /** Another program is still writing the file: it may have no audio yet, and its sizes may be behind. */
  readonly follow?: boolean;
  /** Bytes after the declared audio that belong to no chunk are audio too. */
  readonly toEnd?: boolean;
  /** Gaps in the timestamps are closed, because edits were made on the audio without them. */
  readonly closeGaps?: boolean;
  /** Decoded audio is not left in the cache. */
  readonly readOnly?: boolean;
}

/** An open regular file, of which nothing has been read. */
export interface Unread extends Pick<AudioFile, 'path' | 'fd' | 'identity'> {
  readonly sizeBytes: number;
}

export function openUnread(path: string): Unread {
  return attempt(path, () => {
    const fd = openToRead(path);
    const stats = fstatSync(fd, { bigint: true });
    if (!stats.isFile()) {
      closeSync(fd);
      throw new Failure(`${path}: ${stats.isDirectory() ? 'it is a folder' : 'not a regular file'}`);
    }
    const identity = identityOfFile(fd);
    return { path, fd, identity, sizeBytes: Number(stats.size) };
  });
}

/** Reads a header with trimbin's own parsers. */
export function headerOf(
  fd: number,
  sizeBytes: number,
  { raw, follow = false, toEnd }: OpenOptions,
  earlier?: Coded,
): Header {
  const header = raw
    ? rawHeader(raw, sizeBytes, follow)
    : readHeader(new HeaderReader(fd, sizeBytes), follow, toEnd, earlier);
  if (header.frames > 0 || header.compression || follow) return header;
  throw new BadHeader(sizeBytes === 0 ? 'the file is empty' : raw ? 'it holds no audio' : NO_AUDIO);
}

/** Closes a file that could not be read, and gives the error to throw. */
export function abandon({ path, fd }: Unread, error: unknown): unknown {
  closeSync(fd);
  return error instanceof BadHeader || codeOf(error) ? new Failure(`${path}: ${causeOf(error)}`) : error;
}

/** Opens a recording that is read in place, and reads its header and nothing else. */
export function openAudioFile(path: string, options: OpenOptions = {}): AudioFile {
  const unread = openUnread(path);
  try {
    const header = headerOf(unread.fd, unread.sizeBytes, options);
    if (header.compression) throw new ForeignFormat(`its audio is compressed (${header.compression.codec})`);
    return { ...header, ...unread };
  } catch (error) {
    throw abandon(unread, error);
  }
}

/** Whether a recording is read from a copy that ffmpeg decoded, and not where it lies. */
export function isDecodedCopy({ compression, coded }: Pick<Header, 'compression' | 'coded'>): boolean {
  return compression !== undefined && !coded;
}

/** What was wrong with a file, with any damage that reading it has met so far. */
export function warningsOf(file: AudioFile): string[] {
  return [...file.warnings, damageText(file) ?? []].flat();
}
