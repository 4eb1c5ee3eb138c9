import { MAX_CHANNELS, MAX_SAMPLE_RATE } from '../formats/index.ts';

/** What a row of interleaved samples means. */
export interface Layout {
  readonly sampleRate: number;
  readonly channels: number;
  readonly channelMask: number;
}

const upTo = (most: number) => (value: unknown) =>
  Number.isInteger(value) && (value as number) >= 1 && (value as number) <= most;

/** The shape of a layout that comes from a file or another process. */
export const LAYOUT = { sampleRate: upTo(MAX_SAMPLE_RATE), channels: upTo(MAX_CHANNELS) };

/** Where the mix goes. It counts in the project's frames, whatever the rate of the device behind it. */
export interface Output {
  /** How many of the frames written since the last `cancel` have not been heard yet. */
  readonly queuedFrames: number;
  /** How many of the queued frames are past calling back. */
  readonly latencyFrames: number;
  /** How often it has run dry in the middle of playing. */
  readonly dropouts: number;
  /** Queues interleaved frames right after the last ones. It does not keep `mix`. */
  write(mix: Float64Array, layout: Layout): void;
  /** Says that nothing follows what was written, for now. */
  finish(): void;
  /** Fades out as soon as it can, and drops the rest. */
  cancel(): void;
}

/** The length of the fade at a stop, and of a bridge to or from silence. */
export const FADE_SECONDS = 0.008;

/** From 1 at `share` 0 down to 0 at 1, with no corner at either end. */
export function fadeGain(share: number): number {
  return (1 + Math.cos(Math.PI * share)) / 2;
}
