import { randomBytes } from 'node:crypto';
import { closeSync, openSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import {
  checksumOfFile,
  encodeSamples,
  FORMAT_BITS,
  LARGE_BLOCK_BYTES,
  PART_BYTES,
  partCheckOf,
  trust,
  wavFraming,
} from '../formats/index.ts';
import type { Block } from '../sequence/index.ts';
import { blockName } from '../sequence/index.ts';
import { attempt, writeAll } from '../system/index.ts';
export type FloatFormat = 'f32' | 'f64';

/** What a render's blocks are like, and where they go. */
export interface BlockTarget {
  readonly folder: string;
  readonly sampleRate: number;
  readonly format: FloatFormat;
  readonly channels: number;
}

/** The next frames of a render: a block, or silence, which needs none. */
export interface Piece {
  readonly frames: number;
  readonly block?: Block;
}

/** An hour of stereo makes a dozen blocks. */
const MOST_BLOCK_BYTES = 2 ** 27;
/** Digital silence of so many samples ends a block, and is not stored. */
const LONG_SILENCE_SAMPLES = 2 ** 22;

/** Streams samples into large float blocks. */
export class BlockWriter {
  private readonly part = Buffer.allocUnsafe(PART_BYTES);
  private readonly sampleBytes: number;
  private readonly mostSamples: number;
  /** The block that is being written, under a name that nothing refers to. */
  private open: { readonly fd: number; readonly path: string; readonly checks: Buffer[] } | undefined;
  private samples = 0;
  private silentSamples = 0;

  constructor(
    private readonly target: BlockTarget,
    private readonly emit: (piece: Piece) => void,
  ) {
    this.sampleBytes = FORMAT_BITS[target.format] / 8;
    this.mostSamples = Math.floor(MOST_BLOCK_BYTES / this.sampleBytes / target.channels) * target.channels;
  }

  write(samples: Float64Array): void {
    if (samples.every((sample) => Object.is(sample, 0))) this.silentSamples += samples.length;
    else
      this.storing(() => {
        this.endSilence(LONG_SILENCE_SAMPLES);
        this.add(samples);
      });
  }

  flush(): void {
    this.storing(() => {
      this.endSilence(this.samples > 0 ? LONG_SILENCE_SAMPLES : 1);
      this.endBlock();
    });
  }

  /** Removes what is unfinished. */
  close(): void {
    if (!this.open) return;
    closeSync(this.open.fd);
    rmSync(this.open.path, { force: true });
    this.open = undefined;
  }

  private storing(action: () => void): void {
    attempt(`Cannot store the edit in ${this.target.folder}`, action);
  }

  private endSilence(fewestSamples: number): void {
    const { silentSamples } = this;
    this.silentSamples = 0;
    if (silentSamples >= fewestSamples) {
      this.endBlock();
      this.emit({ frames: silentSamples / this.target.channels });
    } else if (silentSamples > 0) {
      const zeros = new Float64Array(2 ** 14);
      for (let left = silentSamples; left > 0; left -= zeros.length) this.add(zeros.subarray(0, left));
    }
  }

  private get headBytes(): number {
    return this.headOf(1).length;
  }

  private headOf(frames: number): Uint8Array {
    const { sampleRate, format, channels } = this.target;
    return wavFraming({ sampleRate, format, channels, channelMask: 0, frames }).head;
  }

  private add(samples: Float64Array): void {
    const { part, sampleBytes } = this;
    for (let at = 0; at < samples.length; ) {
      const filledBytes = (this.samples * sampleBytes) % PART_BYTES;
      const room = Math.min((PART_BYTES - filledBytes) / sampleBytes, this.mostSamples - this.samples);
      const some = samples.subarray(at, at + room);
      encodeSamples(this.target.format, some, part.subarray(filledBytes));
      at += some.length;
      this.samples += some.length;
      if (filledBytes + some.length * sampleBytes === PART_BYTES) this.writePart(part);
      if (this.samples === this.mostSamples) this.endBlock();
    }
  }

  private writePart(bytes: Uint8Array): void {
    if (!this.open) {
      const path = join(this.target.folder, blockName({ checksum: randomBytes(12).toString('hex') }));
      this.open = { fd: openSync(path, 'wx', 0o600), path, checks: [] };
      writeAll(this.open.fd, new Uint8Array(this.headBytes));
    }
    writeAll(this.open.fd, bytes);
    this.open.checks.push(partCheckOf(bytes));
  }

  private endBlock(): void {
    const { folder, format: encoding, channels } = this.target;
    const [dataBytes, frames] = [this.samples * this.sampleBytes, this.samples / channels];
    if (dataBytes % PART_BYTES > 0) this.writePart(this.part.subarray(0, dataBytes % PART_BYTES));
    const { open } = this;
    if (!open) return;
    if (dataBytes > LARGE_BLOCK_BYTES) writeAll(open.fd, Buffer.concat(open.checks));
    const head = this.headOf(frames);
    writeSync(open.fd, head, 0, head.length, 0);
    const checksum = checksumOfFile(open.path);
    const path = join(folder, blockName({ checksum }));
    closeSync(open.fd);
    [this.open, this.samples] = [undefined, 0];
    // One that is there already may have been flushed for the journal, and this one has not.
    if (statSync(path, { throwIfNoEntry: false })?.size === statSync(open.path).size) rmSync(open.path);
    else renameSync(open.path, path);
    const block: Block = {
      path,
      checksum,
      dataOffsetBytes: head.length,
      frames,
      channels,
      encoding,
      validBits: FORMAT_BITS[encoding],
    };
    trust(block);
    this.emit({ frames, block });
  }
}
