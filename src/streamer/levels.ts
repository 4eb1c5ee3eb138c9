import { FORMAT_BITS, type SampleFormat } from '../formats/index.ts';

/** The largest magnitude in each channel. Given `peaks`, it raises those. */
export function peaksOf(samples: Float64Array, channels: number, peaks: number[] = Array(channels).fill(0)): number[] {
  for (let channel = 0; channel < channels; channel++) {
    let peak = peaks[channel];
    for (let i = channel; i < samples.length; i += channels) peak = Math.max(peak, Math.abs(samples[i]));
    peaks[channel] = peak;
  }
  return peaks;
}

export interface ChannelLevel {
  readonly peak: number;
  /** The highest peak of the last seconds. */
  readonly hold: number;
  /** The highest peak of all. */
  readonly highest: number;
  readonly clipped: boolean;
}

const HOLD_MS = 2000;
const FALL_DB_PER_MS = 0.03;

/** A peak meter: it rises at once and falls slowly, so that no peak slips between two looks. Its clip light stays on. */
export class LevelMeter {
  channels: readonly ChannelLevel[] = [];
  private readonly heldSinceMs: number[] = [];
  private lastMs = 0;
  private readonly fullScale: number;

  /** A converter of more than 16 bits may have been widened from 16, so the top step of 16 counts as full scale. */
  constructor(format: SampleFormat) {
    this.fullScale = 1 - 2 ** (1 - Math.min(16, FORMAT_BITS[format]));
  }

  add(peaks: readonly number[]): void {
    const atMs = performance.now();
    const fall = 10 ** ((FALL_DB_PER_MS * (this.lastMs - atMs)) / 20);
    this.lastMs = atMs;
    this.channels = peaks.map((now, index) => {
      const last = this.channels[index] ?? { peak: 0, hold: 0, highest: 0 };
      const peak = Math.max(now, last.peak * fall);
      const held = peak < last.hold && atMs - this.heldSinceMs[index] < HOLD_MS;
      if (!held) this.heldSinceMs[index] = atMs;
      const highest = Math.max(now, last.highest);
      return { peak, hold: held ? last.hold : peak, highest, clipped: highest >= this.fullScale };
    });
  }
}
