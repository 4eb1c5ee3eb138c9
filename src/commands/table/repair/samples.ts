// The samples of noise and of room tone. They are a part of the work, as the clipboards are, and no part of undo.

import type { NoiseProfile, RoomTone } from '../../../dsp/index.ts';
import type { Editor, Subject } from '../../../editor/index.ts';
import { during } from '../../../editor/index.ts';
import type { Range } from '../../../project/index.ts';
import type { Stream } from '../../../render/index.ts';
import type { Watcher } from '../../../system/index.ts';
import { Failure } from '../../../system/index.ts';

interface Profiles {
  noise: NoiseProfile;
  room: RoomTone;
}

/** What was sampled last, in each track that was selected then. */
interface Sample<Profile> {
  readonly sampleRate: number;
  readonly tracks: readonly { readonly index: number; readonly name: string; readonly profile: Profile }[];
}

/** Measures each selected track. */
export async function sampleTracks<Profile>(
  editor: Editor,
  range: Range,
  watcher: Watcher,
  measure: (stream: Stream, watcher: Watcher) => Promise<Profile>,
): Promise<Sample<Profile>> {
  const { project, tracks } = editor;
  const { sampleRate } = project;
  const found: Sample<Profile>['tracks'][number][] = [];
  for (const index of tracks) {
    const { name, channels, clips } = project.tracks[index];
    const part = during({ watcher }, found.length / tracks.length, (found.length + 1) / tracks.length);
    found.push({
      index,
      name,
      profile: await measure({ lanes: [{ channels, clips }], range, sampleRate }, part.watcher),
    });
  }
  return { sampleRate, tracks: found };
}

export function keepSample<Kind extends keyof Profiles>(
  editor: Editor,
  kind: Kind,
  sample: Sample<Profiles[Kind]>,
): void {
  editor.work.setSample(kind, sample);
  editor.move({ selection: {} });
}

/** The profile for each track. One that was not sampled goes by the first that was. */
export function profilesOf<Kind extends keyof Profiles>(
  editor: Editor,
  kind: Kind,
): (subject: Subject) => Profiles[Kind] {
  const sample = editor.work.samples[kind] as Sample<Profiles[Kind]> | undefined;
  if (sample?.sampleRate !== editor.project.sampleRate) {
    const what = `There is no ${kind} sample${sample ? ' at this rate' : ''}`;
    throw new Failure(`${what}; select some ${kind === 'noise' ? 'noise' : 'room tone'} alone, and run ${kind} sample`);
  }
  return ({ index, track }) => {
    const named = sample.tracks.filter(({ name }) => name === track.name);
    return (named.find((one) => one.index === index) ?? named[0] ?? sample.tracks[0]).profile;
  };
}
