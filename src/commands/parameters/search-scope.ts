// What searches and measurements act on, and the settings that say what a silence is.

import type { Criteria, Steps, Survey } from '../../analysis/index.ts';
import { floorCriteria } from '../../analysis/index.ts';
import type { Editor, Setting, ValueType } from '../../editor/index.ts';
import { duration, level } from '../../editor/index.ts';
import type { Track } from '../../project/index.ts';
import { type Range, trackFrames } from '../../project/index.ts';
import { Failure } from '../../system/index.ts';

const USUAL_THRESHOLD = '-40dB';

function isAuto(text: string): boolean {
  return text.trim().toLowerCase() === 'auto';
}

/** A level, or `auto` for the one just above the track's own noise floor. */
export type Threshold = number | 'auto';

export const thresholdLevel: ValueType<Threshold> = {
  ...level,
  step: (text, direction) => (isAuto(text) ? USUAL_THRESHOLD : (level.step?.(text, direction) ?? text)),
  parse(text, context) {
    if (isAuto(text)) return 'auto';
    if (/\d|inf|∞/i.test(text)) return level.parse(text, context);
    throw new Failure(`${text} is not a threshold. Write it as -50, -50dB or auto`);
  },
};

export const silenceLevel: Setting<Threshold> = {
  name: 'silence-level',
  help: 'The peak level that a silence stays below, or auto, when going to or listing silences and sounds',
  type: thresholdLevel,
  fallback: USUAL_THRESHOLD,
};

export const silenceLength: Setting<number> = {
  name: 'silence-length',
  help: 'The shortest silence that counts as one; a shorter pause is part of its sound',
  type: duration,
  fallback: '300ms',
};

/** Criteria as the user gives them. */
export interface Asked {
  readonly threshold: Threshold;
  readonly minFrames: number;
}

/** `Scanning.search` by some criteria, which for a threshold of `auto` it first takes from the track. */
export function searchBy<Found, Result>(
  editor: Editor,
  { threshold, minFrames }: Asked,
  range: Range,
  begin: (survey: Survey, criteria: Criteria) => Steps<Found>,
  then: (found: Found, criteria: Criteria) => Result,
  track?: Track,
): Result | Promise<Result> {
  function* steps(survey: Survey): Steps<[Found, Criteria]> {
    const levels = threshold === 'auto' ? yield* floorCriteria(survey, editor.project.sampleRate) : { threshold };
    const criteria = { ...levels, minFrames };
    return [yield* begin(survey, criteria), criteria];
  }
  return editor.scanning.search(range, steps, (result) => then(...result), track);
}

/** What ends the outcome of a search that found no silence. */
export function autoHint(wasAuto: boolean): string {
  return wasAuto ? '' : '. Try --threshold auto';
}

/** What a question is about: the selection, or without one, all of the current track. */
export function scopeOf({ range, track }: Editor): Range {
  const to = trackFrames(track);
  if (!range && to === 0) throw new Failure(`${track.name} is empty`);
  return range ?? { from: 0, to };
}

/** "channel 2", "channels 1 and 3". */
export function channelWords(channels: readonly number[]): string {
  if (channels.length > 4) return `${channels.length} channels`;
  const numbers = channels.map((channel) => channel + 1);
  return numbers.length === 1
    ? `channel ${numbers[0]}`
    : `channels ${numbers.slice(0, -1).join(' ')} and ${numbers.at(-1)}`;
}
