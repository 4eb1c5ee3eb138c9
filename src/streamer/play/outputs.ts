import { Failure } from '../../system/index.ts';
import { NO_DEVICE } from '../devices/names.ts';
import { SoundCard } from '../devices/sound-card.ts';
import type { Layout, Output } from '../output.ts';
import type { Broadcast } from '../remote/broadcast.ts';

/** The sound card and the listeners as one output. The card sets the pace if there is one. */
export class Outputs implements Output {
  private readonly card = new SoundCard();
  private onCard = false;
  /** The device that would not open. While there are listeners it is not tried again, as that would keep them waiting. */
  private missing: string | undefined;

  constructor(private readonly broadcast: Broadcast) {}

  get queuedFrames(): number {
    return (this.onCard ? this.card : this.broadcast).queuedFrames;
  }

  get latencyFrames(): number {
    return (this.onCard ? this.card : this.broadcast).latencyFrames;
  }

  get dropouts(): number {
    return (this.onCard ? this.card : this.broadcast).dropouts;
  }

  /** Opens the device and lets it go at once, which makes the next opening quick. A failure is told at that one. */
  async prepare(sampleRate: number, device: string): Promise<void> {
    try {
      await this.card.open(sampleRate, device);
      this.card.release();
    } catch {
      this.missing = device;
    }
  }

  /** Gets ready for a run. It fails if nobody could hear it, unless no device was asked for. */
  async open(sampleRate: number, device: string): Promise<void> {
    await this.broadcast.awaitExpected();
    const listened = this.broadcast.listeners > 0;
    this.onCard = false;
    if (device === NO_DEVICE || (listened && device === this.missing)) return;
    try {
      await this.card.open(sampleRate, device);
      this.onCard = true;
      this.missing = undefined;
    } catch (error) {
      this.missing = device;
      if (!listened) throw error;
    }
  }

  /** Sends listeners what is due. It fails if the card has. */
  pump(): void {
    if (this.onCard && this.card.fault) throw new Failure(this.card.fault);
    this.broadcast.pump(this.onCard ? this.card.queuedFrames : undefined);
  }

  write(mix: Float64Array, layout: Layout): void {
    if (mix.length === 0) return;
    if (this.onCard) this.card.write(mix, layout);
    this.broadcast.write(mix, layout);
  }

  finish(): void {
    if (this.onCard) this.card.finish();
    this.broadcast.finish();
  }

  cancel(): void {
    if (this.onCard) this.card.cancel();
    this.broadcast.cancel();
  }

  /** Lets other programs have the device. */
  release(): void {
    this.card.release();
  }
}
