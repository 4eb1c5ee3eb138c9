import { type Curve, sampleCurve } from '../curve.ts';
import type { Ramp } from '../fade.ts';
import { rampGain } from '../fade.ts';
import { inPlace, type Processor, type StreamShape } from '../processor.ts';

/** Multiplies each frame by a gain of its own. `fill` gives the gains from `startFrame` on. */
export function varyingGain(
  shape: StreamShape,
  fill: (gains: Float64Array, startFrame: number, samples: Float64Array) => void,
): Processor {
  const { channels } = shape;
  let room = new Float64Array(0);
  return inPlace(shape, (samples, startFrame) => {
    const frames = samples.length / channels;
    if (room.length < frames) room = new Float64Array(frames);
    const gains = room.subarray(0, frames);
    fill(gains, startFrame, samples);
    for (let channel = 0; channel < channels; channel++) {
      for (let frame = 0, at = channel; frame < gains.length; frame++, at += channels) samples[at] *= gains[frame];
    }
  });
}

/** Four at a time, since V8 checks the array again at each turn of a loop. */
function multiply(samples: Float64Array, factor: number): void {
  let at = 0;
  for (const end = samples.length - 3; at < end; at += 4) {
    samples[at] *= factor;
    samples[at + 1] *= factor;
    samples[at + 2] *= factor;
    samples[at + 3] *= factor;
  }
  for (; at < samples.length; at++) samples[at] *= factor;
}

export function gain(shape: StreamShape, { factor }: { factor: number }): Processor {
  return inPlace(shape, (samples) => multiply(samples, factor));
}

export function gainAlong(shape: StreamShape, { curve }: { curve: Curve }): Processor {
  return varyingGain(shape, (gains, startFrame) => sampleCurve(curve, startFrame, gains));
}

/** Adds a constant to each channel. */
export function offset(shape: StreamShape, { amounts }: { amounts: readonly number[] }): Processor {
  const { channels } = shape;
  return inPlace(shape, (samples) => {
    for (let channel = 0; channel < channels; channel++) {
      const amount = amounts[channel];
      for (let at = channel; at < samples.length; at += channels) samples[at] += amount;
    }
  });
}

export function fade(shape: StreamShape, ramp: Ramp): Processor {
  return varyingGain(shape, (gains, startFrame) => {
    for (let i = 0; i < gains.length; i++) gains[i] = rampGain(ramp, startFrame + i);
  });
}
