import type { ChannelLevel, TakeState } from '../../streamer/index.ts';
import { count, type Words } from '../words.ts';

/** It is rounded down, and coarsely, so that it seldom changes. */
export function diskWords(seconds: number): string {
  const [unit, name] = seconds >= 7200 ? [3600, 'hour'] : seconds >= 120 ? [60, 'minute'] : [1, 'second'];
  return `${count(Math.floor(seconds / unit), name)} of disk left`;
}

export function lossWords({ losses, lostFrames }: TakeState, words: Words): string | undefined {
  if (losses === 0) return undefined;
  return `Input lost in ${count(losses, 'marked place')}, ${words.length(Math.max(1, lostFrames))} in all`;
}

/** "-12 dB and -14 dB, highest -3 dB, no clipping". */
export function levelWords(channels: readonly ChannelLevel[], words: Words, live = true): string {
  const loudest = (field: 'hold' | 'highest'): string => words.level(Math.max(0, ...channels.map((one) => one[field])));
  const clipped = channels.flatMap((channel, index) => (channel.clipped ? index + 1 : []));
  const where = channels.length > 1 ? ` in ${clipped.length > 1 ? 'channels' : 'channel'} ${clipped.join(' ')}` : '';
  const now = channels.length === 2 ? channels.map(({ hold }) => words.level(hold)).join(' and ') : loudest('hold');
  const levels = live ? `${now}, highest ${loudest('highest')}` : `${loudest('highest')} at the highest`;
  return clipped.length > 0 ? `clipped${where}, ${levels}` : `${levels}, no clipping`;
}
