import { Chain, type Chunk } from '../chunks/chain.ts';
import { type Dialect, IFF, idBytesOf, RIFF, W64 } from '../chunks/dialect.ts';
import { walkChunks } from '../chunks/walk.ts';
import { readFieldChunks } from '../field/chunks.ts';
import type { Header } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import type { HeaderReader } from '../header-reader.ts';
import { frameBytes } from '../pcm.ts';
import { parseFmt } from './fmt.ts';
import { readWavMetadata } from './metadata.ts';
import { wordAudio } from './word-layout.ts';

const CONTAINERS: Record<string, [container: string, dialect: Dialect]> = {
  RIFF: ['wav', RIFF],
  RIFX: ['rifx', IFF],
  RF64: ['rf64', RIFF],
  BW64: ['bw64', RIFF],
  riff: ['w64', W64],
};

export function isWav(magic: string): boolean {
  return /^(RIFF|RIFX|RF64|BW64).{4}WAVE/s.test(magic) || magic.startsWith(idBytesOf(W64, 'RIFF').toString('latin1'));
}

/** ffmpeg counts W64's padding as data. Where that shows as a broken last frame, the zeros before it are padding too. */
function unpaddedBytes(reader: HeaderReader, { offsetBytes, sizeBytes }: Chunk, strideBytes: number): number {
  if (sizeBytes % W64.alignBytes !== 0 || sizeBytes % strideBytes === 0) return sizeBytes;
  const zeros = 7 - reader.bytes(offsetBytes + sizeBytes - 7, 7).findLastIndex(Boolean) - 1;
  return Math.min(sizeBytes, Math.ceil((sizeBytes - zeros) / strideBytes) * strideBytes);
}

/** Whether the last byte before some trailing chunks is their padding. As an 8-bit sample it would be a click. */
function endsInPadByte(reader: HeaderReader, { offsetBytes, sizeBytes }: Chunk): boolean {
  const end = offsetBytes + sizeBytes;
  return sizeBytes > 0 && sizeBytes % 2 === 0 && end < reader.sizeBytes && reader.bytes(end - 1, 1)[0] === 0;
}

/** A writer that cannot go back in a pipe, as sox for W64, puts its header down again before and after the audio. */
function withoutRepeatedHeaders({ reader, startBytes }: HeaderInput, format: Chunk, data: Chunk): Chunk {
  const headerBytes = data.offsetBytes - startBytes;
  const marksAt = (at: number): string => reader.text(at, 4) + reader.text(at + format.offsetBytes - startBytes, 16);
  const own = marksAt(startBytes);
  let { offsetBytes, sizeBytes } = data;
  if (sizeBytes < headerBytes || marksAt(offsetBytes) !== own) return data;
  offsetBytes += headerBytes;
  sizeBytes -= headerBytes;
  if (sizeBytes >= headerBytes && marksAt(offsetBytes + sizeBytes - headerBytes) === own) sizeBytes -= headerBytes;
  return { ...data, offsetBytes, sizeBytes };
}

/** Reads the header of any member of the WAV family. */
export function readWavHeader(source: HeaderInput): Header {
  const { reader, startBytes, findings, growing } = source;
  const [container, dialect] = CONTAINERS[reader.text(startBytes, 4)];
  const {
    format,
    data: found,
    others,
  } = walkChunks(source, {
    chain: new Chain(reader, dialect),
    startBytes: startBytes + dialect.headBytes + dialect.idBytes,
    formatId: 'fmt ',
    dataId: 'data',
  });
  const data = found.guessed ? withoutRepeatedHeaders(source, format, found) : found;
  const fmt = reader.bytes(format.offsetBytes, Math.min(format.sizeBytes, 40));
  const shape = parseFmt(dialect, fmt, findings, wordAudio(reader, dialect, data));
  let { sizeBytes } = data;
  if (dialect === W64 && !growing) sizeBytes = unpaddedBytes(reader, data, frameBytes(shape));
  else if (found.guessed && frameBytes(shape) === 1 && endsInPadByte(reader, data)) sizeBytes--;
  const frames = Math.floor(sizeBytes / frameBytes(shape));
  readWavMetadata(dialect, others, findings, shape.sampleRate);
  readFieldChunks(findings, shape.sampleRate, frames);
  return { ...shape, container, dataOffsetBytes: data.offsetBytes, frames, ...findings.result(frames, shape) };
}
