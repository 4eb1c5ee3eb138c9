// What the I/O server reads for one stream, and the part of it that has been computed ahead.

import type { Project, Track } from '../../project/index.ts';
import { isLive, itemsOf, withoutWords } from '../../project/index.ts';
import type { TrackAudio } from '../../render/index.ts';
import { mixProject, readChained } from '../../render/index.ts';
import { costOf } from '../../sequence/index.ts';
import { readAt } from '../../system/index.ts';
export const AHEAD_PAGE_FRAMES = 2 ** 15;

/** Where a stream's pages lie in the file of what was computed ahead. Each has 32-bit floats. */
export interface Ahead {
  readonly fd: number;
  /** The frame of the first page, its place in the file, and the distance to the next. */
  readonly from: number;
  readonly offsetBytes: number;
  readonly strideBytes: number;
  /** How many pages are there, in shared memory. */
  readonly pages: Int32Array;
}

/** A track, or with `mix`, all of a project that has a master chain. */
export interface Playable extends TrackAudio, Pick<Track, 'chain'> {
  readonly sampleRate: number;
  readonly mix?: Project;
  readonly ahead?: Ahead;
}

export function isSameAudio(a: Playable, b: Playable): boolean {
  const partsOf = ({ clips, channels, chain, mix }: Playable): unknown[] => [
    clips,
    channels,
    chain,
    mix?.tracks,
    mix?.chain,
  ];
  const parts = partsOf(a);
  return partsOf(b).every((part, index) => part === parts[index]);
}

/** Without what a thread does not need, and would take long to copy. */
export function forThread({ clips, mix, ...rest }: Playable): Playable {
  const tracks = mix?.tracks.map((track) => ({ ...track, clips: withoutWords(track.clips) })) ?? [];
  return {
    ...rest,
    clips: withoutWords(clips),
    mix: mix && { ...mix, tracks, markers: undefined, metadata: undefined },
  };
}

export function hasEffects({ mix, chain, clips }: Playable): boolean {
  return mix !== undefined || isLive(chain) || itemsOf(clips).some(({ sequence }) => costOf(sequence.root).depth > 0);
}

export function readPlayable(audio: Playable, from: number, out: Float64Array): void {
  const { ahead, channels } = audio;
  let done = 0;
  while (ahead && from >= ahead.from && done < out.length) {
    const frame = from + done / channels - ahead.from;
    const [page, within] = [Math.floor(frame / AHEAD_PAGE_FRAMES), frame % AHEAD_PAGE_FRAMES];
    if (page >= Atomics.load(ahead.pages, 0)) break;
    const floats = new Float32Array(Math.min(out.length - done, (AHEAD_PAGE_FRAMES - within) * channels));
    readAt(
      ahead.fd,
      new Uint8Array(floats.buffer),
      ahead.offsetBytes + page * ahead.strideBytes + 4 * within * channels,
    );
    out.set(floats, done);
    done += floats.length;
  }
  if (done === out.length) return;
  if (audio.mix) mixProject(audio.mix, from + done / channels, out.subarray(done));
  else readChained(audio, audio.sampleRate, from + done / channels, out.subarray(done));
}
