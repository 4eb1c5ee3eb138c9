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
const CUE_POINT_BYTES = 24;
/** No header of a take is longer. It is one page, which a kill cannot tear. */
export const TAKE_HEADER_BYTES = 4096;
const MARKER_ROOM_BYTES = TAKE_HEADER_BYTES - 128;
/** As many as have room with the shortest of names. */
const MOST_MARKERS_IN_HEADER = 100;

/** The chunks for as many of the markers as fit in the header, and JUNK in the rest of their room. */
function markerRoomOf(markers: readonly FileMarker[]): Buffer {
  for (const fitting = markers.filter(fitsCue).slice(0, MOST_MARKERS_IN_HEADER); ; fitting.pop()) {
    const chunks = Buffer.concat(cueChunks(RIFF, fitting));
    const spareBytes = MARKER_ROOM_BYTES - chunks.length - 8;
    if (spareBytes >= 0) return Buffer.concat([chunks, chunkOf(RIFF, 'JUNK', Buffer.alloc(spareBytes))]);
  }
}

/** A marker may be ahead of what has reached the file, and readers drop one that lies past the end. */
function heldWithin(room: Uint8Array, frames: number): Buffer {
  const bytes = Buffer.from(room);
  const count = bytes.toString('latin1', 0, 4) === 'cue ' ? Math.min(bytes.readUInt32LE(8), MOST_MARKERS_IN_HEADER) : 0;
  for (let point = 12; point < 12 + count * CUE_POINT_BYTES; point += CUE_POINT_BYTES) {
    for (const at of [point + 4, point + 20]) bytes.writeUInt32LE(Math.min(frames, bytes.readUInt32LE(at)), at);
  }
  return bytes;
}

function emptyMarkerRoom(): Uint8Array {
  const room = new Uint8Array(new SharedArrayBuffer(MARKER_ROOM_BYTES));
  room.set(markerRoomOf([]));
  return room;
}

/**
 * A WAV file that is valid after every write. A JUNK chunk keeps room for the sizes that it needs past 4 GiB, where
 * it becomes RF64 with no audio moved. Another keeps room for its markers until it ends, so that a killed take has them.
 */
export class TakeFile implements Medium {
  readonly dataOffsetBytes: number;
  private readonly frameBytes: number;

  constructor(
    private readonly fd: number,
    private readonly shape: StreamShape,
    /** How many the file holds. */
    public frames = 0,
    /** That part of the header. It is shared with any other thread that writes the file. */
    readonly markerRoom: Uint8Array = emptyMarkerRoom(),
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

  /** Puts the markers in the header, and leaves the rest of that to whoever writes the audio. */
  mark(markers: readonly FileMarker[]): void {
    const room = markerRoomOf(markers);
    this.markerRoom.set(room);
    const frames = Math.max(0, Math.floor((fstatSync(this.fd).size - this.dataOffsetBytes) / this.frameBytes));
    writeAll(this.fd, heldWithin(room, frames), this.dataOffsetBytes - 8 - room.length);
  }

  /** Puts the markers after the audio. If there is no room for them, it fails and the file stays valid. */
  finish(markers: readonly FileMarker[]): void {
    const within = markers.map((marker) => ({ ...marker, position: Math.min(marker.position, this.frames) }));
    try {
      this.markerRoom.set(markerRoomOf([]));
      this.seal(Buffer.concat(cueChunks(RIFF, within.filter(fitsCue))));
    } catch (error) {
      this.markerRoom.set(markerRoomOf(within));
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
    const riffBytes = Number(long.readBigUInt64LE(20)) + MARKER_ROOM_BYTES + trailingBytes;
    const withRoom = (head: Buffer): Buffer =>
      Buffer.concat([head.subarray(0, -8), heldWithin(this.markerRoom, this.frames), head.subarray(-8)]);
    if (riffBytes >= LARGEST_SIZE) {
      long.writeBigUInt64LE(BigInt(riffBytes), 20);
      return withRoom(long);
    }
    const plain = wavFraming(shape).head;
    plain.writeUInt32LE(riffBytes, 4);
    const junk = chunkOf(RIFF, 'JUNK', Buffer.alloc(DS64_BODY_BYTES));
    return withRoom(Buffer.concat([plain.subarray(0, 12), junk, plain.subarray(12)]));
  }
}
