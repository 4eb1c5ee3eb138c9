// Finds where a stream's timestamps jump ahead of its audio, as they do where a camera or a capture lost some.

/** A shorter jump is taken for a coarse clock. A lost packet of AAC is 21 ms. */
const SHORTEST_GAP_SECONDS = 0.015;
/** Sound that starts later than this after the picture keeps its place. Less is an encoder's delay. */
const SHORTEST_LEAD_SECONDS = 0.1;
/** A longer jump is two recordings joined, or damage, and is closed. */
export const LONGEST_GAP_SECONDS = 3600;
/** Timestamps jitter, so a jump counts only if so many packets after it are all later than so many before it. */
const WINDOW_PACKETS = 16;

export interface Gap {
  /** How much decoded audio comes before it. */
  readonly position: number;
  readonly frames: number;
}

export class GapFinder {
  /** In order. */
  readonly gaps: Gap[] = [];
  /** Where each jump was that is too long to fill. */
  readonly closed: number[] = [];
  /** No more gaps will be found before this much decoded audio. */
  settledFrames = 0;
  decodedFrames = 0;
  /** How far the timestamp of each is ahead of the audio before it. */
  private readonly unsettled: { position: number; lateFrames: number }[] = [];
  private readonly earlier: number[] = [];

  constructor(private readonly sampleRate: number) {}

  add(stampFrames: number, frames: number): void {
    this.unsettled.push({ position: this.decodedFrames, lateFrames: stampFrames - this.decodedFrames });
    this.decodedFrames += frames;
    if (this.unsettled.length >= WINDOW_PACKETS) this.settleOne();
  }

  end(): void {
    while (this.unsettled.length > 0) this.settleOne();
    this.settledFrames = Number.POSITIVE_INFINITY;
  }

  private settleOne(): void {
    const { unsettled, earlier, sampleRate } = this;
    const after = unsettled.reduce((least, { lateFrames }) => Math.min(least, lateFrames), Number.POSITIVE_INFINITY);
    const [{ position, lateFrames }] = unsettled.splice(0, 1);
    const frames = after - (earlier.length > 0 ? Math.max(...earlier) : 0);
    if (frames > LONGEST_GAP_SECONDS * sampleRate) this.closed.push(position);
    else if (frames > sampleRate * (position > 0 ? SHORTEST_GAP_SECONDS : SHORTEST_LEAD_SECONDS))
      this.gaps.push({ position, frames });
    if (earlier.push(lateFrames) > WINDOW_PACKETS) earlier.shift();
    this.settledFrames = unsettled[0]?.position ?? this.decodedFrames;
  }
}
