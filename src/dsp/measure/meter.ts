import type { Histogram } from './gating.ts';
import {
  ABSOLUTE_GATE_LUFS,
  addBlock,
  emptyTally,
  type Loudness,
  type LoudnessTally,
  loudnessOf,
  lufsOf,
} from './gating.ts';
import { TruePeak } from './true-peak.ts';
import { Weighting } from './weighting.ts';
import { Workspace } from './workspace.ts';

/** Blocks start every 100 ms, and are this many such steps long. */
const MOMENTARY_STEPS = 4;
const SHORT_TERM_STEPS = 30;
/** After this many steps, a meter has forgotten where it started. */
const LEAD_IN_STEPS = SHORT_TERM_STEPS + 5;

/** Blocks that differ by no more than rounding does are equally loud. */
const TIE_LU = 0.001;

export interface MeterShape {
  readonly channels: number;
  readonly sampleRate: number;
  /** The WAVE speaker bits, which decide the weights of the channels. Without them, the usual order is assumed. */
  readonly channelMask?: number;
}

/** The loudness of the last 400 ms and the last 3 s. Each is absent until there has been that much. */
export interface RecentLoudness {
  momentaryLufs?: number;
  shortTermLufs?: number;
}

/** A block of frames, counted from the first that a meter took, and its loudness. */
export interface LoudnessBlock {
  readonly from: number;
  readonly to: number;
  readonly lufs: number;
}

/** Measures to ITU-R BS.1770 and EBU R 128, in constant memory: `push` all of the audio, then read `result`. */
export class LoudnessMeter {
  readonly tally: LoudnessTally = emptyTally();
  readonly recent: RecentLoudness = {};
  /** The first of the loudest blocks of 3 s, or of 400 ms if there has been less. Silence has none. */
  loudest: LoudnessBlock | undefined;
  private readonly stepFrames: number;
  private readonly space: Workspace;
  private readonly weighting: Weighting;
  private readonly truePeak: TruePeak;
  /** The energy of the latest steps, as a ring. */
  private readonly steps = new Float64Array(SHORT_TERM_STEPS);
  private stepsDone = 0;
  private framesInStep = 0;
  private counting = true;

  /** Without `simd`, plain TypeScript does the same work. */
  constructor({ channels, sampleRate, channelMask = 0 }: MeterShape, simd = true) {
    this.stepFrames = Math.max(1, Math.floor(sampleRate / 10));
    this.space = new Workspace(channels, simd);
    this.weighting = new Weighting(this.space, sampleRate, channelMask);
    this.truePeak = new TruePeak(this.space, sampleRate);
  }

  get result(): Loudness {
    return loudnessOf(this.tally);
  }

  /** Takes interleaved frames, in pieces of any size. It leaves them as they are. */
  push(samples: Float64Array): void {
    const { space, steps, tally } = this;
    for (let at = 0; at < samples.length; ) {
      const frames = Math.min(
        (samples.length - at) / space.channels,
        space.frames,
        this.stepFrames - this.framesInStep,
      );
      space.input.set(samples.subarray(at, at + frames * space.channels));
      at += frames * space.channels;
      steps[this.stepsDone % steps.length] += this.weighting.energyOf(frames);
      const peak = this.truePeak.raise(tally.peak, frames);
      if (this.counting) tally.peak = peak;
      this.framesInStep += frames;
      if (this.framesInStep === this.stepFrames) this.endStep();
    }
  }

  /**
   * On a new meter, measures the frames from `from` up to `to` of a longer recording, which `read` supplies. It first listens to a
   * little of what comes before, so that parts can be measured apart and their tallies added.
   */
  measurePart(from: number, to: number, read: (startFrame: number, out: Float64Array) => void): void {
    const { channels } = this.space;
    const buffer = new Float64Array(16 * this.space.frames * channels);
    const start = Math.max(0, Math.floor(from / this.stepFrames) - LEAD_IN_STEPS) * this.stepFrames;
    for (let at = start; at < to; ) {
      this.counting = at >= from;
      const samples = buffer.subarray(0, ((this.counting ? to : from) - at) * channels);
      read(at, samples);
      this.push(samples);
      at += samples.length / channels;
    }
  }

  private endBlock(histogram: Histogram, steps: number, energy: number): number {
    const [frames, to] = [steps * this.stepFrames, this.stepsDone * this.stepFrames];
    addBlock(histogram, energy / frames);
    const lufs = lufsOf(energy / frames);
    const { loudest } = this;
    const longer = loudest ? frames - (loudest.to - loudest.from) : 1;
    if (lufs > ABSOLUTE_GATE_LUFS && (longer > 0 || (longer === 0 && lufs > (loudest as LoudnessBlock).lufs + TIE_LU)))
      this.loudest = { from: to - frames, to, lufs };
    return lufs;
  }

  private endStep(): void {
    const { steps, tally } = this;
    const done = ++this.stepsDone;
    let energy = 0;
    for (let back = 1; this.counting && back <= Math.min(done, steps.length); back++) {
      energy += steps[(done - back) % steps.length];
      if (back === MOMENTARY_STEPS) this.recent.momentaryLufs = this.endBlock(tally.momentary, back, energy);
      if (back === SHORT_TERM_STEPS) this.recent.shortTermLufs = this.endBlock(tally.shortTerm, back, energy);
    }
    steps[done % steps.length] = 0;
    this.framesInStep = 0;
  }
}
