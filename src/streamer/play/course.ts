import type { Range } from '../../project/index.ts';

/**
 * The way that playback takes through a project. Streams know nothing of it: they count *steps*, which only rise, so
 * reading ahead works the same round a loop and backwards.
 *
 * Forwards, a step of the first lap is its frame. Backwards, it is minus the frame after it.
 */
export interface Course extends Range {
  /** How often the range is played: 1, more, or Infinity. Backwards it is once. */
  readonly laps: number;
  readonly backwards: boolean;
}

function loops({ laps, backwards, from, to }: Course): boolean {
  return laps > 1 && !backwards && to > from;
}

export function lastStep(course: Course): number {
  const { from, to, laps, backwards } = course;
  return backwards ? -from : loops(course) ? to + (laps - 1) * (to - from) : to;
}

/** The place in the project that a step starts from. */
export function frameOfStep(course: Course, step: number): number {
  const { from, to, backwards } = course;
  if (backwards) return 0 - step;
  if (!loops(course) || step < to) return step;
  return step >= lastStep(course) ? to : from + ((step - from) % (to - from));
}

/** The step that starts from `frame`. In a loop, it is the first such from `earliest` on. */
export function stepOfFrame(course: Course, frame: number, earliest = frame): number {
  const { from, to, backwards } = course;
  if (backwards) return -frame;
  if (!loops(course) || frame < from) return frame;
  const step = Math.min(frame, to);
  return step + Math.max(0, Math.ceil((earliest - step) / (to - from))) * (to - from);
}

/** The frames of the next steps, as far as they lie in one row. It is empty at the end of the course. */
export function rangeOfSteps(course: Course, step: number, mostSteps: number): Range {
  const frame = frameOfStep(course, step);
  const frames = Math.max(0, Math.min(mostSteps, course.backwards ? frame - course.from : course.to - frame));
  return course.backwards ? { from: frame - frames, to: frame } : { from: frame, to: frame + frames };
}
