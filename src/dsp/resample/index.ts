import type { Processor, Reach } from '../processor.ts';
import { Stage, TAPS } from './stage.ts';

/** A filter grows with the ratio, so a steeper fall than this is taken in several stages. */
const STEEPEST_FALL = 32;

interface Conversion {
  readonly channels: number;
  /** Any positive numbers: only their ratio counts. */
  readonly fromRate: number;
  readonly toRate: number;
  /** The number of the first input frame. Output frame 0 lies on input frame 0. */
  readonly startFrame?: number;
}

/**
 * A band-limited, linear-phase change of rate. In all it gives round(frames × toRate / fromRate) frames, and at equal
 * rates the very samples that it got. Without `simd`, plain TypeScript does the same work.
 */
export function createResampler({ channels, fromRate, toRate, startFrame = 0 }: Conversion, simd = true): Processor {
  const stages: Stage[] = [];
  for (let rate = fromRate; rate !== toRate; ) {
    const next = rate > toRate * STEEPEST_FALL ? rate / (STEEPEST_FALL / 2) : toRate;
    stages.push(new Stage(channels, rate, next, stages.at(-1)?.startFrame ?? startFrame, simd));
    rate = next;
  }
  let [framesIn, framesOut] = [startFrame, stages.at(-1)?.startFrame ?? startFrame];
  return {
    startFrame: framesOut,
    push(samples) {
      const out = stages.reduce((passed, stage) => stage.push(passed), samples);
      framesIn += samples.length / channels;
      framesOut += out.length / channels;
      return out;
    },
    flush() {
      const rest = stages.reduce<Float64Array>((passed, stage) => {
        const { tail } = stage;
        const padded = new Float64Array(passed.length + tail.length);
        padded.set(passed);
        return stage.push(padded);
      }, new Float64Array(0));
      return rest.subarray(0, (Math.round((framesIn * toRate) / fromRate) - framesOut) * channels);
    },
  };
}

export function resamplerReach(fromRate: number, toRate: number): Reach {
  const frames = TAPS * Math.max(1, fromRate / toRate);
  return { leadFrames: frames, aheadFrames: frames };
}
