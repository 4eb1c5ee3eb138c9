import { inBlocks } from '../in-blocks.ts';
import { fromDecibels } from '../level.ts';
import { firstHeardOf, type Processor, type Reach, type StreamShape } from '../processor.ts';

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

/** The latest values, oldest first, from `start` on. Each is held twice, so that they lie in a row without being moved. */
class Latest {
  readonly values: Float64Array;
  start = 0;

  constructor(
    readonly length: number,
    value: number,
  ) {
    this.values = new Float64Array(2 * length).fill(value);
  }

  add(value: number): void {
    this.values[this.start] = this.values[this.start + this.length] = value;
    if (++this.start === this.length) this.start = 0;
  }
}

/** Four at a time, since V8 checks the array again at each turn of a loop. */
function sumOfSquares(samples: Float64Array, from: number, to: number, stride: number): number {
  let sum = 0;
  let at = from;
  for (; at + 3 * stride < to; at += 4 * stride) {
    const a = samples[at];
    const b = samples[at + stride];
    const c = samples[at + 2 * stride];
    const d = samples[at + 3 * stride];
    sum += a * a + b * b + (c * c + d * d);
  }
  for (; at < to; at += stride) sum += samples[at] * samples[at];
  return sum;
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
  const powers = new Latest(LEVEL_STEPS, 0);
  /** What each step asks for, from the oldest that is still held to the furthest ahead. */
  const cutsDb = new Latest(hold + aheadSteps + 1, rangeDb);
  const threshold = fromDecibels(thresholdDb) ** 2;
  const firstHeard = firstHeardOf(shape);
  let cutDb = rangeDb;

  const hear = (samples: Float64Array, start: number): void => {
    let most = 0;
    for (let channel = firstHeard; channel < channels; channel++)
      most = Math.max(most, sumOfSquares(samples, start + channel, start + size, channels));
    powers.add(most / stepFrames / LEVEL_STEPS);
    let power = 1e-30;
    for (let step = 0; step < LEVEL_STEPS; step++) power += powers.values[powers.start + step];
    cutsDb.add(
      power > threshold && ratio >= 1
        ? 0
        : Math.max(0, Math.min(rangeDb, (thresholdDb - 10 * Math.log10(power)) * (ratio - 1))),
    );
  };
  const apply = (samples: Float64Array, start: number): void => {
    const { values, length } = cutsDb;
    const rampFrom = length - 1 - attack;
    let nextDb = Math.min(rangeDb, cutDb + rangeDb / release);
    for (let i = 0; i < length && nextDb > 0; i++) {
      const wantedDb = values[cutsDb.start + i] + (i > rampFrom ? ((i - rampFrom) * rangeDb) / attack : 0);
      if (wantedDb < nextDb) nextDb = wantedDb;
    }
    if (cutDb === 0 && nextDb === 0) return;
    const from = fromDecibels(-cutDb);
    const slope = (fromDecibels(-nextDb) - from) / stepFrames;
    for (let frame = 1, at = start; frame <= stepFrames; frame++) {
      const gain = from + slope * frame;
      for (const end = at + channels; at < end; at++) samples[at] *= gain;
    }
    cutDb = nextDb;
  };
  let steps = 0;
  // The steps that have been heard wait at the front of the input until their gain is known.
  return inBlocks({ before: 0, after: (aheadSteps + 1) * size }, (input, output) => {
    const { samples } = input;
    let done = 0;
    for (let at = Math.min(steps, aheadSteps) * size; at + size <= samples.length; at += size) {
      hear(samples, at);
      // The gate is ready for sound that is there from the first frame.
      if (++steps === aheadSteps) cutDb = cutsDb.values.reduce((least, one) => Math.min(least, one));
      if (steps <= aheadSteps) continue;
      apply(samples, done);
      done += size;
    }
    output.add(input.take(done));
  });
}

export function gateReach({ attackFrames, holdFrames, releaseFrames }: Gating, sampleRate: number): Reach {
  const gridFrames = stepFramesAt(sampleRate);
  const spareFrames = 2 * LEVEL_STEPS * gridFrames;
  return { leadFrames: holdFrames + releaseFrames + spareFrames, aheadFrames: attackFrames + spareFrames, gridFrames };
}
