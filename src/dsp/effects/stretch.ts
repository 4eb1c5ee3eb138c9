import type { Framing } from '../fourier/index.ts';
import type { Processor, StreamShape } from '../processor.ts';
import { createResampler } from '../resample/index.ts';
import { SampleQueue } from '../sample-queue.ts';
import { createVocoder, type StretchMode } from '../stretch/index.ts';
import type { TimeMap } from '../time-map.ts';
import { blendEnds } from './blend-ends.ts';

interface Vocoding {
  readonly framing: Framing;
  readonly mode: StretchMode;
}

/** Coming back into phase over this many windows' lengths bends a note by 2 Hz at most. */
const GLIDE_SIZES = 6;

/** Where the ends are in phase already, a blend has only a resampler's ringing to hide, and a long one would beat. */
function blendFrames({ size }: Framing, inPhase: boolean): number {
  return Math.ceil(size / (inPhase ? 64 : 4));
}

/** Changes the length and keeps the pitch. */
export function stretch({ channels }: StreamShape, { framing, mode, map }: Vocoding & { map: TimeMap }): Processor {
  return blendEnds(
    createVocoder(channels, framing, map, mode, GLIDE_SIZES * framing.size),
    channels,
    blendFrames(framing, mode !== 'robotic'),
  );
}

/** Multiplies every frequency by `ratio`, and keeps the length to the frame: a stretch that a resampler takes back. */
export function pitch(shape: StreamShape, { framing, mode, ratio }: Vocoding & { ratio: number }): Processor {
  const { channels, sampleRate } = shape;
  // More than an octave down, the resampler would draw the glide out over seconds.
  const inPhase = mode !== 'robotic' && ratio >= 0.5;
  const glideFrames = inPhase ? Math.ceil(GLIDE_SIZES * ratio * framing.size) : 0;
  const vocoder = createVocoder(channels, framing, ratio, mode, glideFrames);
  const resampler = createResampler({ channels, fromRate: sampleRate * ratio, toRate: sampleRate });
  const output = new SampleQueue();
  let owedSamples = 0;
  const shifter: Processor = {
    push(samples) {
      owedSamples += samples.length;
      const out = resampler.push(vocoder.push(samples));
      owedSamples -= out.length;
      return out;
    },
    flush() {
      output.add(resampler.push(vocoder.flush()));
      output.add(resampler.flush());
      // Each of the two rounds its length.
      output.extend(Math.max(0, owedSamples - output.samples.length)).fill(0);
      return output.take(owedSamples);
    },
  };
  return blendEnds(shifter, channels, blendFrames(framing, inPhase));
}
