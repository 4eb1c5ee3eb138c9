import { parentPort } from 'node:worker_threads';
import { causeOf } from '../../system/index.ts';
import { type Assignment, CLAIMED, doPart, MOST_AHEAD, type PartReport, USED } from './parts.ts';

const post = (report: PartReport): void => parentPort?.postMessage(report);

parentPort?.on('message', (assignment: Assignment) => {
  const { id, parts, counters } = assignment;
  for (let part = Atomics.add(counters, CLAIMED, 1); part < parts; part = Atomics.add(counters, CLAIMED, 1)) {
    for (let used = Atomics.load(counters, USED); part >= used + MOST_AHEAD; used = Atomics.load(counters, USED)) {
      Atomics.wait(counters, USED, used);
    }
    try {
      post({ id, part, result: doPart(assignment, part) });
    } catch (error) {
      post({ id, part, cause: causeOf(error) });
    }
  }
});
