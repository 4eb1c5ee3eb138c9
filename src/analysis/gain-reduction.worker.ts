import { readTrack } from '../render/index.ts';
import { serveTask } from '../system/index.ts';
import type { GainReduction, ReductionRequest } from './gain-reduction.ts';

const STEP_SECONDS = 0.01;
/** A gate that shuts altogether counts as this much. */
const MOST_DB = 90;

await serveTask<ReductionRequest, GainReduction | undefined>(
  ({ before, after, sampleRate, range, channel, makeup }) => {
    const stepFrames = Math.ceil(STEP_SECONDS * sampleRate);
    const buffer = new Float64Array(stepFrames * before.channels);
    const reductionDb = (was: number, is: number): number =>
      Math.max(0, Math.min(MOST_DB, 10 * Math.log10((was * makeup ** 2) / is)));
    let [mostDb, allBefore, allAfter] = [0, 0, 0];
    for (let at = range.from; at < range.to; at += stepFrames) {
      const samples = buffer.subarray(0, (range.to - at) * before.channels);
      const [was, is] = [before, after].map((track) => {
        readTrack(track, at, samples);
        const counts = (i: number): boolean => channel === undefined || i % track.channels === channel;
        return samples.reduce((energy, sample, i) => (counts(i) ? energy + sample * sample : energy), 0);
      });
      if (was > 0) mostDb = Math.max(mostDb, reductionDb(was, is));
      [allBefore, allAfter] = [allBefore + was, allAfter + is];
    }
    return allBefore > 0 ? { mostDb, averageDb: reductionDb(allBefore, allAfter) } : undefined;
  },
);
