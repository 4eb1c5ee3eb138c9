import fs from 'node:fs';
import { join } from 'node:path';
import { checksumOf, frameBytes, type Pcm, type SampleFormat, trust, wavFraming } from '../formats/index.ts';
import { attempt, writeAll } from '../system/index.ts';

/** A small WAV file that is named after its checksum and never changed. Saving moves it, so `path` may change. */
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

export function isBlock(source: Pcm | undefined): source is Block {
  return source?.checksum !== undefined;
}

export function blockName({ checksum }: Pick<Block, 'checksum'>): string {
  return `${checksum}.wav`;
}

export function describeBlock(folder: string, checksum: string, shape: BlockShape, frames: number): Block {
  const { format, channels, validBits } = shape;
  const dataOffsetBytes = wavFraming({ ...shape, channelMask: 0, frames }).head.length;
  const path = join(folder, blockName({ checksum }));
  return { path, checksum, dataOffsetBytes, frames, channels, encoding: format, validBits };
}

/** Writes encoded frames as a block, from any thread. If the same block is there already, that one serves. */
export function writeBlock(folder: string, bytes: Uint8Array, shape: BlockShape): Block {
  const frames = bytes.length / frameBytes({ encoding: shape.format, channels: shape.channels });
  const { head, tail } = wavFraming({ ...shape, channelMask: 0, frames });
  const block = describeBlock(folder, checksumOf(head, bytes, tail), shape, frames);
  const sizeBytes = head.length + bytes.length + tail.length;
  attempt(`Cannot store the edit in ${folder}`, () => {
    if (fs.statSync(block.path, { throwIfNoEntry: false })?.size === sizeBytes) return;
    // A shorter one was left by a thread that was stopped, or is being written with these very bytes.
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
