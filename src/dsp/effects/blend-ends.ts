import { FADE_CURVES } from '../fade.ts';
import type { Processor } from '../processor.ts';
import { SampleQueue } from '../sample-queue.ts';

/** Crossfades `wet` in place, so that its first or last frame is that of `dry`, which is as long. */
function blend(wet: Float64Array, dry: Float64Array, channels: number, end: 'first' | 'last'): void {
  const frames = wet.length / channels;
  for (let at = 0; at < wet.length; at++) {
    const frame = Math.floor(at / channels);
    const share = FADE_CURVES['s-curve']((end === 'first' ? frame : frames - 1 - frame) / frames);
    wet[at] = dry[at] + share * (wet[at] - dry[at]);
  }
}

/**
 * Makes an effect that moves phases start as its input starts and end as its input ends, by a crossfade of up to
 * `frames` at each end. Without it, there would be a click where the result meets the audio around it.
 */
export function blendEnds(inner: Processor, channels: number, frames: number): Processor {
  const [dry, wet] = [new SampleQueue(), new SampleQueue()];
  let count = frames * channels;
  let started = false;
  const start = (): void => {
    if (!started) blend(wet.samples.subarray(0, count), dry.samples, channels, 'first');
    started = true;
  };
  return {
    push(samples) {
      dry.add(samples);
      wet.add(inner.push(samples));
      if (!started && Math.min(dry.samples.length, wet.samples.length) < 2 * count) return new Float64Array(0);
      start();
      dry.take(dry.samples.length - count);
      return wet.take(wet.samples.length - count);
    },
    flush() {
      wet.add(inner.flush());
      const shorterFrames = Math.min(dry.samples.length, wet.samples.length) / channels;
      if (!started) count = Math.min(frames, Math.floor(shorterFrames / 2)) * channels;
      start();
      const [wetEnd, dryEnd] = [wet, dry].map(({ samples }) => samples.subarray(samples.length - count));
      blend(wetEnd, dryEnd, channels, 'last');
      return wet.take();
    },
  };
}
