// Applies an effect that never forgets, or that gives another result each time, by storing what it makes.

import type { Recipe, TimeMap } from '../../dsp/index.ts';
import { mapTime } from '../../dsp/index.ts';
import type { Clip, Retiming, Side, Track, Voice } from '../../project/index.ts';
import { blendOf, readyToRunThrough } from '../../project/index.ts';
import type { Joining, Layout } from '../../render/index.ts';
import { layOut, refilledClips, render, streamOf, withMembers } from '../../render/index.ts';
import type { Blend, Sequence } from '../../sequence/index.ts';
import { framesOf, slice } from '../../sequence/index.ts';
import type { Subject } from './apply.ts';
import { subjectsOf, withClips } from './apply.ts';
import type { Applied, EffectContext } from './context.ts';
import { paced } from './context.ts';
/** One of the context's tracks, and its clips within the context's range. */
export interface TrackLayout extends Subject {
  readonly layout: Layout;
}

/** The hidden audio beyond a covered edge is treated too, up to this much, and this much for all edges together. */
const HANDLE_SECONDS = 10;
const ALL_HANDLES_SECONDS = 300;

export function layoutsOf(context: EffectContext): TrackLayout[] {
  const { project, range } = context;
  return subjectsOf(context).map(({ index, track }) => {
    const clips = readyToRunThrough(track.clips, range, project.sampleRate);
    return { index, track: { ...track, clips }, layout: layOut(clips, range) };
  });
}

/** A track's clips with its rendered lanes under them. */
export async function refill(
  context: EffectContext,
  { track, layout }: TrackLayout,
  lanes: readonly Sequence[],
  retiming: Retiming,
  handleOf?: Joining['handleOf'],
): Promise<Track['clips']> {
  const { project, range, blendFrames, channel } = context;
  const blend = (voice: Voice): Blend => blendOf(track.clips, voice, range, blendFrames);
  const joining = { sampleRate: project.sampleRate, blendOf: blend, handleOf, channel };
  const members: Clip[] = [];
  await paced(context, refilledClips(layout, lanes, retiming, joining), (clip) => members.push(clip));
  return withMembers(track.clips, layout, members, retiming);
}

interface Handle {
  readonly voice: Voice;
  readonly side: Side;
  readonly audio: Sequence;
}

function handlesOf({ range, project }: EffectContext, subjects: readonly TrackLayout[]): Handle[] {
  const voices = subjects.flatMap(({ layout }) => layout.members.flatMap(({ voice, span }) => (span ? [voice] : [])));
  const frames = Math.ceil(Math.min(HANDLE_SECONDS, ALL_HANDLES_SECONDS / 2 / voices.length) * project.sampleRate);
  return voices
    .flatMap((voice): Handle[] => {
      const { sequence, offset, position } = voice.clip;
      const [from, to] = [voice.from + offset - position, voice.to + offset - position];
      return [
        { voice, side: 'start', audio: slice(sequence, range.from <= voice.from ? from - frames : from, from) },
        { voice, side: 'end', audio: slice(sequence, to, range.to >= voice.to ? to + frames : to) },
      ];
    })
    .filter(({ audio }) => framesOf(audio) > 0);
}

/** Groups the handles that lie over the same time. */
function inStep(handles: readonly Handle[]): Handle[][] {
  const groups = new Map<string, Handle[]>();
  for (const handle of handles) {
    const { voice, side, audio } = handle;
    const time = `${side} ${side === 'start' ? voice.from : voice.to} ${framesOf(audio)}`;
    groups.set(time, [...(groups.get(time) ?? []), handle]);
  }
  return [...groups.values()];
}

/** The context's range of each track goes through the effect, and comes back under the same clips. */
export async function applyStored(
  context: EffectContext,
  words: string,
  recipe: Recipe,
  map: TimeMap = 1,
): Promise<Applied> {
  const { project, range, destination, watcher, isTrial } = context;
  const { sampleRate } = project;
  const subjects = layoutsOf(context);
  // A curve says nothing of the time beyond its ends.
  const handles = typeof map === 'number' && !isTrial ? handlesOf(context, subjects) : [];
  // The effect hears all tracks at once, and so keeps their phases together as it does those of channels.
  const lanes = subjects.flatMap(({ layout }) => layout.lanes);
  const groups = inStep(handles);
  const streams = groups.map((group) => {
    const each = group.map(({ audio }) => streamOf(audio, sampleRate, recipe));
    return { ...each[0], lanes: each.flatMap((stream) => stream.lanes) };
  });
  const stretch = mapTime(map, range.to - range.from) / (range.to - range.from);
  const [made, ...beyond] = await render(
    destination,
    [{ lanes, range, sampleRate, recipe }, ...streams],
    watcher,
    stretch,
  );
  const hidden = { start: new Map<Voice, Sequence>(), end: new Map<Voice, Sequence>() };
  for (const [index, group] of groups.entries()) {
    for (const [lane, { voice, side }] of group.entries()) hidden[side].set(voice, beyond[index][lane]);
  }
  const madeFor = ({ layout }: TrackLayout): Sequence[] => layout.lanes.map((lane) => made[lanes.indexOf(lane)]);
  const retiming = { ...range, inserted: framesOf(made[0]), map };
  return withClips(context, words, subjects, retiming, (subject) =>
    refill(context, subject, madeFor(subject), retiming, (voice, side) => hidden[side].get(voice)),
  );
}
