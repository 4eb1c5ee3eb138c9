import type { Reach } from '../processor.ts';
import { firstHeardOf, type Processor, type StreamShape } from '../processor.ts';
import { SampleQueue } from '../sample-queue.ts';
import { BATCH_FRAMES, BetweenSamples, REACH_FRAMES } from './between-samples.ts';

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

/** Cuts in gain are whole numbers of this part of 1, so that their running sum is exact and comes back to 0. */
const UNITS = 2 ** 36;

/** A cut is held for half a cycle of the lowest bass, or the gain would follow its wave. A fast release holds less. */
const HOLD_SECONDS = 0.02;

/** Smooths the cuts that frames need into one that is never less. It answers for the frame `length − 1` ago. */
class CutSmoother {
  /** A ring of the cuts that may yet be the greatest in the window, falling, and when each expires. */
  private readonly candidates: Float64Array;
  private readonly expiries: Float64Array;
  private first = 0;
  private count = 0;
  /** A ring of the latest held cuts, for their mean. */
  private readonly recent: Float64Array;
  private slot = 0;
  private sum = 0;
  private held = 0;
  private now = 0;

  constructor(
    private readonly length: number,
    private readonly holdFrames: number,
    private readonly release: number,
  ) {
    const size = 2 ** Math.ceil(Math.log2(length + holdFrames + 1));
    [this.candidates, this.expiries] = [new Float64Array(size), new Float64Array(size)];
    this.recent = new Float64Array(length);
  }

  get isIdle(): boolean {
    return this.sum === 0;
  }

  next(cut: number): number {
    if (cut === 0 && this.sum === 0) return 0;
    const { candidates, expiries, recent, length } = this;
    const mask = candidates.length - 1;
    while (this.count > 0 && candidates[(this.first + this.count - 1) & mask] <= cut) this.count--;
    candidates[(this.first + this.count) & mask] = cut;
    expiries[(this.first + this.count++) & mask] = this.now + length + this.holdFrames;
    if (expiries[this.first] <= this.now++) {
      this.first = (this.first + 1) & mask;
      this.count--;
    }
    this.held = Math.max(candidates[this.first], Math.floor(this.held * this.release));
    this.sum += this.held - recent[this.slot];
    recent[this.slot] = this.held;
    this.slot = this.slot + 1 === length ? 0 : this.slot + 1;
    return this.sum / length;
  }
}

function isWithin(samples: Float64Array, gain: number, ceiling: number): boolean {
  for (let at = 0; at < samples.length; at++) if (gain * Math.abs(samples[at]) > ceiling) return false;
  return true;
}

/**
 * A look-ahead limiter. The gain ramps down over the look-ahead, and so is low enough just as each peak arrives.
 * All channels get one gain. Audio that is far enough from any peak is only multiplied by `gain`.
 */
class Limiter implements Processor {
  private readonly smoother: CutSmoother;
  private readonly firstHeard: number;
  private readonly between: BetweenSamples | undefined;
  /** The frame being judged lies REACH_FRAMES before the newest, and `pastFrames` after the oldest. */
  private readonly pastFrames: number;
  private readonly line = new SampleQueue();
  private readonly output = new SampleQueue();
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
    this.smoother = new CutSmoother(lookaheadFrames + 1, holdFrames, Math.exp(-1 / releaseFrames));
    this.firstHeard = firstHeardOf(shape);
    this.between = truePeak ? new BetweenSamples(shape.channels, this.firstHeard, ceiling / gain, simd) : undefined;
    this.pastFrames = Math.max(lookaheadFrames, REACH_FRAMES);
    this.earlyFrames = lookaheadFrames + REACH_FRAMES;
    this.line.extend((this.pastFrames + REACH_FRAMES) * shape.channels).fill(0);
  }

  push(input: Float64Array): Float64Array {
    const { channels } = this.shape;
    for (let at = 0; at < input.length; at += BATCH_FRAMES * channels) {
      const batch = input.subarray(at, at + BATCH_FRAMES * channels);
      this.line.add(batch);
      this.limit(this.line.samples, this.output.extend(batch.length));
      this.line.take(batch.length);
    }
    this.earlyFrames -= this.output.take(this.earlyFrames * channels).length / channels;
    return this.output.take();
  }

  flush(): Float64Array {
    return this.push(new Float64Array((this.settings.lookaheadFrames + REACH_FRAMES) * this.shape.channels));
  }

  private limit(samples: Float64Array, out: Float64Array): void {
    const { smoother, firstHeard } = this;
    const { channels } = this.shape;
    const { gain, ceiling, lookaheadFrames } = this.settings;
    const between = this.between?.peaksOf(samples.subarray((this.pastFrames - REACH_FRAMES) * channels));
    const delay = lookaheadFrames * channels;
    let judged = this.pastFrames * channels;
    if (!between && smoother.isIdle && isWithin(samples.subarray(judged, judged + out.length), gain, ceiling)) {
      out.set(samples.subarray(judged - delay, judged - delay + out.length));
      if (gain !== 1) for (let at = 0; at < out.length; at++) out[at] *= gain;
      return;
    }
    for (let frame = 0, at = 0; at < out.length; frame++, at += channels, judged += channels) {
      let peak = 0;
      for (let i = judged + firstHeard; i < judged + channels; i++) {
        const size = Math.abs(samples[i]);
        if (size > peak) peak = size;
      }
      if (between) {
        // A peak between two samples is the business of both.
        peak = Math.max(peak, this.lastPeak, between[frame]);
        this.lastPeak = between[frame];
      }
      const cut = gain * peak > ceiling ? Math.ceil(UNITS * (1 - ceiling / (gain * peak))) : 0;
      const factor = gain * (1 - smoother.next(cut) / UNITS);
      for (let i = 0; i < channels; i++) out[at + i] = samples[judged - delay + i] * factor;
    }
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
