// The two things that have a chain: the current track, and the master.

import type { Editor, Subject } from '../../../editor/index.ts';
import type { Chain, Project, Track } from '../../../project/index.ts';
import {
  isAudible,
  isLive,
  projectChannels,
  withChainApplied,
  withMasterApplied,
  withTrack,
} from '../../../project/index.ts';
export interface Owner {
  /** The first word of its commands. */
  readonly verb: string;
  /** As in "the effects of WHOSE". */
  readonly whose: string;
  name(editor: Editor): string;
  chainOf(editor: Editor): Chain;
  /** What its effects are designed for. */
  subjectOf(editor: Editor): Subject;
  /** Whether its chain is given the clips of one track as they are. */
  hearsClips(editor: Editor): boolean;
  withChain(editor: Editor, chain: Chain | undefined): Project;
  /** The project with the chain's sound in the audio, and the place of the track that holds it. */
  applied(editor: Editor): { project: Project; track: number };
}

export function masterSubject(project: Project): Subject {
  return { index: 0, track: { ...project.tracks[0], channels: projectChannels(project) } };
}

export const TRACK: Owner = {
  verb: 'chain',
  whose: 'the track',
  name: ({ track }) => track.name,
  chainOf: ({ track }) => track.chain ?? [],
  subjectOf: ({ place, track }) => ({ index: place.track, track }),
  hearsClips: () => true,
  withChain: ({ project, place }, chain) => withTrack(project, place.track, { chain }),
  applied: ({ project, place }) => ({
    project: withTrack(project, place.track, withChainApplied(project, place.track)),
    track: place.track,
  }),
};

export const MASTER: Owner = {
  verb: 'master',
  whose: 'the mix',
  name: () => 'the master',
  chainOf: ({ project }) => project.chain ?? [],
  subjectOf: ({ project }) => masterSubject(project),
  hearsClips({ project }) {
    const heard = project.tracks.filter((track) => track.clips && isAudible(project, track));
    const isPlain = ({ chain, envelope, gain, pan }: Track): boolean =>
      !isLive(chain) && !envelope.points && gain === 1 && pan === 0;
    return heard.length <= 1 && heard.every(isPlain);
  },
  withChain: ({ project }, chain) => ({ ...project, chain }),
  applied: ({ project }) => withMasterApplied(project),
};
