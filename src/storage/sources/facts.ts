// How a recording is recognised again: its shape, size, time and fingerprint.

import { createHash } from 'node:crypto';
import { type Stats, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Part } from '../../formats/index.ts';
import {
  type AudioFile,
  type Encoding,
  frameBytes,
  type Pcm,
  type RawShape,
  readPcmBytes,
} from '../../formats/index.ts';
import { Failure, uniqueHex } from '../../system/index.ts';

/** What is stored about a recording, to find it again and to know that it is the same. */
export interface SourceFacts {
  /** Names the source within its work or project, and is the file name of a copy that is kept of it. */
  readonly key: string;
  /** Absolute, with links followed. */
  readonly path: string;
  readonly raw?: RawShape;
  readonly container: string;
  readonly sampleRate: number;
  readonly channels: number;
  readonly encoding: Encoding;
  readonly validBits: number;
  readonly frames: number;
  readonly sizeBytes: number;
  readonly modifiedMs: number;
  /** Of the samples of the first `frames` frames. So tags may change, and the file may grow. */
  readonly fingerprint: string;
  /** Of the bytes of a compressed file, which another decoder may turn into slightly other samples. */
  readonly fileFingerprint?: string;
  /** The frames count the silence that stands for gaps in the file's timestamps. */
  readonly fillsGaps?: true;
  /** Present on a joined source: see `Pcm`. */
  readonly parts?: readonly Part[];
  readonly sequenceFrames?: number;
}

/** What a key looks like. No other file is ever removed from a folder of sources. */
export const SOURCE_KEY = /^[0-9a-f]{8}-[\w.-]{1,64}$/;

const WHOLE_UP_TO_BYTES = 2 ** 24;
/** Each spot is a seek, and a spinning disk makes about a hundred in a second. */
const SPOTS = 32;
const SPOT_BYTES = 2 ** 16;

/** Whether a file has the size and the time that it had when `facts` were taken. */
export function isUntouched({ size, mtimeMs }: Stats, facts: SourceFacts): boolean {
  return size === facts.sizeBytes && Math.floor(mtimeMs) === facts.modifiedMs;
}

export function newKey(path: string): string {
  const name = basename(path).replace(/[^\w.-]+/g, '_');
  return `${uniqueHex(8)}-${name.slice(-64)}`;
}

/** Whether a fingerprint covers only some spots of the audio. */
export function isSpotChecked(shape: Pick<Pcm, 'encoding' | 'channels' | 'frames'>): boolean {
  return shape.frames * frameBytes(shape) > WHOLE_UP_TO_BYTES;
}

export function fingerprintOf(pcm: Pcm, frames: number): string {
  const stride = frameBytes(pcm);
  const spotFrames = Math.ceil(SPOT_BYTES / stride);
  const starts = isSpotChecked({ ...pcm, frames })
    ? Array.from({ length: SPOTS }, (_, spot) => Math.floor((spot * (frames - spotFrames)) / (SPOTS - 1)))
    : Array.from({ length: Math.ceil(frames / spotFrames) }, (_, spot) => spot * spotFrames);
  const buffer = Buffer.allocUnsafe(spotFrames * stride);
  const hash = createHash('sha1');
  for (const start of starts) {
    const bytes = buffer.subarray(0, Math.min(spotFrames, frames - start) * stride);
    readPcmBytes(pcm, start, bytes);
    hash.update(bytes);
  }
  return hash.digest('hex').slice(0, 24);
}

/** The fingerprint of a file as it lies on disk. Without `fd` it is read by its path. */
export function fileFingerprintOf(file: Pick<Pcm, 'path' | 'fd'>, sizeBytes: number): string {
  const bytes: Pcm = { ...file, dataOffsetBytes: 0, frames: sizeBytes, channels: 1, encoding: 'u8', validBits: 8 };
  return fingerprintOf(bytes, sizeBytes);
}

/** One of three small spots, for files that are too many to read. */
export function sparseFingerprintOf(path: string, sizeBytes: number): string {
  const bytes: Pcm = { path, dataOffsetBytes: 0, frames: sizeBytes, channels: 1, encoding: 'u8', validBits: 8 };
  const spot = Buffer.alloc(Math.min(sizeBytes, 2048));
  const hash = createHash('sha1');
  for (const share of [0, 0.5, 1]) {
    readPcmBytes(bytes, Math.floor(share * (sizeBytes - spot.length)), spot);
    hash.update(spot);
  }
  return hash.digest('hex').slice(0, 24);
}

/** How a file differs from the recording that `facts` describe, to follow its name. Undefined if it does not. */
export function differenceOf(file: AudioFile, facts: SourceFacts): string | undefined {
  const { sampleRate, channels, encoding, frames } = facts;
  const fits = file.sampleRate === sampleRate && file.channels === channels;
  const alike = fits && file.encoding === encoding;
  try {
    const { path, compression } = file;
    const { size } = compression && facts.fileFingerprint ? statSync(path) : { size: -1 };
    const hasBytes = size === facts.sizeBytes || (file.coded && size > facts.sizeBytes && file.frames >= frames);
    const ofBytes = (): string =>
      facts.fingerprint ? fileFingerprintOf({ path }, facts.sizeBytes) : sparseFingerprintOf(path, facts.sizeBytes);
    if (fits && hasBytes && ofBytes() === facts.fileFingerprint) return undefined;
    if (alike && file.frames < frames) return 'has become shorter';
    return alike && fingerprintOf(file, frames) === facts.fingerprint ? undefined : 'has been rewritten';
  } catch (error) {
    if (error instanceof Failure) return 'can no longer be read in full';
    throw error;
  }
}
