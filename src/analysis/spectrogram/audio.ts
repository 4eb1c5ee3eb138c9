// Tracks and sources, as a power meter reads them.
import type { Readable } from '../../dsp/fourier/index.ts';
import { FORMAT_BITS } from '../../formats/index.ts';
import { trackFrames } from '../../project/index.ts';
import { readTrack, type TrackAudio } from '../../render/index.ts';
import { getBytes, getSamples, isDerived, type Source, sequenceOf } from '../../sequence/index.ts';

const AHEAD_SAMPLES = 2 ** 15;
const INTEGERS = ['s16', 's24', 's32'] as const;

export function trackAudio(track: TrackAudio): Readable {
  return { from: 0, to: trackFrames(track), read: (from, out) => readTrack(track, from, out) };
}

export function sourceAudio(source: Source, from = 0, to: number = source.frames): Readable {
  const sequence = sequenceOf(source);
  const format = INTEGERS.find((one) => !isDerived(source) && source.encoding === one);
  const readIntegers = (frame: number, frames: number, out: Uint8Array): number => {
    if (!format || frame < 0 || frame + frames > source.frames) return 0;
    const bytes = FORMAT_BITS[format] / 8;
    return getBytes(sequence, frame, format, out.subarray(0, frames * source.channels * bytes)) ? bytes : 0;
  };
  return { from, to, read: (frame, out) => getSamples(sequence, frame, out), readIntegers };
}

/** The same audio, for reading straight through in small pieces: each read of a file serves many. */
export function readingAhead(audio: Readable, channels: number): Readable {
  const held = new Float64Array(channels * Math.ceil(AHEAD_SAMPLES / channels));
  let [start, end] = [0, 0];
  const isLong = (samples: number): boolean => samples > held.length / 4;
  const read = (from: number, out: Float64Array): void => {
    if (isLong(out.length)) {
      audio.read(from, out);
      return;
    }
    if (from < start || from + out.length / channels > end) {
      [start, end] = [from, Math.min(audio.to, from + held.length / channels)];
      audio.read(start, held.subarray(0, (end - start) * channels));
    }
    out.set(held.subarray((from - start) * channels, (from - start) * channels + out.length));
  };
  const readIntegers = (from: number, frames: number, out: Uint8Array): number =>
    (isLong(frames * channels) && audio.readIntegers?.(from, frames, out)) || 0;
  return { from: audio.from, to: audio.to, read, readIntegers };
}
