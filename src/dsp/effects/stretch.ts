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

/** Changes the length and keeps the pitch. */
export function stretch({ channels }: StreamShape, { framing, mode, map }: Vocoding & { map: TimeMap }): Processor {
  return blendEnds(createVocoder(channels, framing, map, mode), channels, framing.size / 4);
}

/** Multiplies every frequency by `ratio`, and keeps the length to the frame: a stretch that a resampler takes back. */
export function pitch(shape: StreamShape, { framing, mode, ratio }: Vocoding & { ratio: number }): Processor {
  const { channels, sampleRate } = shape;
  const vocoder = createVocoder(channels, framing, ratio, mode);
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
  return blendEnds(shifter, channels, framing.size / 4);
}
