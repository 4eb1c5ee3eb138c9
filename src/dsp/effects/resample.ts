import type { Processor, StreamShape } from '../processor.ts';
import { createResampler } from '../resample/index.ts';

/** Gives `toRate` frames for each second of input. Played at the old rate, that changes speed and pitch together. */
export function resample({ channels, sampleRate, startFrame }: StreamShape, { toRate }: { toRate: number }): Processor {
  return createResampler({ channels, fromRate: sampleRate, toRate, startFrame });
}
