// The two things that have a chain: the current track, and the master.

import type { Editor, Subject } from '../../../editor/index.ts';
import type { Chain, Project } from '../../../project/index.ts';
import {
  flattenedMix,
  flattenedWithChain,
  isAudible,
  itemAt,
  newTrack,
  projectChannels,
  reachOfAll,
  recipesOf,
  throughChain,
  timelineOf,
  trackFrames,
  wholeClip,
  withTrack,
  wordsUnder,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
export interface Owner {
  /** The first word of its commands. */
  readonly verb: string;
  /** As in "the effects of WHOSE". */
  readonly whose: string;
  name(editor: Editor): string;
  chainOf(editor: Editor): Chain;
  /** What its effects are designed for. */
  subjectOf(editor: Editor): Subject;
  withChain(editor: Editor, chain: Chain | undefined): Project;
  /** The project with the chain's sound in the audio, and the place of the track that holds it. */
  applied(editor: Editor): { project: Project; track: number };
}

export function masterSubject(project: Project): Subject {
  return { index: 0, track: { ...project.tracks[0], channels: projectChannels(project) } };
}

/** Only what is bypassed stays live. */
function leftOf(chain: Chain | undefined): Chain | undefined {
  const left = chain?.filter(({ bypassed }) => bypassed);
  return left?.length ? left : undefined;
}

export const TRACK: Owner = {
  verb: 'chain',
  whose: 'the track',
  name: ({ track }) => track.name,
  chainOf: ({ track }) => track.chain ?? [],
  subjectOf: ({ place, track }) => ({ index: place.track, track }),
  withChain: ({ project, place }, chain) => withTrack(project, place.track, { chain }),
  applied({ project, place, track, frames }) {
    const first = itemAt(track.clips, 0);
    if (!first) throw new Failure(`${track.name} is empty`);
    // An effect sounds a little before the first clip, and rings on after the last.
    const { leadFrames, aheadFrames } = reachOfAll(recipesOf(track.chain, track.channels), project.sampleRate);
    const range = {
      from: Math.max(0, first.position - aheadFrames),
      to: Math.min(frames, trackFrames(track) + leadFrames),
    };
    const clip = wholeClip(first.name, flattenedWithChain(track, range, project.sampleRate), range.from);
    const changes = {
      clips: timelineOf([{ ...clip, transcript: wordsUnder([track], range) }]),
      chain: leftOf(track.chain),
    };
    return { project: withTrack(project, place.track, changes), track: place.track };
  },
};

export const MASTER: Owner = {
  verb: 'master',
  whose: 'the mix',
  name: () => 'the master',
  chainOf: ({ project }) => project.chain ?? [],
  subjectOf: ({ project }) => masterSubject(project),
  withChain: ({ project }, chain) => ({ ...project, chain }),
  applied({ project, frames }) {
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
  },
};
