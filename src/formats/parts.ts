// Many files read as one source. None is held open, so there may be any number of them.
import { closeSync, fstatSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, Failure, openToRead, readAt } from '../system/index.ts';

/** One file of a joined source, as it was when its header was read. */
export interface Part {
  /** Relative to the source's folder. */
  readonly name: string;
  readonly frames: number;
  readonly dataOffsetBytes: number;
  readonly sizeBytes: number;
  readonly modifiedMs: number;
  /** A hash of some bytes in the middle of its audio, by which a copy or a retagged file is known. */
  readonly spot: number;
}

const SPOT_BYTES = 2048;
const spotBuffer = new Int32Array(SPOT_BYTES / 4);

export function spotOf(fd: number, dataOffsetBytes: number, dataBytes: number): number {
  const bytes = new Uint8Array(spotBuffer.fill(0).buffer, 0, Math.min(SPOT_BYTES, dataBytes));
  readAt(fd, bytes, dataOffsetBytes + Math.floor((dataBytes - bytes.length) / 2));
  let hash = 0;
  for (let at = 0; at < spotBuffer.length; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ spotBuffer[at], 0x2c1b3c6d);
  return hash >>> 0;
}

/** Opens a part for the length of `use`, and fails if it no longer holds the same audio. */
export function withPart<Result>(folder: string, part: Part, frameBytes: number, use: (fd: number) => Result): Result {
  const path = join(folder, part.name);
  return attempt(`Cannot read ${path}`, () => {
    const fd = openToRead(path);
    try {
      const { size, mtimeMs } = fstatSync(fd);
      const dataBytes = part.frames * frameBytes;
      const isSame =
        (size === part.sizeBytes && Math.floor(mtimeMs) === part.modifiedMs) ||
        (size >= part.dataOffsetBytes + dataBytes && spotOf(fd, part.dataOffsetBytes, dataBytes) === part.spot);
      if (!isSame) throw new Failure(`Cannot read ${path}: it has been rewritten since it was opened`);
      return use(fd);
    } finally {
      closeSync(fd);
    }
  });
}

const endsOf = new WeakMap<readonly Part[], Float64Array>();

/** The index of the part that holds a frame of the source, and how far into that part the frame lies. */
export function partAt(parts: readonly Part[], frame: number): [index: number, within: number] {
  let ends = endsOf.get(parts);
  if (!ends) {
    let end = 0;
    ends = Float64Array.from(parts, ({ frames }) => {
      end += frames;
      return end;
    });
    endsOf.set(parts, ends);
  }
  let [low, high] = [0, parts.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ends[middle] > frame) high = middle;
    else low = middle + 1;
  }
  return [low, frame - ends[low] + parts[low].frames];
}
