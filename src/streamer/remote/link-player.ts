// Plays the sound that comes over the link of `trimbin ssh`.
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, Failure } from '../../system/index.ts';
import { LINGER_MS, SoundCard } from '../devices/sound-card.ts';
import { SoundDecoder } from './link-sound.ts';
import { isBehind, type StreamPlaying } from './play-stream.ts';

const POLL_MS = 10;

export class LinkPlayer {
  private readonly card: SoundCard;
  private readonly decoder = new SoundDecoder();
  private work: Promise<void> = Promise.resolve();
  private resting: NodeJS.Timeout | undefined;
  private sampleRate = 0;
  private hasFailed = false;
  /** After a failure, the device is not tried again until the next sound. */
  private skipping = false;
  private closed = false;

  /** `onState` gets the cause each time that a sound cannot be played, and nothing when one can again. */
  constructor(
    private readonly playing: StreamPlaying,
    private readonly onState: (cause?: string) => void,
  ) {
    this.card = new SoundCard(playing.cushionSeconds);
  }

  /** Opens the device ahead of the first sound, which then need not wait for it, and shows whether there is one. */
  prepare(sampleRate: number, cushionSeconds: number): void {
    this.card.cushionSeconds = cushionSeconds;
    this.enqueue(async () => {
      this.decoder.prepare();
      if (!this.hasFailed) await this.open(sampleRate);
    });
  }

  play(piece: Buffer): void {
    this.enqueue(async () => {
      const { card } = this;
      const sound = this.decoder.decode(piece);
      if (typeof sound === 'string') {
        this.skipping = false;
        if (sound === 'pause') card.finish();
        else card.cancel();
      } else if (!this.skipping) {
        this.skipping = true;
        if (card.fault && !this.hasFailed) throw new Failure(card.fault);
        await this.open(sound.sampleRate);
        this.skipping = false;
        if (isBehind(card, sound.sampleRate, this.playing.cushionSeconds)) card.cancel();
        card.write(sound.samples, sound);
      }
    });
  }

  /** Settles when all has been heard. */
  async drain(): Promise<void> {
    await this.work;
    this.card.finish();
    while (this.sampleRate && !this.card.fault && this.card.queuedFrames > 0) await sleep(POLL_MS);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.resting);
    this.card.close();
  }

  private async open(sampleRate: number): Promise<void> {
    await this.card.open(sampleRate, this.playing.device);
    this.sampleRate = sampleRate;
    if (this.hasFailed) this.onState();
    this.hasFailed = false;
  }

  private enqueue(step: () => Promise<void>): void {
    this.work = this.work.then(async () => {
      if (this.closed) return;
      clearTimeout(this.resting);
      try {
        await step();
      } catch (error) {
        this.hasFailed = true;
        if (!this.closed) this.onState(causeOf(error));
      }
      const queuedMs = (1000 * this.card.queuedFrames) / (this.sampleRate || 1);
      this.resting = setTimeout(() => this.card.release(), queuedMs + LINGER_MS).unref();
    });
  }
}
