// The spectra of an editor's sources. Whatever a picture asks for and is not there is scanned, on every core.

import fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { checksumOf } from '../../formats/index.ts';
import { makeRoom, type PeakLimits } from '../../peaks/index.ts';
import type { Source } from '../../sequence/index.ts';
import { identityOf } from '../../sequence/index.ts';
import { cacheFolder, causeOf, Failure, PRIVATE_FOLDER, readAt, startWorker } from '../../system/index.ts';
import {
  cellBytes,
  cellsUpTo,
  checkOf,
  type Grain,
  RADIX,
  rowBytes,
  rowOf,
  type Statistic,
  TILE_CELLS,
} from './cells.ts';

/** Changes when the layout or meaning of the cells does. */
const CACHE_VERSION = 1;
/** The finest cells are this many windows long, which keeps them to about a tenth of 16-bit audio. */
const LEAST_CELL_WINDOWS = 8;
/** The recordings' spectra take this share of a limit. The rest is for peaks, and for what effects make. */
const LIMIT_SHARE = 1 / 2;
/** Whatever the limits, there is room for about a screenful of cells. */
const FEWEST_CELLS = 512;
const MOST_THREADS = 8;
/** A thread has its next tile at hand, so that it does not wait while the interface is busy. */
const TILES_A_THREAD = 2;
const IDLE_MS = 2000;
/** A tile that is missing this often after it was written is being pushed out of the cache. */
const MOST_SCANS = 3;

export interface TileOrder {
  readonly id: number;
  /** Left out if the thread has it already. */
  readonly source?: Source;
  readonly grain: Grain;
  readonly tile: number;
  readonly path?: string;
}

export interface TileReport {
  readonly batches: readonly (readonly [row: number, bytes: Uint8Array])[];
  readonly unwritten?: boolean;
  readonly cause?: string;
}

/** The pyramid of one source at one grain. */
interface Entry {
  readonly id: number;
  readonly source: Source;
  readonly grain: Grain;
  /** Without one, its rows are in memory. */
  readonly path: string | undefined;
  readonly rows: Map<number, Int32Array>;
  readonly pending: Set<number>;
  /** For each tile, how often it has been scanned at the source's present length. */
  readonly scans: Map<number, { frames: number; times: number }>;
  readonly failures: Map<number, string>;
  hasRoom: boolean;
}

interface Thread {
  readonly worker: Worker;
  readonly tiles: [Entry, number][];
  /** The length of each source as it was sent. */
  readonly sent: Map<Entry, number>;
}

export class SpectraLibrary {
  /** All that the recordings hold, which decides how fine the cells can be. */
  samples = 0;
  /** Whether its threads give way to an interface. */
  inBackground = false;
  /** How many tiles have been scanned. */
  scanned = 0;
  private entries = new Map<string, Entry>();
  private readonly identities = new WeakMap<Source, string>();
  /** The last is taken first: it is what the latest picture lacks. */
  private wanted: [Entry, number][] = [];
  private readonly threads: Thread[] = [];
  private readonly waiters: (() => void)[] = [];
  private onDisk: boolean;
  private open: { path: string; fd: number } | undefined;
  private words = new Int32Array(0);
  private idleTimer: NodeJS.Timeout | undefined;
  private lastId = 0;

  constructor(
    private readonly limits: PeakLimits,
    private readonly onScanned: () => void = () => {},
    private readonly folder: string = join(cacheFolder(), 'peaks'),
  ) {
    this.onDisk = limits.diskBytes > 0;
  }

  /** How many tiles are waiting or being scanned. */
  get left(): number {
    return this.threads.reduce((sum, { tiles }) => sum + tiles.length, this.wanted.length);
  }

  cellFrames(size: number): number {
    const limitBytes = LIMIT_SHARE * (this.onDisk ? this.limits.diskBytes : this.limits.memoryBytes);
    const mostCells = Math.max(FEWEST_CELLS, (limitBytes / cellBytes({ size, channels: 1 })) * (1 - 1 / RADIX));
    return Math.max(LEAST_CELL_WINDOWS * size, 2 ** Math.ceil(Math.log2(this.samples / mostCells)));
  }

  /** Gives the bins of one row, lent until the next call. If it is not there, it has it scanned, and gives nothing. */
  readerOf(
    source: Source,
    size: number,
  ): (level: number, cell: number, statistic: Statistic, channel: number) => Uint8Array | undefined {
    const entry = this.entryOf(source, size);
    return (level, cell, statistic, channel) => {
      const tile = Math.floor((cell * RADIX ** level) / TILE_CELLS);
      if (entry.pending.has(tile)) return undefined;
      const failure = entry.failures.get(tile);
      if (failure) throw new Failure(failure);
      const words = this.row(entry, rowOf(entry.grain, level, cell, statistic, channel));
      if (!words) this.want(entry, tile);
      return words && new Uint8Array(words.buffer, words.byteOffset + 4, size / 2 + 1);
    };
  }

  /** Settles when another tile has been scanned. */
  next(): Promise<void> {
    return new Promise((resolve) => (this.left > 0 ? this.waiters.push(resolve) : resolve()));
  }

  close(): void {
    clearTimeout(this.idleTimer);
    this.wanted = [];
    for (const { worker } of this.threads.splice(0)) void worker.removeAllListeners('message').terminate();
    for (const resolve of this.waiters.splice(0)) resolve();
    this.closeFile();
  }

  private entryOf(source: Source, size: number): Entry {
    const identity = this.identities.get(source) ?? identityOf(source);
    this.identities.set(source, identity);
    const cellFrames = this.cellFrames(size);
    const key = `${CACHE_VERSION} ${identity} ${source.channels} ${size} ${cellFrames}`;
    let entry = this.entries.get(key);
    if (entry?.source !== source && (entry?.source.frames ?? 0) <= source.frames && !entry?.pending.size) {
      const name = checksumOf(key);
      const grain = { size, cellFrames, channels: source.channels, seed: Number.parseInt(name.slice(0, 7), 16) };
      // With the same ending as peak files, it shares their limit.
      const path = this.onDisk ? join(this.folder, `${name}.spectra.peaks`) : undefined;
      const state = {
        rows: entry?.rows ?? new Map(),
        pending: new Set<number>(),
        scans: new Map(),
        failures: new Map(),
      };
      entry = { id: ++this.lastId, source, grain, path, ...state, hasRoom: false };
    }
    this.entries.delete(key);
    this.entries.set(key, entry as Entry);
    return entry as Entry;
  }

  private row({ path, grain, rows }: Entry, row: number): Int32Array | undefined {
    if (!path) return rows.get(row);
    const bytes = rowBytes(grain.size);
    if (this.words.byteLength !== bytes) this.words = new Int32Array(bytes / 4);
    try {
      if (this.open?.path !== path) {
        this.closeFile();
        this.open = { path, fd: fs.openSync(path, 'r') };
        fs.futimesSync(this.open.fd, new Date(), new Date());
      }
      const isWhole = readAt(this.open.fd, new Uint8Array(this.words.buffer), row * bytes) === bytes;
      return isWhole && this.words[0] === checkOf(grain.seed ^ row, this.words) ? this.words : undefined;
    } catch {
      return undefined;
    }
  }

  private closeFile(): void {
    if (this.open) fs.closeSync(this.open.fd);
    this.open = undefined;
  }

  private want(entry: Entry, tile: number): void {
    const { frames } = entry.source;
    const before = entry.scans.get(tile);
    const times = before?.frames === frames ? before.times + 1 : 1;
    entry.scans.set(tile, { frames, times });
    if (times > MOST_SCANS) this.leaveDisk();
    entry.pending.add(tile);
    this.wanted.push([entry, tile]);
    this.dispatch();
  }

  private leaveDisk(): void {
    if (!this.onDisk) return;
    this.onDisk = false;
    this.entries = new Map();
    this.wanted = [];
  }

  private dispatch(): void {
    clearTimeout(this.idleTimer);
    while (this.wanted.length > 0) {
      const isFull = this.threads.length >= Math.min(MOST_THREADS, availableParallelism());
      const thread =
        this.threads.find(({ tiles }) => tiles.length < (isFull ? TILES_A_THREAD : 1)) ??
        (isFull ? undefined : this.startThread());
      if (!thread) return;
      const [entry, tile] = this.wanted.pop() as [Entry, number];
      const { id, source, grain, path } = entry;
      if (!entry.hasRoom) this.makeRoomFor(entry);
      const order: TileOrder = {
        id,
        source: thread.sent.get(entry) === source.frames ? undefined : source,
        grain,
        tile,
        path,
      };
      thread.sent.set(entry, source.frames);
      thread.tiles.push([entry, tile]);
      thread.worker.ref();
      thread.worker.postMessage(order);
    }
    if (this.left === 0) this.idleTimer = setTimeout(() => this.close(), IDLE_MS).unref();
  }

  private makeRoomFor(entry: Entry): void {
    const { path, source, grain } = entry;
    const { folder, limits } = this;
    const neededBytes = cellsUpTo(Math.floor(source.frames / grain.cellFrames)) * cellBytes(grain);
    entry.hasRoom = true;
    if (path) {
      try {
        fs.mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER });
        makeRoom({ folder, limitBytes: limits.diskBytes }, path, neededBytes);
      } catch {
        // The thread finds that it cannot write either, and says so.
      }
      return;
    }
    let totalBytes = neededBytes;
    for (const other of [...this.entries.values()].reverse()) {
      totalBytes += other.rows.size * rowBytes(other.grain.size);
      // What the picture in hand needs stays, or it could never be finished.
      if (
        totalBytes > limits.memoryBytes &&
        other.grain.size + other.grain.cellFrames !== grain.size + grain.cellFrames
      )
        other.rows.clear();
    }
  }

  private startThread(): Thread {
    const thread: Thread = {
      worker: startWorker('spectra', {
        workerData: { inBackground: this.inBackground },
      }),
      tiles: [],
      sent: new Map(),
    };
    thread.worker.on('message', (report: TileReport) => this.finish(thread, report));
    thread.worker.on('error', (error) => {
      this.threads.splice(this.threads.indexOf(thread), 1);
      while (thread.tiles.length > 0)
        this.finish(thread, { batches: [], cause: `Cannot scan the spectra: ${causeOf(error)}` });
    });
    this.threads.push(thread);
    return thread;
  }

  private finish({ tiles, worker }: Thread, { batches, unwritten, cause }: TileReport): void {
    const [entry, tile] = tiles.shift() as [Entry, number];
    const words = rowBytes(entry.grain.size) / 4;
    for (const [row, { buffer }] of batches)
      for (let at = 0; at < buffer.byteLength / 4; at += words)
        entry.rows.set(row + at / words, new Int32Array(buffer, 4 * at, words));
    entry.pending.delete(tile);
    if (cause) entry.failures.set(tile, cause);
    if (unwritten) this.leaveDisk();
    // The file may have been removed and made anew.
    this.closeFile();
    this.scanned++;
    if (tiles.length === 0) worker.unref();
    this.dispatch();
    for (const resolve of this.waiters.splice(0)) resolve();
    this.onScanned();
  }
}
