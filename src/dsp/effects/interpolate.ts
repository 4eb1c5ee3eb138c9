import type { Processor, Reach, StreamShape } from '../processor.ts';
import { Predictor } from '../repair/predictor.ts';
import { windowed, windowedReach, windowFramesFor } from '../repair/windowed.ts';

interface Gap {
  /** It starts at frame 0. */
  readonly frames: number;
}

const ROUNDS = 4;

/** How much audio around a gap the model is fitted to. */
function sizeFor({ frames }: Gap, sampleRate: number): number {
  return windowFramesFor(Math.max(0.06, (8 * frames) / sampleRate), sampleRate);
}

/** Replaces a short stretch with what the audio on both sides foretells. */
export function interpolate(shape: StreamShape, gap: Gap): Processor {
  const size = sizeFor(gap, shape.sampleRate);
  const predictor = new Predictor(size);
  const first = (size - gap.frames) >> 1;
  const places = Array.from({ length: gap.frames }, (_, i) => first + i);
  return windowed(shape, { size: 4 * size, margin: size }, (window, keptFrame) => {
    if (keptFrame !== 0) return false;
    const around = window.subarray(size - first, 2 * size - first).fill(0, first, first + gap.frames);
    for (let round = 0; round < ROUNDS && predictor.fit(around, size / 4); round++) {
      predictor.measure(around);
      const excess = predictor.excessAt(places);
      for (let i = 0; i < excess.length; i++) around[first + i] -= excess[i];
    }
    return true;
  });
}

export function interpolateReach(gap: Gap, sampleRate: number): Reach {
  const size = sizeFor(gap, sampleRate);
  return windowedReach({ size: 4 * size, margin: size });
}
