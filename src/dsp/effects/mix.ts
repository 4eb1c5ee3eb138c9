import type { Curve } from '../curve.ts';
import { sampleCurve } from '../curve.ts';
import type { Ramp } from '../fade.ts';
import { rampGain } from '../fade.ts';
import type { Processor, StreamShape } from '../processor.ts';
import { SampleQueue } from '../sample-queue.ts';
/** Some input channels that are added to the output under one gain over time. */
export interface Layer {
  readonly routes: readonly (readonly [input: number, output: number, gain: number])[];
  /** The gain over time is the product of these. */
  readonly ramps?: readonly Ramp[];
  readonly curve?: Curve;
}

export interface Mix {
  /** Those of the output. */
  readonly channels: number;
  readonly layers: readonly Layer[];
}

/** Sums layers. It writes down, as a recipe, what a track or a project sounds like at some place. */
export function mix({ channels: width, startFrame = 0 }: StreamShape, { channels, layers }: Mix): Processor {
  const [sums, factors] = [new SampleQueue(), new SampleQueue()];
  let from = startFrame;
  return {
    push(samples) {
      const frames = samples.length / width;
      sums.extend(frames * channels).fill(0);
      factors.extend(frames);
      const [out, gains] = [sums.take(), factors.take()];
      for (const { routes, ramps = [], curve } of layers) {
        if (curve) sampleCurve(curve, from, gains);
        else gains.fill(1);
        for (const ramp of ramps) for (let i = 0; i < frames; i++) gains[i] *= rampGain(ramp, from + i);
        for (const [input, output, gain] of routes) {
          for (let i = 0; i < frames; i++) out[i * channels + output] += samples[i * width + input] * gains[i] * gain;
        }
      }
      from += frames;
      return out;
    },
    flush: () => new Float64Array(0),
  };
}
