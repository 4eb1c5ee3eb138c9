// Listens to the far end's editor, and sends its sound as well as the link allows.
import { setTimeout as sleep } from 'node:timers/promises';
import { frameBytes } from '../../formats/index.ts';
import {
  type Coding,
  callStation,
  findStations,
  isRecall,
  type Layout,
  opusCoding,
  type Packet,
  packetsOf,
  SoundEncoder,
} from '../../streamer/index.ts';
import type { Notice, SoundWishes } from '../messages.ts';
import type { Pacer } from './pacer.ts';

/** Samples are sent if the link has this much more than they need, and room for the screen besides. */
const HEADROOM = 1.25;
const SCREEN_BYTES_PER_SECOND = 12_000;
/** Opus gets the highest of these that takes no more than a third of the link. */
const OPUS_BITRATES = [192_000, 128_000, 96_000, 64_000, 48_000, 32_000, 24_000, 16_000];
/** Sound that would be this much later than the near end's cushion is skipped. */
const LATE_MS = 300;
/**
 * Sound is sent early by this much more than the user's cushion, up to a limit. It can then start at once and still
 * ride out a delay. A stop does not wait for it, since the near end drops what it holds.
 */
const LEAD_MS = { extra: 100, most: 300 };
const LEAST_CUSHION_MS = 10;
/** ssh would join the first pieces of a sound into one packet, and on a thin link none is heard until all of that is in. */
const SPACING_MS = 7;
const LOOK_MS = { first: 20, last: 250 };
/** A thin link is measured again after so long, when the user has been idle for a moment. The wait then doubles. */
const REMEASURE_MS = 20_000;
const IDLE_MS = 3000;

/** The samples if a link of `rate` bytes a second carries them, or else Opus. */
export function codingFor(layout: Layout, wishes: SoundWishes, rate: number): Coding {
  // The device at the near end takes stereo floats, so nothing more would be heard.
  const { sampleRate = layout.sampleRate, format = 'f32' } = wishes;
  const channels = Math.min(2, layout.channels, wishes.channels ?? 2);
  const needed = sampleRate * frameBytes({ encoding: format, channels });
  if (HEADROOM * needed + SCREEN_BYTES_PER_SECOND <= rate) return { sampleRate, channels, channelMask: 0, format };
  return opusCoding(channels, OPUS_BITRATES.find((bitrate) => bitrate <= (8 * rate) / 3) ?? Math.min(...OPUS_BITRATES));
}

export class SoundSender {
  /** When the user last typed or heard anything. */
  activeAtMs = 0;
  private readonly encoder = new SoundEncoder();
  private pacer: Pacer | undefined;
  private layout: Layout | undefined;
  private leadMs = 0;
  private told = { reduced: false, sampleRate: 0 };
  private measured: Promise<void> | undefined;
  private remeasuring: NodeJS.Timeout | undefined;

  constructor(
    private readonly wishes: SoundWishes,
    private readonly onNotice: (notice: Notice) => void,
  ) {}

  /** Sends through `pacer` from now on, or nowhere. */
  use(pacer: Pacer | undefined): void {
    clearTimeout(this.remeasuring);
    this.pacer = pacer;
    this.told.sampleRate = 0;
    if (!pacer || !this.layout) return;
    pacer.sparing = true;
    this.measured = this.measure(pacer, REMEASURE_MS, () => true);
  }

  /** Settles when the present link has been measured. */
  async ready(): Promise<void> {
    await this.measured;
  }

  /** Listens to the editor in process `pid` for as long as this one runs, through all the files that it opens. */
  async follow(pid: number): Promise<never> {
    for (let waitMs = LOOK_MS.first; ; waitMs = Math.min(LOOK_MS.last, waitMs + 2)) {
      const [station] = await findStations(pid);
      const call = station && (await callStation(station.path));
      if (!call) {
        await sleep(waitMs);
        continue;
      }
      const isFirst = !this.layout;
      this.layout = call.station;
      this.leadMs = call.station.sendsEarly ? Math.min(LEAD_MS.most, this.wishes.cushionMs + LEAD_MS.extra) : 0;
      if (isFirst) this.use(this.pacer);
      else this.review();
      // The editor holds its first sound back until it has this listener.
      await Promise.race([this.measured, sleep(IDLE_MS, undefined, { ref: false })]);
      call.socket.write(`${this.leadMs}\n`);
      try {
        for await (const packet of packetsOf(call.socket)) {
          if (this.send(packet)?.opusBitrate) await sleep(SPACING_MS);
        }
      } catch {
        // However the editor closed its file, that sound has ended.
      }
      waitMs = LOOK_MS.first;
    }
  }

  /** Chooses how sound is sent, and tells whoever should know of a change. */
  review(): Coding | undefined {
    const { pacer, layout, told } = this;
    if (!pacer || !layout) return undefined;
    const coding = codingFor(layout, this.wishes, pacer.rate);
    const reduced = coding.opusBitrate !== undefined;
    this.told = { reduced, sampleRate: coding.sampleRate };
    if (reduced !== told.reduced || coding.sampleRate !== told.sampleRate) {
      this.encoder.prepare(layout, coding);
      const cushionMs = Math.max(LEAST_CUSHION_MS, this.wishes.cushionMs - this.leadMs);
      pacer.tell({ type: 'sound-rate', sampleRate: coding.sampleRate, cushionMs });
    }
    if (reduced !== told.reduced) {
      const text = reduced
        ? 'Sound is reduced to fit the link. Exports are not affected'
        : 'Sound is at full quality again';
      this.onNotice({ type: 'notice', topic: 'quality', text, badge: reduced ? 'reduced sound' : undefined });
      if (reduced) this.remeasureIn(pacer, REMEASURE_MS);
    }
    return coding;
  }

  private async measure(pacer: Pacer, waitMs: number, wanted: () => boolean): Promise<void> {
    await pacer.probe(wanted);
    if (pacer === this.pacer && this.review()?.opusBitrate) this.remeasureIn(pacer, waitMs);
  }

  private remeasureIn(pacer: Pacer, waitMs: number): void {
    const isIdle = (): boolean => performance.now() - this.activeAtMs > IDLE_MS;
    const look = (): void => {
      if (isIdle()) void this.measure(pacer, Math.min(2 * waitMs, 8 * REMEASURE_MS), isIdle);
      else this.remeasuring = setTimeout(look, IDLE_MS);
    };
    clearTimeout(this.remeasuring);
    this.remeasuring = setTimeout(look, waitMs);
  }

  private send(packet: Packet): Coding | undefined {
    this.activeAtMs = performance.now();
    if (!isRecall(packet)) this.layout = packet;
    const coding = this.review();
    for (const piece of coding ? this.encoder.encode(packet, coding) : []) {
      this.pacer?.sendSound(piece, this.wishes.cushionMs + LATE_MS);
    }
    return coding;
  }
}
