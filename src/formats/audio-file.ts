import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { attempt, Failure } from '../system/index.ts';
import { BadHeader, type Header, HeaderReader } from './header.ts';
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
