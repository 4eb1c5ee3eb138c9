// Going from peak to peak. A peak is the highest sample of a burst of samples that reach a level.
import { trackFrames } from '../project/index.ts';
import { findLoudest, type Loudest } from './levels.ts';
import { type Criteria, findNext, findPrevious } from './search.ts';
import type { Steps, Survey } from './survey.ts';

/** The first peak after `frame`, or the last before it. */
export function* findPeak(
  survey: Survey,
  frame: number,
  forwards: boolean,
  criteria: Criteria,
): Steps<Loudest | undefined> {
  // The burst that the frame is in may have its peak on either side.
  const around = yield* findPrevious(survey, 'sound', Math.min(frame + 1, trackFrames(survey.track)), criteria);
  const near = around && (yield* findLoudest(survey, around));
  if (near && (forwards ? near.frame > frame : near.frame < frame)) return near;
  const burst = forwards
    ? yield* findNext(survey, 'sound', frame, criteria)
    : around && (yield* findPrevious(survey, 'sound', around.from, criteria));
  return burst && (yield* findLoudest(survey, burst));
}
