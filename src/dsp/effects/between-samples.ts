// The peaks between samples, for the limiter.
import { loadKernel } from '../../system/kernel/index.ts';
import { windowOf } from '../fourier/index.ts';
import { remembering } from '../remembering.ts';

/** How many frames on each side decide the waveform between two samples. */
export const REACH_FRAMES = 16;
/** The most frames that are looked at in one call. */
export const BATCH_FRAMES = 1024;
const TAPS = 2 * REACH_FRAMES;
/** The points looked at from one sample to the next. The top of a sine below 0.45 of the rate is within 0.14 dB. */
const STEPS = 8;
/** Audio does not rise to this many times its four nearest samples. */
const MOST_RISE = 4;

/** Positions are in bytes. */
type Raise = (start: number, frames: number, stride: number, weights: number, quiet: number, peaks: number) => void;

function plainRaise(memory: Float32Array): Raise {
  return (start, frames, strideBytes, weights, quiet, peaks) => {
    const stride = strideBytes / 4;
    for (let peak = peaks / 4, at = start / 4; peak < peaks / 4 + frames; peak++, at += stride) {
      let near = 0;
      for (let frame = -1; frame <= 2; frame++) near = Math.max(near, Math.abs(memory[at + frame * stride]));
      for (let step = 0; near >= quiet && step < STEPS; step++) {
        let sum = 0;
        for (let tap = 0; tap < TAPS; tap++) {
          sum += memory[weights / 4 + tap * STEPS + step] * memory[at + (tap + 1 - REACH_FRAMES) * stride];
        }
        memory[peak] = Math.max(memory[peak], Math.abs(sum));
      }
    }
  };
}

/**
 * All that have so many channels on a thread take turns in one memory:
 *
 *     | for each tap, its weight at each step: a windowed sinc | a peak for each frame | samples |
 */
const kernelFor = remembering((channels: number, simd: boolean): [Float32Array, Raise] => {
  const length = TAPS * STEPS + BATCH_FRAMES + (BATCH_FRAMES + TAPS) * channels;
  const kernel = loadKernel<{ raise: Raise }>('between', 4 * length, simd);
  const memory = new Float32Array(kernel.memory);
  const window = windowOf('hann', TAPS * STEPS);
  for (let i = 0; i < TAPS * STEPS; i++) {
    const place = (Math.floor(i / STEPS) + 1) * STEPS - (i % STEPS);
    const angle = Math.PI * (place / STEPS - REACH_FRAMES);
    memory[i] = angle === 0 ? 1 : (Math.sin(angle) / angle) * window[place % window.length];
  }
  return [memory, kernel.exports?.raise ?? plainRaise(memory)];
});

/** Finds the peaks that a converter makes between samples, wherever they might pass a level. */
export class BetweenSamples {
  private readonly memory: Float32Array;
  private readonly raise: Raise;

  /** The channels before `firstHeard` do not count. */
  constructor(
    private readonly channels: number,
    private readonly firstHeard: number,
    private readonly level: number,
    simd: boolean,
  ) {
    [this.memory, this.raise] = kernelFor(channels, simd);
  }

  /**
   * Lends the peak from each frame to the next, or 0 where that is far below the level.
   * `samples` has REACH_FRAMES more frames on each side.
   */
  peaksOf(samples: Float64Array): Float32Array {
    const { channels, memory } = this;
    const [peaksAt, frames] = [TAPS * STEPS, samples.length / channels - TAPS];
    memory.set(samples, peaksAt + BATCH_FRAMES);
    const peaks = memory.subarray(peaksAt, peaksAt + frames).fill(0);
    for (let channel = this.firstHeard; channel < channels; channel++) {
      const start = peaksAt + BATCH_FRAMES + REACH_FRAMES * channels + channel;
      this.raise(4 * start, frames, 4 * channels, 0, this.level / MOST_RISE, 4 * peaksAt);
    }
    return peaks;
  }
}
