import { fdatasyncSync, fstatSync, ftruncateSync } from 'node:fs';
import { type FileMarker, frameBytes, wavFraming } from '../../formats/index.ts';
import { writeAll } from '../../system/index.ts';
import type { Medium } from '../io/io-server.ts';
import type { StreamShape } from '../remote/wav-stream.ts';

const LARGEST_SIZE = 0xffffffff;
const DS64_BODY_BYTES = 28;

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value, 4 * index);
  return bytes;
}

function chunk(id: string, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(id), words(body.length), body, Buffer.alloc(body.length % 2)]);
}

/** A cue point's position has 32 bits, so one past that is left out. */
function cueChunks(markers: readonly FileMarker[]): Buffer {
  const kept = markers.filter(({ position }) => position <= LARGEST_SIZE);
  if (kept.length === 0) return Buffer.alloc(0);
  const points = kept.flatMap(({ position }, i) => [
    words(i + 1, position),
    Buffer.from('data'),
    words(0, 0, position),
  ]);
  const labels = kept.map(({ name }, i) => chunk('labl', words(i + 1), Buffer.from(`${name}\0`)));
  return Buffer.concat([chunk('cue ', words(kept.length), ...points), chunk('LIST', Buffer.from('adtl'), ...labels)]);
}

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
    try {
      this.seal(cueChunks(markers.map((marker) => ({ ...marker, position: Math.min(marker.position, this.frames) }))));
    } catch (error) {
      this.cutBack();
      throw error;
    } finally {
      fdatasyncSync(this.fd);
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
    const junk = chunk('JUNK', Buffer.alloc(DS64_BODY_BYTES));
    return Buffer.concat([
      Buffer.from('RIFF'),
      words(riffBytes),
      Buffer.from('WAVE'),
      junk,
      wavFraming(shape).head.subarray(12),
    ]);
  }
}
