import { readOtherChunks } from '../chunks/carried.ts';
import { Chain, type Chunk } from '../chunks/chain.ts';
import { IFF } from '../chunks/dialect.ts';
import { walkChunks } from '../chunks/walk.ts';
import { readFieldChunks } from '../field/chunks.ts';
import type { Header } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import type { HeaderReader } from '../header-reader.ts';
import { chunkNamed } from '../metadata.ts';
import { frameBytes } from '../pcm.ts';
import { parseComm } from './comm.ts';
import { maskOfLayout } from './layout.ts';
import { readMarks } from './marks.ts';

/** A sound chunk starts with how many more bytes come before its first frame, and a block size. */
export const SOUND_HEAD_BYTES = 8;

function soundHeadOf(reader: HeaderReader, { offsetBytes }: Chunk): { skipBytes: number; blockBytes: number } {
  const head = reader.bytes(offsetBytes, SOUND_HEAD_BYTES);
  if (head.length < SOUND_HEAD_BYTES) return { skipBytes: SOUND_HEAD_BYTES, blockBytes: 0 };
  return { skipBytes: SOUND_HEAD_BYTES + head.readUInt32BE(0), blockBytes: head.readUInt32BE(4) };
}

export function isAiff(magic: string): boolean {
  return /^FORM.{4}AIF[FC]/s.test(magic);
}

/** Reads the header of an AIFF or AIFC file. The sound chunk, and not the count of frames, says how long it is. */
export function readAiffHeader(source: HeaderInput): Header {
  const { reader, startBytes, findings, growing } = source;
  const compressible = reader.text(startBytes + 8, 4) === 'AIFC';
  const { format, data, others } = walkChunks(source, {
    chain: new Chain(reader, IFF),
    startBytes: startBytes + 12,
    formatId: 'COMM',
    dataId: 'SSND',
    emptyBytesOf: (chunk) => soundHeadOf(reader, chunk).skipBytes,
  });
  const { exactRate, ...comm } = parseComm(
    reader.bytes(format.offsetBytes, Math.min(format.sizeBytes, 22)),
    compressible,
  );
  if (exactRate !== comm.sampleRate) {
    findings.warn(`its rate is ${Number(exactRate.toFixed(4))} Hz; assumed ${comm.sampleRate} Hz`);
  }
  const { skipBytes, blockBytes } = soundHeadOf(reader, data);
  const countedBytes = comm.frames * frameBytes(comm);
  const declaredBytes = Math.max(0, data.sizeBytes - skipBytes);
  // A size that is a little short shows where the counted frames fit just before COMM.
  const countedEnd = data.offsetBytes + skipBytes + countedBytes;
  const isShort = countedBytes > declaredBytes && [0, 1].includes(format.offsetBytes - IFF.headBytes - countedEnd);
  const heldBytes = isShort ? countedBytes : declaredBytes;
  // Some writers count the pad byte in the size, and a block size rounds the sound up to whole blocks.
  const slackBytes = Math.max(data.sizeBytes % 2 === 0 ? 1 : 0, blockBytes);
  const spareBytes = heldBytes - countedBytes;
  const padded = comm.frames > 0 && spareBytes >= 0 && spareBytes <= slackBytes;
  const frames = padded ? comm.frames : Math.floor(heldBytes / frameBytes(comm));
  if (frames !== comm.frames && findings.warnings.length === 0 && !growing) {
    findings.warn(`it declares ${comm.frames} frames but holds ${frames}; assumed ${frames}`);
  }

  readOtherChunks('aiff', { dialect: IFF, sampleRate: comm.sampleRate }, others, findings, (id, body) => {
    if (id === 'MARK') readMarks(body, findings);
    return id === 'MARK';
  });
  readFieldChunks(findings, comm.sampleRate, frames);
  return {
    ...comm,
    container: compressible ? 'aifc' : 'aiff',
    channelMask: maskOfLayout(chunkNamed(findings, 'CHAN')),
    dataOffsetBytes: data.offsetBytes + skipBytes,
    frames,
    ...findings.result(frames, comm),
  };
}
