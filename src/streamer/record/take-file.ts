import { fstatSync, ftruncateSync } from 'node:fs';
import {
  chunkOf,
  cueChunks,
  type FileMarker,
  fitsCue,
  frameBytes,
  LARGEST_SIZE,
  RIFF,
  wavFraming,
} from '../../formats/index.ts';
import { flushFileSync, writeAll } from '../../system/index.ts';
import type { Medium } from '../io/io-server.ts';
import type { StreamShape } from '../remote/wav-stream.ts';

const DS64_BODY_BYTES = 28;

/**
 * A WAV file that is valid after every write. A JUNK chunk keeps room for the sizes that it needs past 4 GiB, where
 * it becomes RF64 with no audio moved.
 */
export class TakeFile implements Medium {
  private readonly dataOffsetBytes: number;
  private readonly frameBytes: number;

  constructor(
    private readonly fd: number,
    private readonly shape: StreamShape,
    /** How many the file holds. */
    public frames = 0,
  ) {
    this.dataOffsetBytes = this.head(0).length;
    this.frameBytes = frameBytes({ encoding: shape.format, channels: shape.channels });
  }

  /** If it fails, the file keeps every whole frame that reached it. */
  write(startFrame: number, frames: number, block: Uint8Array): void {
    const { fd, frameBytes, dataOffsetBytes } = this;
    try {
      writeAll(fd, block.subarray(0, frames * frameBytes), dataOffsetBytes + startFrame * frameBytes);
      this.frames = startFrame + frames;
      this.seal();
    } catch (error) {
      // One byte is left for the padding.
      this.frames = Math.max(startFrame, Math.floor((fstatSync(fd).size - dataOffsetBytes - 1) / frameBytes));
      this.cutBack();
      throw error;
    }
  }

  /** Puts the markers after the audio. If there is no room for them, it fails and the file stays valid. */
  finish(markers: readonly FileMarker[]): void {
    const within = markers.map((marker) => ({ ...marker, position: Math.min(marker.position, this.frames) }));
    try {
      this.seal(Buffer.concat(cueChunks(RIFF, within.filter(fitsCue))));
    } catch (error) {
      this.cutBack();
      throw error;
    } finally {
      flushFileSync(this.fd, 'data');
    }
  }

  /** Writes what follows the audio, and then the header, which so never promises more than is there. */
  seal(chunks: Buffer = Buffer.alloc(0)): void {
    writeAll(this.fd, Buffer.concat([Buffer.alloc(this.endBytes % 2), chunks]), this.endBytes);
    writeAll(this.fd, this.head(chunks.length), 0);
  }

  private get endBytes(): number {
    return this.dataOffsetBytes + this.frames * this.frameBytes;
  }

  private cutBack(): void {
    ftruncateSync(this.fd, this.endBytes + (this.endBytes % 2));
    writeAll(this.fd, this.head(0), 0);
  }

  private head(trailingBytes: number): Buffer {
    const shape = { ...this.shape, frames: this.frames };
    const long = wavFraming(shape, true).head;
    const riffBytes = Number(long.readBigUInt64LE(20)) + trailingBytes;
    if (riffBytes >= LARGEST_SIZE) {
      long.writeBigUInt64LE(BigInt(riffBytes), 20);
      return long;
    }
    const plain = wavFraming(shape).head;
    plain.writeUInt32LE(riffBytes, 4);
    const junk = chunkOf(RIFF, 'JUNK', Buffer.alloc(DS64_BODY_BYTES));
    return Buffer.concat([plain.subarray(0, 12), junk, plain.subarray(12)]);
  }
}
