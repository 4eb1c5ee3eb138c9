import { parentPort, workerData } from 'node:worker_threads';
import type { ScanJob } from '../peaks/index.ts';
import { Reducer, scan } from '../peaks/index.ts';
import { causeOf, endThread, lowerThreadPriority } from '../system/index.ts';
import { scannableOf } from './source-peaks.ts';
import type { Source } from './tree.ts';

/** Each scan that is under way has its peak file open. */
const MOST_AT_ONCE = 16;

lowerThreadPriority();

// Scans several sources a tile each in turn, so that all tracks fill in together. Posts the cause of each failure.
const reducer = new Reducer();
const scans = new Map(
  (workerData as ScanJob<Source>[]).map((job, index) => [index, scan({ ...job, pcm: scannableOf(job.pcm) }, reducer)]),
);
while (scans.size > 0) {
  let turns = 0;
  for (const [index, steps] of scans) {
    if (turns++ === MOST_AT_ONCE) break;
    try {
      if (steps.next().done) scans.delete(index);
    } catch (error) {
      scans.delete(index);
      parentPort?.postMessage({ index, cause: causeOf(error) });
    }
  }
}
endThread();
