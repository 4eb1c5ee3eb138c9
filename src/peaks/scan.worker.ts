import { parentPort, workerData } from 'node:worker_threads';
import { causeOf } from '../system/index.ts';
import { Reducer } from './reduce.ts';
import { type ScanJob, scan } from './scan.ts';

// Scans several sources a tile each in turn, so that all tracks fill in together. Posts the cause of each failure.
const reducer = new Reducer();
const scans = new Set((workerData as ScanJob[]).map((job) => scan(job, reducer)));
while (scans.size > 0) {
  for (const steps of scans) {
    try {
      if (steps.next().done) scans.delete(steps);
    } catch (error) {
      scans.delete(steps);
      parentPort?.postMessage(causeOf(error));
    }
  }
}
