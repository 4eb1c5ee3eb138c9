// What searches and measurements act on, and the settings that say what a silence is.
import type { Editor, Setting } from '../../editor/index.ts';
import { duration, level } from '../../editor/index.ts';
import { type Range, trackFrames } from '../../project/index.ts';
import { Failure } from '../../system/index.ts';

export const silenceLevel: Setting<number> = {
  name: 'silence-level',
  help: 'The peak level that a silence stays below, when going to or listing silences and sounds',
  type: level,
  fallback: '-40dB',
};

export const silenceLength: Setting<number> = {
  name: 'silence-length',
  help: 'The shortest silence that counts as one; a shorter pause is part of its sound',
  type: duration,
  fallback: '300ms',
};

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
