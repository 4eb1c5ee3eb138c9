import fs from 'node:fs';
import { join } from 'node:path';
import {
  checksumOf,
  checksumOfFile,
  frameBytes,
  type Pcm,
  type SampleFormat,
  trust,
  wavFraming,
} from '../formats/index.ts';
import { attempt, writeAll } from '../system/index.ts';
import type { Source } from './tree.ts';
import { isDerived } from './tree.ts';

/** A WAV file that is named after its checksum and never changed. Saving moves it, so `path` may change. */
export interface Block extends Pcm {
  path: string;
  readonly encoding: SampleFormat;
  readonly checksum: string;
  /** The summary of all of it, where its writer made one, so that a wide view need not read the file. */
  readonly summary?: readonly number[];
}

export interface BlockShape {
  readonly sampleRate: number;
  readonly format: SampleFormat;
  readonly channels: number;
  readonly validBits: number;
}

/** What the name of a block's file looks like. No other file is ever removed from a folder of blocks. */
export const BLOCK_NAME = /^[0-9a-f]{24}\.wav$/;

export function isBlock(source: Source | undefined): source is Block {
  return !isDerived(source) && source?.checksum !== undefined;
}

export function blockName({ checksum }: Pick<Block, 'checksum'>): string {
  return `${checksum}.wav`;
}

/** Writes encoded frames as a block, from any thread. If the same block is there already, that one serves. */
export function writeBlock(folder: string, bytes: Uint8Array, shape: BlockShape): Block {
  const { format: encoding, channels, validBits } = shape;
  const frames = bytes.length / frameBytes({ encoding, channels });
  const { head, tail } = wavFraming({ ...shape, channelMask: 0, frames });
  const checksum = checksumOf(head, bytes, tail);
  const path = join(folder, blockName({ checksum }));
  const block: Block = { path, checksum, dataOffsetBytes: head.length, frames, channels, encoding, validBits };
  const sizeBytes = head.length + bytes.length + tail.length;
  attempt(`Cannot store the edit in ${folder}`, () => {
    const isThere = fs.statSync(path, { throwIfNoEntry: false })?.size === sizeBytes;
    if (isThere && checksumOfFile(path) === checksum) return;
    // Any other was torn by a stop or a power cut, or is being written with these very bytes.
    const fd = fs.openSync(block.path, fs.constants.O_WRONLY | fs.constants.O_CREAT, 0o600);
    try {
      for (const part of [head, bytes, tail]) writeAll(fd, part);
    } catch (error) {
      fs.rmSync(block.path, { force: true });
      throw error;
    } finally {
      fs.closeSync(fd);
    }
  });
  trust(block);
  return block;
}
