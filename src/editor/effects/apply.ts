// Applies an effect to the selection of each track, as a recipe that is computed when the audio is read.

import type { Recipe } from '../../dsp/index.ts';
import { traitsOf } from '../../dsp/index.ts';
import type { Clip, Processing, Project, Retiming, Track } from '../../project/index.ts';
import {
  clipsTouching,
  movesTime,
  processedClips,
  readyToCut,
  readyToRunThrough,
  retimeEnvelope,
  retimeMarkers,
  retimePosition,
  voiceOf,
  voicesIn,
  withTrack,
} from '../../project/index.ts';
import { reachOf, withMembers } from '../../render/index.ts';
import { Failure } from '../../system/index.ts';
import type { Applied, EffectContext } from './context.ts';
import { paced } from './context.ts';
import { storedIfSlow } from './slow-audio.ts';
/** One of the context's tracks. */
export interface Subject {
  readonly index: number;
  readonly track: Track;
  /** For an effect of a chain that is being changed: its recipe so far. What that has measured is kept. */
  readonly earlier?: Recipe;
}

/** It fails if there is nothing for an effect to work on. */
export function subjectsOf({ project, tracks, range, channel }: EffectContext): Subject[] {
  const subjects = tracks.map((index) => ({ index, track: project.tracks[index] }));
  const narrow = subjects.find(({ track }) => track.channels <= (channel ?? 0));
  if (narrow) throw new Failure(`${narrow.track.name} has no channel ${(channel ?? 0) + 1}`);
  if (subjects.some(({ track }) => clipsTouching(track.clips, range).length > 0)) return subjects;
  throw new Failure('There is no audio there, only a gap');
}

/** The context for a change of length, which a crossfade over an end of the range could not follow. */
export function readyToRetime(context: EffectContext): EffectContext {
  const project = context.tracks.reduce(
    (ready, index) => withTrack(ready, index, { clips: readyToCut(ready.tracks[index].clips, context.range) }),
    context.project,
  );
  return { ...context, project };
}

/** Gives the context's tracks new clips. Envelopes, and markers and the cursor where time moves, follow `retiming`. */
export async function withClips<One extends Subject>(
  context: EffectContext,
  words: string,
  subjects: readonly One[],
  retiming: Retiming,
  clipsOf: (subject: One) => Promise<Track['clips']>,
): Promise<Applied> {
  const { from, to, inserted, map } = retiming;
  if (inserted === 0) throw new Failure('That would leave less than one sample');
  const tracks = [...context.project.tracks];
  for (const subject of subjects) {
    const { envelope } = subject.track;
    const clips = await clipsOf(subject);
    tracks[subject.index] = {
      ...subject.track,
      clips,
      envelope: map === 1 ? envelope : retimeEnvelope(envelope, retiming),
    };
  }
  const project: Project = { ...context.project, tracks };
  const range = { from, to: from + inserted };
  if (map === 1 || !movesTime(context, from)) return { words, range, project, changes: [] };
  return {
    words,
    range,
    project: { ...project, markers: retimeMarkers(project.markers, retiming) },
    changes: [{ from, to, inserted }],
    cursor: retimePosition(context.editor.place.cursor, retiming),
  };
}

/** An effect whose recipe depends on the track or the clip, or that listens to other audio. */
export type Plan = (subject: Subject) => Pick<Processing, 'recipeFor' | 'keyFor'>;

/** The usual way to apply an effect. It computes nothing, unless the result would be too slow to read from anywhere. */
export async function applyRecipe(context: EffectContext, words: string, plan: Recipe | Plan): Promise<Applied> {
  const { project, range, channel, blendFrames } = context;
  const { sampleRate } = project;
  const subjects = subjectsOf(context).map((subject) => ({
    ...subject,
    ...(typeof plan === 'function' ? plan(subject) : { recipeFor: () => plan }),
  }));
  const [traits] = subjects.flatMap(({ track, recipeFor }) =>
    voicesIn(track.clips, range)
      .slice(0, 1)
      .map(({ clip }) => traitsOf(recipeFor(clip), sampleRate)),
  );
  const retiming = { ...range, inserted: Math.round((range.to - range.from) * traits.ratio), map: traits.ratio };
  const around = { from: range.from - traits.leadFrames, to: range.to + traits.aheadFrames };
  return withClips(context, words, subjects, retiming, async ({ track, recipeFor, keyFor }) => {
    const clips =
      traits.leadFrames + traits.aheadFrames > 0 ? readyToRunThrough(track.clips, range, sampleRate) : track.clips;
    const reach = reachOf(clips, around);
    const voices = clipsTouching(clips, reach).map((clip) => voiceOf(clips, clip));
    const processing = { sampleRate, range, channel, blendFrames, recipeFor, keyFor };
    const members: Clip[] = [];
    await paced(context, processedClips(clips, voices, processing, retiming), (clip) => members.push(clip));
    return withMembers(clips, { reach }, context.isTrial ? members : await storedIfSlow(context, members), retiming);
  });
}
