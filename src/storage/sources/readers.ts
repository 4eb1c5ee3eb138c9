import type { Pcm } from '../../formats/index.ts';
import { type Track, trackRetainer } from '../../project/index.ts';
import { BlockStore } from '../../sequence/index.ts';

/** Tells of any recording whether these tracks read from it, be it in hidden audio or through an effect. */
export function recordingsOf(tracks: readonly Track[]): (recording: Pcm) => boolean {
  const store = new BlockStore({ sampleRate: 1, folder: () => '' });
  trackRetainer(store).retain({ tracks });
  return (recording) => store.reads(recording);
}
