// Scans the tiles of spectra that it is sent, into their file or else back to its owner.

import fs from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import type { Readable } from '../../dsp/fourier/index.ts';
import { causeOf, lowerThreadPriority, PRIVATE_FILE, writeAll } from '../../system/index.ts';
import { readingAhead, sourceAudio } from './audio.ts';
import { rowBytes } from './cells.ts';
import type { TileOrder, TileReport } from './library.ts';
import { scanTile } from './scan.ts';

if (workerData.inBackground) lowerThreadPriority();

const sources = new Map<number, Readable>();

function scan({ id, source, grain, tile, path }: TileOrder): TileReport {
  if (source) sources.set(id, sourceAudio(source));
  const batches: [number, Uint8Array][] = [];
  let unwritten = false;
  const write = (row: number, bytes: Uint8Array): void => {
    if (!path) return void batches.push([row, bytes.slice()]);
    let fd: number | undefined;
    try {
      fd = fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_CREAT, PRIVATE_FILE);
      writeAll(fd, bytes, row * rowBytes(grain.size));
    } catch {
      unwritten = true;
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  };
  try {
    scanTile(readingAhead(sources.get(id) as Readable, grain.channels), grain, tile, write);
    return { batches, unwritten };
  } catch (error) {
    return { batches: [], cause: causeOf(error) };
  }
}

parentPort?.on('message', (order: TileOrder) => parentPort?.postMessage(scan(order)));
