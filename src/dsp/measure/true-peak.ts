import { sincRow } from '../resample/sinc.ts';
import type { Workspace } from './workspace.ts';

const SHAPE = { taps: 32, cutoff: 1, beta: 7 };
const HISTORY = SHAPE.taps - 1;
/** The signal is looked at no less often than this, within the bounds on the factor. */
const OVERSAMPLED_RATE = 176_400;

/** Finds the highest point of the waveform, between its samples too. It does not guess at what lies beyond the ends. */
export class TruePeak {
  private readonly phases: Float32Array[];
  /** No point between samples is higher than the highest sample near it by more than this factor. */
  private readonly overshoot: number;
  /** Each channel's last samples, and then its new ones. */
  private readonly rows: Float32Array[];
  private readonly historyPeaks: Float64Array;
  private historyFrames = 0;

  constructor(
    private readonly space: Workspace,
    sampleRate: number,
  ) {
    const factor = Math.max(2, Math.min(16, Math.ceil(OVERSAMPLED_RATE / sampleRate)));
    this.phases = Array.from({ length: factor - 1 }, (_, phase) => {
      const weights = space.floats(SHAPE.taps);
      weights.set(sincRow(SHAPE, (phase + 1) / factor));
      return weights;
    });
    this.overshoot = Math.max(...this.phases.map((row) => row.reduce((sum, weight) => sum + Math.abs(weight), 0)));
    this.rows = Array.from({ length: space.channels }, () => space.floats(HISTORY + space.frames));
    this.historyPeaks = new Float64Array(space.channels);
  }

  /** Takes in frames of the workspace, and returns the higher of `peak` and their own. */
  raise(peak: number, frames: number): number {
    const { rows, historyPeaks } = this;
    const skipped = HISTORY - this.historyFrames;
    let highest = peak;
    for (let channel = 0; channel < rows.length; channel++) {
      const row = rows[channel];
      const own = this.extract(channel, frames);
      const near = Math.max(own, historyPeaks[channel]);
      highest = Math.max(highest, own);
      if (near * this.overshoot > highest && frames > skipped) {
        for (const weights of this.phases) highest = Math.max(highest, this.interpolate(row, skipped, frames, weights));
      }
      row.copyWithin(0, frames, frames + HISTORY);
      historyPeaks[channel] = frames < HISTORY ? near : own;
    }
    this.historyFrames = Math.min(HISTORY, this.historyFrames + frames);
    return highest;
  }

  private extract(channel: number, frames: number): number {
    const { kernel, input, channels } = this.space;
    const row = this.rows[channel];
    if (kernel) return kernel.extract(8 * channel, frames, channels, row.byteOffset + 4 * HISTORY);
    for (let frame = 0; frame < frames; frame++) row[HISTORY + frame] = input[frame * channels + channel];
    return row.subarray(HISTORY, HISTORY + frames).reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
  }

  private interpolate(row: Float32Array, from: number, to: number, weights: Float32Array): number {
    const { kernel } = this.space;
    if (kernel) return kernel.interpolate(row.byteOffset + 4 * from, to - from, weights.byteOffset, weights.length);
    let peak = 0;
    for (let place = from; place < to; place++) {
      let sum = 0;
      for (let tap = 0; tap < weights.length; tap++) sum += weights[tap] * row[place + tap];
      peak = Math.max(peak, Math.abs(sum));
    }
    return peak;
  }
}
