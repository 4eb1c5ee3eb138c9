import {
  areAlike,
  type Clip,
  clipsTouching,
  endOfItem,
  type Range,
  type Timeline,
  timelineOf,
  type Voice,
  voiceOf,
  voicesIn,
  wholeClip,
} from '../project/index.ts';
import { slice } from '../sequence/index.ts';
import type { TrackAudio } from './mixer.ts';

/** The part of a voice that lies in a range, and the lane that carries it. */
interface Span extends Range {
  readonly lane: number;
}

/**
 * The clips of a range, laid out for an effect whose result is stored.
 *
 * An effect works on the samples under the clips, so that their edges and fades can stay. Clips that follow each
 * other share a lane, and the effect runs on through their joins. Clips that sound at once need a lane each.
 */
export interface Layout {
  readonly range: Range;
  /** The range, widened to touch the clips whose crossfades reach into it. */
  readonly reach: Range;
  /** Every clip that touches `reach`, in order. One that does not sound in the range has no span. */
  readonly members: readonly { readonly voice: Voice; readonly span?: Span }[];
  readonly lanes: readonly TrackAudio[];
}

/** A range, widened to touch the clips whose crossfades reach into it. */
export function reachOf(clips: Timeline<Clip>, range: Range): Range {
  return voicesIn(clips, range).reduce(
    ({ from, to }: Range, { clip }) => ({
      from: Math.min(from, endOfItem(clip) - 1),
      to: Math.max(to, clip.position + 1),
    }),
    range,
  );
}

export function layOut(clips: Timeline<Clip>, range: Range): Layout {
  const reach = reachOf(clips, range);
  const members: { voice: Voice; span?: Span }[] = clipsTouching(clips, reach).map((clip) => ({
    voice: voiceOf(clips, clip),
  }));
  const lanes: { like: Clip; end: number; bare: Clip[] }[] = [];
  for (const member of members.toSorted((a, b) => a.voice.from - b.voice.from)) {
    const { clip } = member.voice;
    const [from, to] = [Math.max(member.voice.from, range.from), Math.min(member.voice.to, range.to)];
    if (from >= to) continue;
    let lane = lanes.findIndex(({ like, end }) => end <= from && areAlike(like, clip));
    if (lane < 0) lane = lanes.push({ like: clip, end: 0, bare: [] }) - 1;
    // Only this slice is copied to a thread, and not the tree of the whole clip.
    const shift = clip.offset - clip.position;
    lanes[lane].bare.push(wholeClip(clip.name, slice(clip.sequence, from + shift, to + shift), from));
    lanes[lane].end = to;
    member.span = { from, to, lane };
  }
  const audio = lanes.map(({ like, bare }) => ({ channels: like.sequence.channels, clips: timelineOf(bare) }));
  return { range, reach, members, lanes: audio };
}

/** Whether one clip, and no other, sounds through all of the range. */
export function isOneClip({ range, members }: Layout): boolean {
  const spans = members.flatMap(({ span }) => span ?? []);
  return spans.length === 1 && spans[0].from === range.from && spans[0].to === range.to;
}
