import { closeSync, existsSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { attempt, causeOf, codeOf, Failure, openToRead, readAt } from '../system/index.ts';
import { isPartWhole, LARGE_BLOCK_BYTES, PART_BYTES } from './block-parts.ts';
import { checksumOf } from './checksum.ts';
import type { Coded } from './coded/coded.ts';
import { readCoded } from './coded/reading.ts';
import { ENCODINGS, type Encoding } from './encodings.ts';
import type { Part } from './parts.ts';
import { partAt, withPart } from './parts.ts';
import { WIDENED_SAMPLES, Widener } from './widener.ts';

/** Interleaved samples lying in a file. It is plain data, so any thread can be handed one and read from it. */
export interface Pcm {
  readonly path: string;
  /** Held open by the owner, so that a rename or removal changes nothing. Without it, each read opens `path`. */
  readonly fd?: number;
  readonly dataOffsetBytes: number;
  readonly frames: number;
  readonly channels: number;
  readonly encoding: Encoding;
  /** How many bits of a sample the recorder used. It decides what counts as full scale. */
  readonly validBits: number;
  /** Why the file must not be read, as a whole message. */
  readonly fault?: string;
  /** That of the whole file, if it is a stored block. A block that does not match is read as silence. */
  readonly checksum?: string;
  /** This process wrote the block, so no thread of it needs to check it before reading. It is never stored. */
  readonly fresh?: boolean;
  /** Present if the file is compressed. `encoding` is then what it decodes to. */
  readonly coded?: Coded;
  /** Present on a joined source, whose audio is that of these files end to end. `path` is then their folder. */
  readonly parts?: readonly Part[];
  /** The length of all the joined sources of its sequence, whose peaks share one limit. */
  readonly sequenceFrames?: number;
}

export function frameBytes({ encoding, channels }: Pick<Pcm, 'encoding' | 'channels'>): number {
  return ENCODINGS[encoding].bytes * channels;
}

const verdicts = new WeakMap<Pcm, boolean[]>();

function isWholeAt(pcm: Pcm, part: number): boolean {
  const dataBytes = pcm.frames * frameBytes(pcm);
  let fd: number | undefined;
  try {
    if (dataBytes <= LARGE_BLOCK_BYTES) return checksumOf(readFileSync(pcm.path)) === pcm.checksum;
    fd = openSync(pcm.path, 'r');
    return isPartWhole(fd, pcm.dataOffsetBytes, dataBytes, part);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return false;
    throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Whether some bytes of a stored block's audio are as they were written. Each thread checks each part only once. */
function isIntact(pcm: Pcm, fromBytes: number, toBytes: number): boolean {
  if (pcm.checksum === undefined || pcm.fresh) return true;
  const known = verdicts.get(pcm) ?? [];
  verdicts.set(pcm, known);
  const partBytes = pcm.frames * frameBytes(pcm) <= LARGE_BLOCK_BYTES ? LARGE_BLOCK_BYTES : PART_BYTES;
  for (let part = Math.floor(fromBytes / partBytes); part * partBytes < toBytes; part++) {
    const verdict = known[part] ?? attempt(`Cannot read ${pcm.path}`, () => isWholeAt(pcm, part));
    // One that is not there may have moved with its project, and be given its new path.
    if (verdict || existsSync(pcm.path)) known[part] = verdict;
    if (!verdict) return false;
  }
  return true;
}

/** Spares the check for a block that has just been written, on every thread that it is handed to. */
export function trust(pcm: Pcm): void {
  Object.assign(pcm, { fresh: true });
}

let damagedFrames = 0;

/** Fills `target` with the file's own bytes, or those that it decodes to, from `startFrame` on. */
export function readPcmBytes(pcm: Pcm, startFrame: number, target: Uint8Array): void {
  if (pcm.fault) throw new Failure(pcm.fault);
  if (pcm.parts) {
    readParts(pcm, pcm.parts, startFrame, target);
    return;
  }
  const { coded, fd, channels, frames, encoding } = pcm;
  if (coded) {
    const source = { coded, fd: fd ?? -1, channels, frames, open: () => reopened(pcm) };
    try {
      readCoded(source, startFrame, target, frameBytes(pcm), encoding === 'u8' ? 0x80 : 0);
    } catch (error) {
      throw new Failure(`Cannot read ${pcm.path}: ${causeOf(error)}`);
    }
    return;
  }
  const fromBytes = startFrame * frameBytes(pcm);
  if (!isIntact(pcm, fromBytes, fromBytes + target.length)) {
    damagedFrames += target.length / frameBytes(pcm);
    target.fill(pcm.encoding === 'u8' ? 0x80 : 0);
    return;
  }
  attempt(`Cannot read ${pcm.path}`, () => {
    const fd = pcm.fd ?? openSync(pcm.path, 'r');
    try {
      if (readAt(fd, target, pcm.dataOffsetBytes + fromBytes) < target.length) {
        throw new Failure(`Cannot read ${pcm.path}: it has become shorter since it was opened`);
      }
    } finally {
      if (pcm.fd === undefined) closeSync(fd);
    }
  });
}

/** Opens a compressed file that is not held open, which must be as it was. */
function reopened({ path, identity }: Pcm & { identity?: string }): number {
  const fd = openToRead(path);
  if (identityOfFile(fd) === identity) return fd;
  closeSync(fd);
  throw new Failure('it has been rewritten since it was opened');
}

/** Device, inode, size and modification time. */
export function identityOfFile(fd: number): string {
  const { dev, ino, size, mtimeNs } = fstatSync(fd, { bigint: true });
  return [dev, ino, size, mtimeNs].join('-');
}

function readParts(pcm: Pcm, parts: readonly Part[], startFrame: number, target: Uint8Array): void {
  const stride = frameBytes(pcm);
  let [index, within] = partAt(parts, startFrame);
  for (let done = 0; done < target.length; index++, within = 0) {
    const part = parts[index];
    const bytes = target.subarray(done, done + (part.frames - within) * stride);
    withPart(pcm.path, part, stride, (fd) => readAt(fd, bytes, part.dataOffsetBytes + within * stride));
    done += bytes.length;
  }
}

let widener: Widener | undefined;
let invalidSamples = 0;

/** Fills `out` with interleaved samples from `startFrame` on. */
export function readPcm(pcm: Pcm, startFrame: number, out: Float64Array): void {
  const frames = out.length / pcm.channels;
  const step = Math.floor(WIDENED_SAMPLES / pcm.channels);
  widener ??= new Widener();
  for (let done = 0; done < frames; done += step) {
    const count = Math.min(step, frames - done);
    readPcmBytes(pcm, startFrame + done, widener.stored.subarray(0, count * frameBytes(pcm)));
    const samples = out.subarray(done * pcm.channels, (done + count) * pcm.channels);
    invalidSamples += widener.widen(pcm.encoding, samples);
  }
}

/** How many NaN or infinite samples `readPcm` has silenced on this thread so far. */
export function invalidSamplesRead(): number {
  return invalidSamples;
}

/** How many frames of damaged blocks have been read as silence on this thread so far. */
export function damagedFramesRead(): number {
  return damagedFrames;
}

/** Where the audio of a source ends in its file. */
export function endBytesOf(pcm: Pcm): number {
  return pcm.coded?.sizeBytes ?? pcm.dataOffsetBytes + pcm.frames * frameBytes(pcm);
}
