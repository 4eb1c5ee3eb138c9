import { type Curve, sampleCurve } from '../curve.ts';
import { FADE_CURVES, type FadeShape } from '../fade.ts';
import { inPlace, type Processor, type StreamShape } from '../processor.ts';

/** Multiplies each frame by a gain of its own. `fill` gives the gains from `startFrame` on. */
export function varyingGain(
  channels: number,
  fill: (gains: Float64Array, startFrame: number, samples: Float64Array) => void,
): Processor {
  let room = new Float64Array(0);
  return inPlace(channels, (samples, startFrame) => {
    const frames = samples.length / channels;
    if (room.length < frames) room = new Float64Array(frames);
    const gains = room.subarray(0, frames);
    fill(gains, startFrame, samples);
    for (let channel = 0; channel < channels; channel++) {
      for (let frame = 0, at = channel; frame < gains.length; frame++, at += channels) samples[at] *= gains[frame];
    }
  });
}

function multiply(samples: Float64Array, factor: number): void {
  for (let i = 0; i < samples.length; i++) samples[i] *= factor;
}

export function gain({ channels }: StreamShape, { factor }: { factor: number }): Processor {
  return inPlace(channels, (samples) => multiply(samples, factor));
}

export function gainAlong({ channels }: StreamShape, { curve }: { curve: Curve }): Processor {
  return varyingGain(channels, (gains, startFrame) => sampleCurve(curve, startFrame, gains));
}

export interface Fade {
  readonly shape: FadeShape;
  /** The frame that is silent, and the one at which the gain reaches 1. Either may come first. */
  readonly silentFrame: number;
  readonly fullFrame: number;
}

export function fade({ channels }: StreamShape, { shape, silentFrame, fullFrame }: Fade): Processor {
  const gainAt = FADE_CURVES[shape];
  return varyingGain(channels, (gains, startFrame) => {
    for (let i = 0; i < gains.length; i++) {
      gains[i] = gainAt(Math.abs((startFrame + i - silentFrame) / (fullFrame - silentFrame)));
    }
  });
}

/** Adds a constant to each channel. */
export function offset({ channels }: StreamShape, { amounts }: { amounts: readonly number[] }): Processor {
  return inPlace(channels, (samples) => {
    for (let channel = 0; channel < channels; channel++) {
      const amount = amounts[channel];
      for (let at = channel; at < samples.length; at += channels) samples[at] += amount;
    }
  });
}
