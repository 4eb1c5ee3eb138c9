// Where a take goes in the project.
import { basename } from 'node:path';
import type { AudioFile } from '../../formats/index.ts';
import {
  type EditTarget,
  exchanged,
  newTrack,
  type Project,
  replaceClips,
  wholeClip,
  withTrack,
} from '../../project/index.ts';
import { sequenceOf } from '../../sequence/index.ts';
import type { Placing, TakeState } from '../../streamer/index.ts';

/** A take that was not started by an editor goes on a new track. */
export function placingOf({ plan }: TakeState): Placing {
  return plan.placing ?? { track: Number.POSITIVE_INFINITY, position: 0, skipFrames: 0 };
}

/** How many of the first `frames` frames of a take's file come into the project. */
export function keptFrames(state: TakeState, frames: number): number {
  const most = state.plan.mostFrames ?? Number.POSITIVE_INFINITY;
  return Math.max(0, Math.min(frames, most) - placingOf(state).skipFrames);
}

/**
 * The project with a take laid over its track, as on tape, so that nothing moves. What was recorded before its start
 * lies hidden beyond the clip's edge. If its track no longer suits it, it gets a new one.
 */
export function withTake(
  target: Omit<EditTarget, 'tracks'>,
  state: TakeState,
  file: AudioFile,
): { project: Project; track: number } {
  const { position, skipFrames, track: wanted } = placingOf(state);
  const name = basename(file.path, '.wav');
  let { project } = target;
  const track = project.tracks[wanted]?.channels === file.channels ? wanted : project.tracks.length;
  if (track === project.tracks.length)
    project = { ...project, tracks: [...project.tracks, newTrack(name, file.channels)] };
  const frames = keptFrames(state, file.frames);
  if (frames === 0) return { project, track };

  const clip = { ...wholeClip(name, sequenceOf(file), 0), offset: skipFrames, frames };
  const change = { from: position, to: position + frames, inserted: frames };
  const clips = replaceClips(target, project.tracks[track].clips, change, [clip]);
  const markers = state.markers.map((marker) => ({
    ...marker,
    position: position + Math.max(0, Math.min(frames, marker.position - skipFrames)),
  }));
  return {
    project: { ...withTrack(project, track, { clips }), markers: exchanged(project.markers, [], markers) },
    track,
  };
}
