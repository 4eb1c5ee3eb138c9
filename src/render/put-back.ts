// Puts stored results back under the clips that they were made from.

import type { Clip, Retiming, Side, Timeline, Voice } from '../project/index.ts';
import {
  exchanged,
  growthOf,
  retimeClip,
  retimePosition,
  ripple,
  routingOf,
  withOwnChannel,
  withRetimedWords,
} from '../project/index.ts';
import type { Blend, Sequence } from '../sequence/index.ts';
import { blended, framesOf, inRow, silence, slice, withChannelOf } from '../sequence/index.ts';
import type { Layout } from './lanes.ts';
/** How a result meets the audio around it. */
export interface Joining {
  readonly sampleRate: number;
  readonly blendOf: (voice: Voice) => Blend;
  /** What is to lie hidden beyond an edge that the effect covered. Untreated audio must not. */
  readonly handleOf?: (voice: Voice, side: Side) => Sequence | undefined;
  /** The one channel of the track that takes the result, which is as long as before. */
  readonly channel?: number;
}

/** The clips of a layout, one at a time, with rendered lanes in place of their samples. */
export function* refilledClips(
  { members, range }: Layout,
  lanes: readonly Sequence[],
  retiming: Retiming,
  { sampleRate, blendOf, handleOf, channel }: Joining,
): Generator<Clip> {
  for (const { voice, span } of members) {
    const moved = retimeClip(voice, retiming);
    if (moved.frames === 0) continue;
    if (!span || (channel !== undefined && routingOf(moved)[channel] < 0)) {
      yield moved;
      continue;
    }
    const own = (audio: Sequence): Clip =>
      channel === undefined
        ? { ...moved, sequence: audio }
        : withOwnChannel({ ...moved, sequence: audio }, channel, sampleRate);
    const { sequence, routing } = own(voice.clip.sequence);
    const shift = voice.clip.offset - voice.clip.position;
    const dry = (start: number, end: number): Sequence => slice(sequence, start, end);
    const treated = (wet: Sequence | undefined, start: (frames: number) => number): Sequence => {
      if (!wet || framesOf(wet) === 0) return silence(sequence.channels, 0);
      if (channel === undefined) return wet;
      const beside = dry(start(framesOf(wet)), start(framesOf(wet)) + framesOf(wet));
      return withChannelOf(own(wet).sequence, beside, routing?.[channel] ?? channel, sampleRate);
    };
    const [start, end] = [span.from + shift, span.to + shift];
    const [from, to] = [retimePosition(span.from, retiming), retimePosition(span.to, retiming)];
    const content = treated(slice(lanes[span.lane], from - retiming.from, to - retiming.from), () => start);
    const head =
      range.from > voice.from ? dry(0, start) : treated(handleOf?.(voice, 'start'), (frames) => start - frames);
    const tail = range.to < voice.to ? dry(end, framesOf(sequence)) : treated(handleOf?.(voice, 'end'), () => end);
    const whole = inRow(head, blended(content, dry(start, end), blendOf(voice), sampleRate), tail);
    const offset = framesOf(head) + moved.position - from;
    yield withRetimedWords({ ...moved, sequence: whole, routing, offset, thawed: undefined }, voice, retiming);
  }
}

/** Puts `members` in place of the clips that touch `reach`, and moves the clips that follow. */
export function withMembers(
  clips: Timeline<Clip>,
  { reach }: Pick<Layout, 'reach'>,
  members: readonly Clip[],
  retiming: Retiming,
): Timeline<Clip> {
  const [rest] = ripple(clips, { ...reach, inserted: reach.to - reach.from + growthOf(retiming) });
  return exchanged(rest, [], members);
}
