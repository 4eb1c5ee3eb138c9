import type { Reach } from '../processor.ts';
import { firstHeardOf, type Processor, type StreamShape } from '../processor.ts';
import { recycledNumbers } from '../recycling.ts';
import { SampleQueue } from '../sample-queue.ts';
import { BATCH_FRAMES, BetweenSamples, REACH_FRAMES } from './between-samples.ts';
import { type LimiterWorkspace, limiterWorkspace } from './limiter-steps.ts';

export interface Limiting {
  /** A factor for the input. */
  readonly gain: number;
  readonly ceiling: number;
  readonly lookaheadFrames: number;
  /** A time constant. */
  readonly releaseFrames: number;
  /** Whether the waveform between the samples is held under the ceiling too. */
  readonly truePeak: boolean;
}

/** A cut is held for half a cycle of the lowest bass, or the gain would follow its wave. A fast release holds less. */
const HOLD_SECONDS = 0.02;

/**
 * A look-ahead limiter. The gain ramps down over the look-ahead, and so is low enough just as each peak arrives.
 * All channels get one gain. Audio that is far enough from any peak is only multiplied by `gain`.
 */
class Limiter implements Processor {
  private readonly workspace: LimiterWorkspace;
  private readonly state: Float64Array;
  /** How long a cut stays at its full depth. */
  private readonly round: number;
  private readonly firstHeard: number;
  private readonly between: BetweenSamples | undefined;
  /** The frame being judged lies REACH_FRAMES before the newest, and `pastFrames` after the oldest. */
  private readonly pastFrames: number;
  private readonly line = new SampleQueue();
  /** How many frames must still be dropped from the start of the output, to take the delay off. */
  private earlyFrames: number;
  private lastPeak = 0;

  constructor(
    private readonly shape: StreamShape,
    private readonly settings: Limiting,
    simd: boolean,
  ) {
    const { gain, ceiling, lookaheadFrames, releaseFrames, truePeak } = settings;
    const holdFrames = Math.round(Math.min(releaseFrames / 4, HOLD_SECONDS * shape.sampleRate));
    this.round = lookaheadFrames + 1 + holdFrames;
    this.workspace = limiterWorkspace(shape.channels, this.round, lookaheadFrames + 1, simd);
    this.state = recycledNumbers(this.workspace.state.length).fill(0);
    this.firstHeard = firstHeardOf(shape);
    this.between = truePeak ? new BetweenSamples(shape.channels, this.firstHeard, ceiling / gain, simd) : undefined;
    this.pastFrames = Math.max(lookaheadFrames, REACH_FRAMES);
    this.earlyFrames = lookaheadFrames + REACH_FRAMES;
    this.line.extend((this.pastFrames + REACH_FRAMES) * shape.channels).fill(0);
  }

  push(input: Float64Array): Float64Array {
    const { channels } = this.shape;
    this.workspace.state.set(this.state);
    for (let at = 0; at < input.length; at += BATCH_FRAMES * channels) {
      const batch = input.subarray(at, at + BATCH_FRAMES * channels);
      this.line.add(batch);
      this.limit(this.line.samples, batch);
      this.line.take(batch.length);
    }
    this.state.set(this.workspace.state);
    const early = Math.min(this.earlyFrames * channels, input.length);
    this.earlyFrames -= early / channels;
    return early > 0 ? input.subarray(early) : input;
  }

  flush(): Float64Array {
    return this.push(new Float64Array((this.settings.lookaheadFrames + REACH_FRAMES) * this.shape.channels));
  }

  private limit(line: Float64Array, out: Float64Array): void {
    const { pastFrames, round } = this;
    const { steps, cuts, peaks, samples, state } = this.workspace;
    const { channels } = this.shape;
    const { gain, ceiling, lookaheadFrames, releaseFrames } = this.settings;
    const frames = out.length / channels;
    const batchAt = (frame: number): Float64Array => line.subarray(frame * channels, (frame + frames) * channels);
    cuts.fill(0, 0, frames);
    samples.set(batchAt(pastFrames));
    for (let channel = this.firstHeard; channel < channels; channel++)
      steps.raise(cuts.byteOffset, frames, samples.byteOffset + 8 * channel, 8 * channels, gain, ceiling);
    if (this.between) {
      // A peak between two samples is the business of both.
      peaks[0] = this.lastPeak;
      peaks.set(this.between.peaksOf(line.subarray((pastFrames - REACH_FRAMES) * channels)), 1);
      for (const first of [0, 8]) steps.raise(cuts.byteOffset, frames, peaks.byteOffset + first, 8, gain, ceiling);
      this.lastPeak = peaks[frames];
    }
    const release = Math.exp(-1 / releaseFrames);
    const isCut = steps.smooth(cuts.byteOffset, frames, state.byteOffset, round, lookaheadFrames + 1, release);
    const delayed = batchAt(pastFrames - lookaheadFrames);
    if (!isCut && gain === 1) return void out.set(delayed);
    samples.set(delayed);
    for (let channel = 0; channel < channels; channel++)
      steps.apply(cuts.byteOffset, frames, samples.byteOffset + 8 * channel, 8 * channels, gain);
    out.set(samples.subarray(0, out.length));
  }
}

/** Without `simd`, plain TypeScript does the same work. */
export function limit(shape: StreamShape, settings: Limiting, simd = true): Processor {
  return new Limiter(shape, settings, simd);
}

/** A cut fades by the release, and the gain before the limiter enlarges what is left of it. */
export function limiterReach({ gain, lookaheadFrames, releaseFrames }: Limiting): Reach {
  const aheadFrames = lookaheadFrames + REACH_FRAMES + 1;
  return { leadFrames: (17 + Math.log(Math.max(1, gain))) * releaseFrames + 2 * aheadFrames, aheadFrames };
}
