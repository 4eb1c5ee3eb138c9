// The steps of kernels/limit.ts, their plain twin, and the memory that both work in.

import { loadKernel } from '../../system/kernel/index.ts';
import { remembering } from '../remembering.ts';
import { BATCH_FRAMES } from './between-samples.ts';

/** Cuts in gain are whole numbers of this part of 1, so that their running sum is exact and comes back to 0. */
const UNITS = 2 ** 36;

/** Positions and strides are in bytes. */
interface Steps {
  /** Raises the cut of each frame to what one channel needs. */
  raise(cuts: number, frames: number, samples: number, stride: number, gain: number, ceiling: number): void;
  /**
   * Smooths cuts in place into one that is never less, and answers for the frame `length − 1` ago: the greatest of the
   * last `round`, held with a release, and its mean over `length`. Returns false if all are 0.
   *
   * The greatest is found by van Herk's method. Before `place`, the window has this round's cuts, whose greatest is
   * `rising`. After it, it has the greatest from each of the last round's on. The state is
   *
   *     | place | slot | rising | held | sum | window, and a 0 | a ring of held cuts, with their `sum` |
   */
  smooth(cuts: number, frames: number, state: number, round: number, length: number, release: number): boolean;
  apply(cuts: number, frames: number, samples: number, stride: number, gain: number): void;
}

function plainSteps(memory: Float64Array): Steps {
  return {
    raise(cuts, frames, samples, stride, gain, ceiling) {
      for (let at = cuts / 8; at < cuts / 8 + frames; at++, samples += stride) {
        const peak = gain * Math.abs(memory[samples / 8]);
        if (peak > ceiling) memory[at] = Math.max(memory[at], Math.ceil(UNITS * (1 - ceiling / peak)));
      }
    },
    smooth(cutsAt, frames, state, round, length, release) {
      const cuts = memory.subarray(cutsAt / 8, cutsAt / 8 + frames);
      const [window, recent] = [memory.subarray(state / 8 + 5), memory.subarray(state / 8 + 6 + round)];
      let [place, slot, rising, held, sum] = memory.subarray(state / 8);
      if (sum === 0 && cuts.every((cut) => cut === 0)) return false;
      for (let frame = 0; frame < frames; frame++) {
        window[place++] = cuts[frame];
        rising = Math.max(rising, cuts[frame]);
        held = Math.max(rising, window[place], Math.floor(held * release));
        sum += held - recent[slot];
        recent[slot] = held;
        slot = (slot + 1) % length;
        cuts[frame] = sum / length;
        if (place < round) continue;
        for (rising = 0; place > 0; place--) window[place - 1] = Math.max(window[place - 1], window[place]);
      }
      memory.set([place, slot, rising, held, sum], state / 8);
      return true;
    },
    apply(cuts, frames, samples, stride, gain) {
      for (let at = cuts / 8; at < cuts / 8 + frames; at++, samples += stride)
        memory[samples / 8] *= gain * (1 - memory[at] / UNITS);
    },
  };
}

/** All limiters of one shape on a thread take turns in it, so each brings its own `state`. */
export interface LimiterWorkspace extends Readonly<Record<'cuts' | 'peaks' | 'samples' | 'state', Float64Array>> {
  readonly steps: Steps;
}

/** There is room for a batch, with a spare frame. Without `simd`, plain TypeScript does the same work. */
export const limiterWorkspace = remembering(
  (channels: number, round: number, length: number, simd: boolean): LimiterWorkspace => {
    const frames = BATCH_FRAMES + 2;
    const [stateAt, end] = [(2 + channels) * frames, (2 + channels) * frames + 6 + round + length];
    const kernel = loadKernel<Steps>('limit', 8 * end, simd);
    const memory = new Float64Array(kernel.memory);
    return {
      steps: kernel.exports ?? plainSteps(memory),
      cuts: memory.subarray(0, frames),
      peaks: memory.subarray(frames, 2 * frames),
      samples: memory.subarray(2 * frames, stateAt),
      state: memory.subarray(stateAt, end),
    };
  },
);
