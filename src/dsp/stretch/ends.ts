import type { Steering } from '../fourier/index.ts';

/**
 * Steers the windows of a stretch so that it starts and ends with the very samples of its input, and so meets the
 * audio around it in phase. The windows over each end are taken at the input's own pace, and all others keep clear.
 */
export class Ends implements Steering {
  readonly reachFrames: number;
  readonly endFrames: number;
  /** Whether the window that was steered last lies over an end. */
  holding = false;
  /** If that window leads up to the end: where it would lie at the input's own pace, and how far it is from there. */
  approach: { readonly centreFrame: number; readonly frames: number } | undefined;
  private inputFrames = Number.POSITIVE_INFINITY;
  private outputFrames = Number.POSITIVE_INFINITY;

  constructor(
    private readonly inner: Steering,
    private readonly size: number,
    /** Over so much of the output, the phases glide to those with which the input ends. */
    private readonly glideFrames: number,
  ) {
    this.reachFrames = inner.reachFrames;
    this.endFrames = glideFrames + size;
  }

  hear(samples: Float64Array): void {
    this.inner.hear(samples);
  }

  end(inputFrames: number, outputFrames: number): void {
    [this.inputFrames, this.outputFrames] = [inputFrames, outputFrames];
  }

  centreOf(outputFrame: number, mappedFrame: number): number {
    const half = this.size / 2;
    const centre = this.inner.centreOf(outputFrame, mappedFrame);
    const leftFrames = this.outputFrames - outputFrame;
    const centreFrame = this.inputFrames - leftFrames;
    this.holding = Math.min(outputFrame, leftFrames) < half;
    const glides = !this.holding && leftFrames < half + this.glideFrames;
    this.approach = glides ? { centreFrame, frames: leftFrames - half } : undefined;
    if (this.holding) return outputFrame < leftFrames ? outputFrame : centreFrame;
    const clearFrames = Math.min(half, Math.floor(this.inputFrames / 2));
    return Math.max(clearFrames, Math.min(this.inputFrames - clearFrames, centre));
  }
}
