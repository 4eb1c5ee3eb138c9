// Tracks and sources, as a power meter reads them.
import type { Readable } from '../../dsp/fourier/index.ts';
import { trackFrames } from '../../project/index.ts';
import { readTrack, type TrackAudio } from '../../render/index.ts';
import { getSamples, type Source, sequenceOf } from '../../sequence/index.ts';

export function trackAudio(track: TrackAudio): Readable {
  return { from: 0, to: trackFrames(track), read: (from, out) => readTrack(track, from, out) };
}

export function sourceAudio(source: Source, from = 0, to: number = source.frames): Readable {
  const sequence = sequenceOf(source);
  return { from, to, read: (frame, out) => getSamples(sequence, frame, out) };
}
