import { inBlocks } from '../in-blocks.ts';
import { fromDecibels } from '../level.ts';
import { firstHeardOf, type Processor, type Reach, type StreamShape } from '../processor.ts';
import { SampleQueue } from '../sample-queue.ts';

interface Gating {
  /** An RMS level. */
  readonly thresholdDb: number;
  /** How many dB under the threshold one becomes. */
  readonly ratio: number;
  /** The most that it turns down. */
  readonly rangeDb: number;
  /** The whole way up, which ends as the sound starts; the wait after it; and the whole way down. */
  readonly attackFrames: number;
  readonly holdFrames: number;
  readonly releaseFrames: number;
}

const STEP_SECONDS = 0.001;
/** The level is that of so many steps: a cycle of a low voice. */
const LEVEL_STEPS = 10;

const stepFramesAt = (sampleRate: number): number => Math.ceil(STEP_SECONDS * sampleRate);

function shiftIn(values: Float64Array, newest: number): void {
  values.copyWithin(0, 1)[values.length - 1] = newest;
}

/** A downward expander that looks ahead. All channels get the gain of the loudest, and while it is open that is exactly 1. */
export function gate(shape: StreamShape, settings: Gating): Processor {
  const { thresholdDb, ratio, rangeDb } = settings;
  const { channels } = shape;
  const stepFrames = stepFramesAt(shape.sampleRate);
  const size = stepFrames * channels;
  const [attack, hold, release] = [settings.attackFrames, settings.holdFrames, settings.releaseFrames].map((frames) =>
    Math.max(1, Math.round(frames / stepFrames)),
  );
  const aheadSteps = attack + LEVEL_STEPS / 2;
  const powers = new Float64Array(LEVEL_STEPS);
  /** What each step asks for, from the oldest that is still held to the furthest ahead. */
  const cutsDb = new Float64Array(hold + aheadSteps + 1).fill(rangeDb);
  const delayed = new SampleQueue();
  let cutDb = rangeDb;

  const hear = (samples: Float64Array): void => {
    let most = 0;
    for (let channel = firstHeardOf(shape); channel < channels; channel++) {
      let sum = 0;
      for (let at = channel; at < size; at += channels) sum += samples[at] * samples[at];
      most = Math.max(most, sum);
    }
    shiftIn(powers, most / stepFrames / LEVEL_STEPS);
    const underDb = thresholdDb - 10 * Math.log10(powers.reduce((sum, power) => sum + power, 1e-30));
    shiftIn(cutsDb, Math.max(0, Math.min(rangeDb, underDb * (ratio - 1))));
  };
  const apply = (samples: Float64Array, out: Float64Array): void => {
    let nextDb = Math.min(rangeDb, cutDb + rangeDb / release);
    const rampFrom = cutsDb.length - 1 - attack;
    for (let i = 0; i < cutsDb.length && nextDb > 0; i++) {
      nextDb = Math.min(nextDb, i > rampFrom ? cutsDb[i] + ((i - rampFrom) * rangeDb) / attack : cutsDb[i]);
    }
    const [from, to] = [fromDecibels(-cutDb), fromDecibels(-nextDb)];
    for (let frame = 1, at = 0; frame <= stepFrames; frame++) {
      const gain = from + ((to - from) * frame) / stepFrames;
      for (const end = at + channels; at < end; at++) out[at] = samples[at] * gain;
    }
    cutDb = nextDb;
  };
  let steps = 0;
  return inBlocks({ before: 0, after: (aheadSteps + 1) * size }, (input, output) => {
    while (input.samples.length >= size) {
      const step = input.take(size);
      hear(step);
      delayed.add(step);
      // The gate is ready for sound that is there from the first frame.
      if (++steps === aheadSteps) cutDb = cutsDb.reduce((least, one) => Math.min(least, one));
      if (steps > aheadSteps) apply(delayed.take(size), output.extend(size));
    }
  });
}

export function gateReach({ attackFrames, holdFrames, releaseFrames }: Gating, sampleRate: number): Reach {
  const gridFrames = stepFramesAt(sampleRate);
  const spareFrames = 2 * LEVEL_STEPS * gridFrames;
  return { leadFrames: holdFrames + releaseFrames + spareFrames, aheadFrames: attackFrames + spareFrames, gridFrames };
}
