/** Where the mix goes. It counts in the project's frames, whatever the rate of the device behind it. */
export interface Output {
  /** How many of the frames written since the last `cancel` have not been heard yet. */
  readonly queuedFrames: number;
  /** How many of the queued frames are past calling back, because the device has them. */
  readonly latencyFrames: number;
  /** How often the device has run dry in the middle of playing. */
  readonly dropouts: number;
  /** Queues interleaved frames right after the last ones. */
  write(mix: Float64Array, channels: number, channelMask: number): void;
  /** Says that nothing follows what was written. */
  finish(): void;
  /** Drops what has not been heard. */
  cancel(): void;
  close(): Promise<void>;
}
