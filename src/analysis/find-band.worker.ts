import { serveTask } from '../system/index.ts';
import { type BandRequest, findRises, type Rise } from './bands.ts';

// Searches the stretches that no other thread has claimed, and hands over the rises of each.
serveTask<BandRequest, void, [number, Rise[]]>(({ track, criteria, stretches, claimed }, reporter) => {
  for (let index = Atomics.add(claimed, 0, 1); index < stretches.length; index = Atomics.add(claimed, 0, 1)) {
    const { from, to } = stretches[index];
    const steps = findRises(track, { from, to }, criteria);
    let step = steps.next();
    for (; !step.done; step = steps.next())
      reporter.progress((index + (step.value - from) / (to - from)) / stretches.length);
    reporter.emit([index, step.value]);
  }
});
