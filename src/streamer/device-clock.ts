const WINDOW_MS = 500;
/** Two windows whose lags differ by no more than this have stopped catching up. */
const STEADY_MS = 25;

/**
 * Holds a device's frames against the machine's clock. A device that is only late catches up; a lag that stays is input
 * that was lost or a gap in the output, neither of which sound servers report. Slow drift of the clocks is followed.
 */
export class DeviceClock {
  private settledLagMs: number | undefined;
  private suspectLagMs: number | undefined;
  private window: { fromMs: number; lagMs: number } | undefined;
  private last = { frames: 0, atMs: Number.NaN };
  /** The longest wait for audio since all was last well. A loss is put there. */
  private gap = { frame: 0, ms: 0 };

  /** The lag can change by less than `leastLossMs` with nothing lost. */
  constructor(
    private readonly sampleRate: number,
    private readonly leastLossMs: number,
    private readonly onLoss: (frame: number, lostMs: number) => void,
  ) {}

  /** When frame 0 came in, as judged by the latest frames. */
  get zeroAtMs(): number {
    return Math.min(this.window?.lagMs ?? 0, this.settledLagMs ?? Number.POSITIVE_INFINITY);
  }

  /** `frames` counts all that the device has given or taken. */
  arrived(frames: number, atMs: number): void {
    const { last, window } = this;
    if (window && atMs - window.fromMs >= WINDOW_MS) this.judge(window.lagMs);
    if (atMs - last.atMs > this.gap.ms) this.gap = { frame: last.frames, ms: atMs - last.atMs };
    this.last = { frames, atMs };
    const lagMs = atMs - (1000 * frames) / this.sampleRate;
    this.window ??= { fromMs: atMs, lagMs };
    this.window.lagMs = Math.min(this.window.lagMs, lagMs);
  }

  /** Takes a loss that is known by other means into account. */
  excuse(lostMs: number): void {
    if (this.settledLagMs !== undefined) this.settledLagMs += lostMs;
    this.window = undefined;
  }

  private judge(lagMs: number): void {
    this.window = undefined;
    const lostMs = lagMs - (this.settledLagMs ?? lagMs);
    if (lostMs >= this.leastLossMs) {
      const steady = Math.abs(lagMs - (this.suspectLagMs ?? Number.NaN)) <= STEADY_MS;
      this.suspectLagMs = lagMs;
      if (!steady) return;
      this.onLoss(this.gap.frame, lostMs);
    }
    [this.settledLagMs, this.suspectLagMs, this.gap] = [lagMs, undefined, { frame: 0, ms: 0 }];
  }
}
