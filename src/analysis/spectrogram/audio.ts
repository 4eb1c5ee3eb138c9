// Tracks and sources, as a power meter reads them.
import type { Readable } from '../../dsp/fourier/index.ts';
import { trackFrames } from '../../project/index.ts';
import { readTrack, type TrackAudio } from '../../render/index.ts';
import { getSamples, type Source, sequenceOf } from '../../sequence/index.ts';

const AHEAD_SAMPLES = 2 ** 15;

export function trackAudio(track: TrackAudio): Readable {
  return { from: 0, to: trackFrames(track), read: (from, out) => readTrack(track, from, out) };
}

export function sourceAudio(source: Source, from = 0, to: number = source.frames): Readable {
  const sequence = sequenceOf(source);
  return { from, to, read: (frame, out) => getSamples(sequence, frame, out) };
}

/** The same audio, for reading straight through in small pieces: each read of a file serves many. */
export function readingAhead(audio: Readable, channels: number): Readable {
  const held = new Float64Array(channels * Math.ceil(AHEAD_SAMPLES / channels));
  let [start, end] = [0, 0];
  const read = (from: number, out: Float64Array): void => {
    if (out.length > held.length / 4) {
      audio.read(from, out);
      return;
    }
    if (from < start || from + out.length / channels > end) {
      [start, end] = [from, Math.min(audio.to, from + held.length / channels)];
      audio.read(start, held.subarray(0, (end - start) * channels));
    }
    out.set(held.subarray((from - start) * channels, (from - start) * channels + out.length));
  };
  return { ...audio, read };
}
