import {
  chunkHead,
  chunkOf,
  IFF,
  idBytesOf,
  LARGEST_SIZE,
  packed,
  paddingBytes,
  RIFF,
  W64,
} from '../chunks/dialect.ts';
import type { Encoding } from '../encodings.ts';
import type { Extras } from '../extras.ts';
import { frameBytes } from '../pcm.ts';
import { fmtBody, isIntegerPcm } from './fmt.ts';
import { wavMetadataChunks } from './metadata.ts';

export interface WavShape {
  readonly sampleRate: number;
  readonly channels: number;
  readonly channelMask: number;
  readonly format: Encoding;
  readonly frames: number;
}

export type WavContainer = 'wav' | 'rifx' | 'rf64' | 'bw64' | 'w64';

/** The bytes before and after the samples. All metadata goes before them, so a file can be written as a stream. */
export interface Framing {
  readonly head: Buffer;
  readonly tail: Buffer;
}

const DS64_BYTES = 36;

/** Frames a file of the WAV family. A plain WAV whose size would pass 32 bits becomes RF64. */
export function wavFamilyFraming(
  container: WavContainer,
  shape: WavShape,
  extras: Extras,
): Framing & { rf64: boolean } {
  const dialect = container === 'w64' ? W64 : container === 'rifx' ? IFF : RIFF;
  const { frames, format: encoding } = shape;
  const dataBytes = frames * frameBytes({ ...shape, encoding });
  const tail = Buffer.alloc(paddingBytes(dialect, dataBytes));
  const chunks = Buffer.concat([
    chunkOf(dialect, 'fmt ', fmtBody(dialect, { ...shape, encoding })),
    ...(isIntegerPcm(encoding) ? [] : [chunkOf(dialect, 'fact', packed(dialect, [dialect === W64 ? 8 : 4, frames]))]),
    ...wavMetadataChunks(dialect, extras, shape),
  ]);
  const riffBytes = dialect.idBytes + chunks.length + dialect.headBytes + dataBytes + tail.length;
  const rf64 = dialect === RIFF && (container !== 'wav' || riffBytes >= LARGEST_SIZE);
  const magic = rf64 ? (container === 'bw64' ? 'BW64' : 'RF64') : dialect === IFF ? 'RIFX' : 'RIFF';
  const head = Buffer.concat([
    chunkHead(dialect, magic, rf64 ? LARGEST_SIZE : riffBytes),
    idBytesOf(dialect, dialect === W64 ? 'wave' : 'WAVE'),
    ...(rf64
      ? [chunkOf(RIFF, 'ds64', packed(RIFF, [8, riffBytes + DS64_BYTES], [8, dataBytes], [8, frames], [4, 0]))]
      : []),
    chunks,
    chunkHead(dialect, 'data', rf64 ? LARGEST_SIZE : dataBytes),
  ]);
  return { head, tail, rf64 };
}

/** Frames a WAV file that has no metadata. It is RF64 when asked, or when its size passes 32 bits. */
export function wavFraming(shape: WavShape, alwaysRf64 = false): Framing & { rf64: boolean } {
  return wavFamilyFraming(alwaysRf64 ? 'rf64' : 'wav', shape, {});
}
