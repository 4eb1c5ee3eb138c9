import { closeSync, existsSync, openSync, rmSync } from 'node:fs';
import { join, parse } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type FileMarker, frameBytes } from '../../formats/index.ts';
import {
  attempt,
  causeOf,
  copyWhole,
  flushFile,
  guardWrite,
  makeFolder,
  markAsRecording,
  optional,
  PRIVATE_FOLDER,
  pathOfOpenFile,
  startWorker,
  syncFolder,
  writeAll,
} from '../../system/index.ts';
import { RequestPool, type SharedPool } from '../io/request-pool.ts';
import { WriteStream } from '../io/write-stream.ts';
import type { StreamShape } from '../remote/wav-stream.ts';
import { TakeFile } from './take-file.ts';

export interface TakeServerData {
  readonly pool: SharedPool;
  readonly fd: number;
  readonly shape: StreamShape;
  readonly markerRoom: Uint8Array;
}

/** Why a write failed, or, once the file is closed, how many frames it holds. */
export type FromTakeServer = { readonly cause: string } | { readonly frames: number };

const WRITE_BEHIND_SECONDS = 10;
const POOL_BLOCKS = 256;
const RETRY_MS = 2;
const SYNC_EVERY_MS = 1000;
const RESERVE_BYTES = 2 ** 16;

/**
 * Holds a little of the disk in a file with no name. It is given up when the take ends, so that one which has filled
 * the disk still has room for its markers, and an editor for the step that takes it in.
 */
function reserveBeside(path: string): number | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(`${path}.reserve`, 'wx');
    rmSync(`${path}.reserve`);
    writeAll(fd, Buffer.alloc(RESERVE_BYTES));
  } catch {
    // The take matters more.
  }
  return fd;
}

/** The way from a recorder to its file, through an I/O server. `write` never waits, and loses nothing. */
export class TakeWriter {
  /** How much is waiting because the stream has no room for it. The caller keeps it within bounds. */
  backlogBytes = 0;
  private readonly fd: number;
  private readonly reserve: number | undefined;
  private readonly file: TakeFile;
  private readonly unmark: () => void;
  private readonly stream: WriteStream;
  private readonly backlog: Uint8Array[] = [];
  private readonly closed: Promise<number | undefined>;
  private draining: Promise<void> | undefined;
  private syncing: Promise<void> | undefined;
  private readonly syncTimer: NodeJS.Timeout;
  private failed = false;
  private isFinished = false;

  /** A file that is replaced is unlinked and not emptied, since an editor may be reading it. */
  constructor(
    public path: string,
    shape: StreamShape,
    replace: boolean,
    private readonly listener: { onFailure(cause: string): void; onRoom(): void },
  ) {
    this.fd = attempt(`Cannot write ${path}`, () => {
      if (replace) guardWrite(path, true);
      if (replace) rmSync(path, { force: true });
      return openSync(path, 'wx+');
    });
    this.file = new TakeFile(this.fd, shape);
    try {
      this.file.seal();
    } catch (error) {
      this.fail(causeOf(error));
    }
    this.unmark = markAsRecording(this.fd);
    this.reserve = reserveBeside(path);
    const pool = RequestPool.create(4 * POOL_BLOCKS, POOL_BLOCKS);
    const workerData: TakeServerData = { pool: pool.shared, fd: this.fd, shape, markerRoom: this.file.markerRoom };
    const server = startWorker('take-server', { workerData });
    this.closed = new Promise<number | undefined>((resolve) => {
      server.on('message', (news: FromTakeServer) => ('cause' in news ? this.fail(news.cause) : resolve(news.frames)));
      server.on('error', (error) => resolve(void this.fail(causeOf(error))));
    }).finally(() => server.terminate());
    this.stream = new WriteStream(pool, {
      source: 1,
      frameBytes: frameBytes({ encoding: shape.format, channels: shape.channels }),
      framesPerSecond: shape.sampleRate,
      startFrame: 0,
      prefetchSeconds: WRITE_BEHIND_SECONDS,
      maxBlocks: POOL_BLOCKS / 2,
    });
    this.syncTimer = setInterval(() => this.sync(), SYNC_EVERY_MS);
  }

  write(bytes: Uint8Array): void {
    this.backlog.push(bytes);
    this.backlogBytes += bytes.length;
    if (!this.pump()) this.draining ??= this.drain();
  }

  mark(markers: readonly FileMarker[]): void {
    // The note has them too, and a disk that fails is found out by the audio.
    if (!this.isFinished) optional(() => this.file.mark(markers));
  }

  /** Follows the file if it has been moved. Says whether it still has a name. */
  locate(): boolean {
    const path = this.isFinished ? this.path : pathOfOpenFile(this.fd, this.path);
    this.path = path ?? this.path;
    return path !== undefined;
  }

  /** Writes out everything, and returns how many frames the file holds. With none, it removes the file. */
  async finish(markers: readonly FileMarker[]): Promise<number> {
    await this.draining;
    this.stream.destroy();
    const frames = await this.closed;
    clearInterval(this.syncTimer);
    await this.syncing;
    if (this.reserve !== undefined) closeSync(this.reserve);
    const hasName = this.locate();
    this.isFinished = true;
    try {
      this.file.frames = frames ?? 0;
      if (frames) this.file.finish(markers);
      else if (frames === 0 && hasName) rmSync(this.path);
    } catch (error) {
      this.fail(causeOf(error));
    }
    if (frames !== 0 && !hasName) await this.writeBack().catch((error: unknown) => this.fail(causeOf(error)));
    closeSync(this.fd);
    this.unmark();
    return frames ?? this.stream.position;
  }

  /** Copies a file that was deleted or replaced during the take to its old name, or beside what has that now. */
  private async writeBack(): Promise<void> {
    const { dir, name, ext } = parse(this.path);
    makeFolder(dir, PRIVATE_FOLDER);
    for (let number = 2; existsSync(this.path); number++) this.path = join(dir, `${name}-${number}${ext}`);
    await copyWhole(this.fd, this.path);
    syncFolder(dir);
  }

  /** A flush can take seconds. Beside the server, it holds up no write, and so adds nothing to what a kill costs. */
  private sync(): void {
    this.syncing ??= flushFile(this.fd, 'data')
      .catch((error: unknown) => this.fail(causeOf(error)))
      .finally(() => {
        this.syncing = undefined;
      });
  }

  /** Says whether the backlog is done with. */
  private pump(): boolean {
    const { backlog, stream } = this;
    stream.poll();
    while (backlog.length > 0 && stream.available > 0) {
      const taken = stream.write(backlog[0]);
      this.backlogBytes -= taken;
      backlog[0] = backlog[0].subarray(taken);
      if (backlog[0].length === 0) backlog.shift();
    }
    return backlog.length === 0 || this.failed;
  }

  private async drain(): Promise<void> {
    do await sleep(RETRY_MS);
    while (!this.pump());
    this.draining = undefined;
    this.listener.onRoom();
  }

  private fail(cause: string): void {
    if (!this.failed) this.listener.onFailure(`Cannot write ${this.path}: ${cause}`);
    this.failed = true;
  }
}
