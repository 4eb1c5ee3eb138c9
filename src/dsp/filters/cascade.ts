import { APART_BYTES, loadKernel, offsetApartFrom } from '../../system/kernel/index.ts';
import { inPlace, type Processor } from '../processor.ts';
import { remembering } from '../remembering.ts';
import type { Section } from './section.ts';

/** Samples that go through all the sections together. Only between batches is a dying state cleared. */
const BATCH_SAMPLES = 2 ** 12;
/** As many as a file may have. */
const MOST_CHANNELS = 1024;
/** Numbers of state for a section and a pair of channels: x1, x2, y1 and y2, for each of the two. */
const PAIR_STATE = 8;
/** A state below this is cleared, since dying away it would reach the denormal numbers, which are very slow. */
const NEGLIGIBLE = 1e-60;

/** Positions are in bytes. */
type RunSection = (samples: number, frames: number, channels: number, coefficients: number, state: number) => void;

function plainSection(memory: Float64Array): RunSection {
  return (samples, frames, channels, coefficients, state) => {
    const [b0, b1, b2, a1, a2] = memory.subarray(coefficients / 8, coefficients / 8 + 5);
    for (let channel = 0; channel < channels; channel++) {
      const own = state / 8 + (channel >> 1) * PAIR_STATE + (channel & 1);
      for (let frame = 0, at = samples / 8 + channel; frame < frames; frame++, at += channels) {
        const x = memory[at];
        memory[at] = b0 * x + b1 * memory[own] + b2 * memory[own + 2] - a2 * memory[own + 6] - a1 * memory[own + 4];
        memory[own + 2] = memory[own];
        memory[own] = x;
        memory[own + 6] = memory[own + 4];
        memory[own + 4] = memory[at];
      }
    }
  };
}

const STATE_AT = APART_BYTES / 8 + BATCH_SAMPLES + MOST_CHANNELS;
const COEFFICIENTS_AT = STATE_AT + (MOST_CHANNELS / 2) * PAIR_STATE;

/** All cascades of a thread take turns in one memory:  | a batch of samples | a section's state | its coefficients | */
const kernelFor = remembering((simd: boolean): { memory: Float64Array; run: RunSection } => {
  const kernel = loadKernel<{ section: RunSection }>('cascade', 8 * (COEFFICIENTS_AT + 5), simd);
  const memory = new Float64Array(kernel.memory);
  return { memory, run: kernel.exports?.section ?? plainSection(memory) };
});

/** Filters every channel through a row of sections, in double precision. Without `simd`, plain TypeScript does it. */
export function createCascade(channels: number, sections: readonly Section[], simd = true): Processor {
  const { memory, run } = kernelFor(simd);
  const batchFrames = Math.ceil(BATCH_SAMPLES / channels);
  const states = sections.map(() => new Float64Array(Math.ceil(channels / 2) * PAIR_STATE));
  const lentState = memory.subarray(STATE_AT, STATE_AT + Math.ceil(channels / 2) * PAIR_STATE);
  return inPlace({ channels }, (samples, startFrame) => {
    for (let at = 0; at < samples.length; ) {
      // Batches end on fixed frames, so that clearing does not depend on how the input was cut.
      const intoBatch = (startFrame + at / channels) % batchFrames;
      const batch = samples.subarray(at, at + (batchFrames - intoBatch) * channels);
      const lentAt = offsetApartFrom(batch) / 8;
      memory.set(batch, lentAt);
      for (let section = 0; section < sections.length; section++) {
        const state = states[section];
        for (let i = 0; intoBatch === 0 && i < state.length; i++) if (Math.abs(state[i]) < NEGLIGIBLE) state[i] = 0;
        lentState.set(state);
        memory.set(sections[section], COEFFICIENTS_AT);
        run(8 * lentAt, batch.length / channels, channels, 8 * COEFFICIENTS_AT, 8 * STATE_AT);
        state.set(lentState);
      }
      batch.set(memory.subarray(lentAt, lentAt + batch.length));
      at += batch.length;
    }
  });
}
