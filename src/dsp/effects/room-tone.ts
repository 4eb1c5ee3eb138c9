import { type Framing, Stft } from '../fourier/index.ts';
import { stftReach } from '../fourier/stft.ts';
import type { Processor, Reach, StreamShape } from '../processor.ts';
import { Random } from '../random.ts';
import { bandEdges, type RoomTone, roomWindowSize } from '../repair/room-tone.ts';

interface RoomFill extends RoomTone {
  readonly seed: number;
  /** It fills the frames from 0 up to this. */
  readonly frames: number;
  /** The frames that lie before and after those. Their mirror images fade into the tone, so that it joins them. */
  readonly before: readonly number[];
  readonly after: readonly number[];
}

const framingAt = (sampleRate: number): Framing => ({ window: 'hann', size: roomWindowSize(sampleRate), overlap: 4 });

/** From the size of a bin in a Hann window to the span of evenly spread numbers that gives it back, once overlapped. */
const SPAN = Math.sqrt(2 * 12);

function addHums(samples: Float64Array, channels: number, startFrame: number, { hums }: RoomTone): void {
  for (const { radiansAFrame, channels: parts } of hums) {
    const [turnCos, turnSin] = [Math.cos(radiansAFrame), Math.sin(radiansAFrame)];
    for (let channel = 0; channel < channels; channel++) {
      const [a, b] = parts[channel];
      const [cos, sin] = [Math.cos(radiansAFrame * startFrame), Math.sin(radiansAFrame * startFrame)];
      let value = a * cos + b * sin;
      let slope = b * cos - a * sin;
      for (let at = channel; at < samples.length; at += channels) {
        samples[at] += value;
        const next = value * turnCos + slope * turnSin;
        slope = slope * turnCos - value * turnSin;
        value = next;
      }
    }
  }
}

/** Makes room tone in place of its input. Every window is new noise, so nothing repeats. */
export function roomTone({ channels, sampleRate, startFrame = 0 }: StreamShape, fill: RoomFill): Processor {
  const { sizes, likeness, seed, frames, before, after } = fill;
  const framing = framingAt(sampleRate);
  const edges = bandEdges(framing.size);
  const noise = new Stft(channels, framing, (spectra, centreFrame) => {
    const random = new Random(seed).skip(
      ((startFrame + centreFrame) / framing.size) * framing.overlap * (framing.size + 2) * channels,
    );
    for (let band = 0; band + 1 < edges.length; band++) {
      for (let at = 2 * edges[band]; at < 2 * edges[band + 1]; at++) {
        let value = 0;
        for (let channel = 0; channel < channels; channel++) {
          const shared = channel === 0 ? 0 : likeness[channel - 1][band];
          value = shared * value + Math.sqrt(1 - shared * shared) * (random.next() - 0.5);
          spectra[channel][at] = SPAN * sizes[channel][band] * value;
        }
      }
    }
  });
  let from = startFrame;
  const join = (samples: Float64Array, beside: readonly number[], firstFrame: number, rises: boolean): void => {
    const length = beside.length / channels;
    const end = Math.min(firstFrame + length, from + samples.length / channels);
    for (let frame = Math.max(from, firstFrame); frame < end; frame++) {
      const mirrored = firstFrame + length - 1 - frame;
      const angle = ((rises ? length - 1 - mirrored : mirrored) / length) * (Math.PI / 2);
      for (let channel = 0, at = (frame - from) * channels; channel < channels; channel++, at++) {
        samples[at] = samples[at] * Math.sin(angle) + beside[mirrored * channels + channel] * Math.cos(angle);
      }
    }
  };
  const finished = (samples: Float64Array): Float64Array => {
    // A hop at a time, so that the rounding does not depend on how the input was cut.
    const step = (framing.size / framing.overlap) * channels;
    for (let at = 0; at < samples.length; at += step)
      addHums(samples.subarray(at, at + step), channels, from + at / channels, fill);
    join(samples, before, 0, true);
    join(samples, after, frames - after.length / channels, false);
    from += samples.length / channels;
    return samples;
  };
  return { push: (samples) => finished(noise.push(samples)), flush: () => finished(noise.flush()) };
}

export function roomToneReach(_: RoomFill, sampleRate: number): Reach {
  return { leadFrames: 0, gridFrames: stftReach(framingAt(sampleRate)).gridFrames };
}
