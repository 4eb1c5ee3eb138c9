// Putting audio together from other audio, channel by channel or under fades, as recipes.

import type { Layer, Mix } from '../dsp/index.ts';
import { recipeOf } from '../dsp/index.ts';
import { derive } from './derived.ts';
import { framesOf, inRow, sequenceOf, slice } from './sequence.ts';
import type { Sequence } from './tree.ts';

type Route = Layer['routes'][number];

/** Each of some channels to its own place, from an input whose first channel is `first`. */
function straightRoutes(channels: number, first = 0): Route[] {
  return Array.from({ length: channels }, (_, channel) => [first + channel, channel, 1]);
}

/** The sum of layers of inputs that lie side by side. `origin` is the frame from which the layers' times count. */
export function mixed(inputs: readonly Sequence[], settings: Mix, sampleRate: number, origin = 0): Sequence {
  return sequenceOf(derive(recipeOf('mix', settings), inputs, sampleRate, origin));
}

/** `dry`, with one of its channels taken from `wet`, which has the same shape. */
export function withChannelOf(wet: Sequence, dry: Sequence, channel: number, sampleRate: number): Sequence {
  const { channels } = dry;
  const routes = straightRoutes(channels).with(channel, [channels + channel, channel, 1]);
  return mixed([dry, wet], { channels, layers: [{ routes }] }, sampleRate);
}

/** Goes from the one to the other in a straight line. They have the same shape. */
function crossing(from: Sequence, to: Sequence, sampleRate: number): Sequence {
  const { channels } = from;
  const [first, last] = [-1, framesOf(from)];
  const layers: Layer[] = [
    { routes: straightRoutes(channels), ramps: [{ shape: 'linear', silentAt: last, fullAt: first }] },
    { routes: straightRoutes(channels, channels), ramps: [{ shape: 'linear', silentAt: first, fullAt: last }] },
  ];
  return mixed([from, to], { channels, layers }, sampleRate);
}

/** How many frames at each end of processed audio lead from and to the audio as it was. */
export interface Blend {
  readonly inFrames: number;
  readonly outFrames: number;
}

/** `wet`, starting as `dry` starts and ending as it ends. Their lengths may differ. */
export function blended(wet: Sequence, dry: Sequence, blend: Blend, sampleRate: number): Sequence {
  const [wetEnd, dryEnd] = [framesOf(wet), framesOf(dry)];
  const room = Math.floor(Math.min(wetEnd, dryEnd) / (blend.inFrames > 0 && blend.outFrames > 0 ? 2 : 1));
  const [head, tail] = [Math.min(room, blend.inFrames), Math.min(room, blend.outFrames)];
  const parts = [slice(wet, head, wetEnd - tail)];
  if (head > 0) parts.unshift(crossing(slice(dry, 0, head), slice(wet, 0, head), sampleRate));
  if (tail > 0) parts.push(crossing(slice(wet, wetEnd - tail, wetEnd), slice(dry, dryEnd - tail, dryEnd), sampleRate));
  return inRow(...parts);
}

/** Audio from its last frame to its first. */
export function reversed(sequence: Sequence, sampleRate: number): Sequence {
  return sequenceOf(derive(recipeOf('reverse', {}), [sequence], sampleRate));
}
