// Making the sound of a chain a part of the audio, which stores nothing.

import { Failure } from '../system/index.ts';
import { reachOfAll, recipesOf, throughChain } from './chains.ts';
import { flattenedMix, flattenedWithChain } from './flattening.ts';
import type { Chain, Project, Track } from './project.ts';
import { isAudible, newTrack, projectChannels, projectFrames, trackFrames, wholeClip } from './project.ts';
import { itemAt, timelineOf } from './timeline.ts';
import { wordsUnder } from './transcript/reading.ts';

/** Only what is bypassed stays live. */
function leftOf(chain: Chain | undefined): Chain | undefined {
  const left = chain?.filter(({ bypassed }) => bypassed);
  return left?.length ? left : undefined;
}

/** A track as one clip that sounds as its clips do through its chain. */
export function withChainApplied(project: Project, index: number): Track {
  const [track, frames] = [project.tracks[index], projectFrames(project)];
  const first = itemAt(track.clips, 0);
  if (!first) throw new Failure(`${track.name} is empty`);
  // An effect sounds a little before the first clip, and rings on after the last.
  const { leadFrames, aheadFrames } = reachOfAll(recipesOf(track.chain, track.channels), project.sampleRate);
  const range = {
    from: Math.max(0, first.position - aheadFrames),
    to: Math.min(frames, trackFrames(track) + leadFrames),
  };
  const clip = wholeClip(first.name, flattenedWithChain(track, range, project.sampleRate), range.from);
  return {
    ...track,
    clips: timelineOf([{ ...clip, transcript: wordsUnder([track], range) }]),
    chain: leftOf(track.chain),
  };
}

/** One track, whose place is `track`, for all that are heard. It sounds as they do through the master's chain. */
export function withMasterApplied(project: Project): { project: Project; track: number } {
  const frames = projectFrames(project);
  const { tracks, chain, sampleRate } = project;
  const heard = tracks.filter((track) => isAudible(project, track));
  if (!heard.some(({ clips }) => clips)) throw new Failure('No track with audio is heard');
  const channels = projectChannels(project);
  const sequence = throughChain(chain, channels, sampleRate, { from: 0, to: frames }, (range) =>
    flattenedMix(project, range),
  );
  const name = heard.length > 1 ? 'Mix' : heard[0].name;
  const clip = { ...wholeClip(name, sequence, 0), transcript: wordsUnder(heard, { from: 0, to: frames }) };
  const mix = { ...newTrack(name, channels, [clip]), soloed: heard[0].soloed };
  const row = tracks.flatMap((track) => (track === heard[0] ? [mix] : heard.includes(track) ? [] : [track]));
  return { project: { ...project, tracks: row, chain: leftOf(chain) }, track: row.indexOf(mix) };
}
