// Tells a machine that was starved from a program that lost a sample.
import { Worker } from 'node:worker_threads';
import { afterAll, beforeEach } from 'vitest';

/** The shortest buffer between trimbin and a test's sound server lasts about this long. */
const STALL_MS = 20;
const STARVED = 'The machine was starved';

// A thread that does nothing but sleep. If it wakes late, no program could have been on time.
const lastStall = new Float64Array(new SharedArrayBuffer(16));
const watchdog = new Worker(
  `const { workerData: lastStall } = require('node:worker_threads');
  const bed = new Int32Array(new SharedArrayBuffer(4));
  for (let before = Date.now(); ; ) {
    Atomics.wait(bed, 0, 0, 4);
    const now = Date.now();
    if (now - before > 4 + ${STALL_MS}) lastStall.set([now, now - before]);
    before = now;
  }`,
  { eval: true, workerData: lastStall },
);
watchdog.unref();
afterAll(() => watchdog.terminate());

beforeEach(({ onTestFailed }) => {
  const startMs = Date.now();
  onTestFailed(({ task }) => {
    const [atMs, lengthMs] = lastStall;
    if (atMs >= startMs) task.result.errors.at(-1).message += `\n${STARVED} for ${lengthMs} ms meanwhile`;
  });
});

/** For tests of sound in real time: a failure is tried again only if the whole machine stalled during that try. */
export const REAL_TIME = { retry: { count: 5, condition: new RegExp(STARVED) } };
