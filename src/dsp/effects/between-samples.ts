import { windowOf } from '../fourier/index.ts';

/** How many frames on each side decide the waveform between two samples. */
export const REACH_FRAMES = 16;
/** The points looked at from one sample to the next. The top of a sine below 0.45 of the rate is within 0.14 dB. */
const STEPS = 8;
/** Between points half a sample apart, such a sine rises by less than this factor. */
const MOST_RISE = 1.4;

/** For each step, the weights of the frames from 1 − REACH_FRAMES to REACH_FRAMES: a windowed sinc. */
function interpolators(): Float64Array {
  const taps = 2 * REACH_FRAMES;
  const window = windowOf('hann', taps * STEPS);
  return Float64Array.from({ length: taps * STEPS }, (_, i) => {
    const [step, tap] = [Math.floor(i / taps), i % taps];
    const angle = Math.PI * (tap + 1 - REACH_FRAMES - step / STEPS);
    return angle === 0 ? 1 : (Math.sin(angle) / angle) * window[((tap + 1) * STEPS - step) % window.length];
  });
}

/** Finds the peaks that a converter makes between samples, where they might pass a level. */
export class BetweenSamples {
  private readonly weights = interpolators();

  constructor(
    private readonly channels: number,
    private readonly level: number,
  ) {}

  /** The peak from the sample at index `at` to the next of its channel. Well below the level, it is only rough. */
  peak(samples: Float64Array, at: number): number {
    const { channels, level } = this;
    const ends = Math.max(Math.abs(samples[at]), Math.abs(samples[at + channels]));
    const near = Math.max(ends, Math.abs(samples[at - channels]), Math.abs(samples[at + 2 * channels]));
    if (4 * near < level) return ends;
    let peak = Math.max(ends, this.size(samples, at, STEPS / 2));
    if (peak * MOST_RISE < level) return peak;
    for (let step = 1; step < STEPS; step++) {
      if (step !== STEPS / 2) peak = Math.max(peak, this.size(samples, at, step));
    }
    return peak;
  }

  private size(samples: Float64Array, at: number, step: number): number {
    const { channels, weights } = this;
    let even = 0;
    let odd = 0;
    let from = at - (REACH_FRAMES - 1) * channels;
    for (let tap = 2 * REACH_FRAMES * step, end = tap + 2 * REACH_FRAMES; tap < end; tap += 2, from += 2 * channels) {
      even += weights[tap] * samples[from];
      odd += weights[tap + 1] * samples[from + channels];
    }
    return Math.abs(even + odd);
  }
}
