// Carries screen, keys, sound and messages over one stream of bytes, as frames:
//
//     | kind, 1 byte | length, 3 bytes, little-endian | payload |
import type { Readable, Writable } from 'node:stream';
import { isText, parseShaped } from '../system/index.ts';

/**
 * A `message` is JSON. `output` and `errors` are deflated, and come after any `part`s that they were too long without.
 * `padding` is for measuring the link.
 */
const KINDS = ['message', 'input', 'output', 'errors', 'part', 'sound', 'padding'] as const;
export type Kind = (typeof KINDS)[number];

const HEAD_BYTES = 4;
/** The far end pings at least this often. */
export const BEAT_MS = 1000;
/** It counts beats and not time, so that an end that was held up itself does not blame the link. */
const SILENT_BEATS = 5;
const STALLED_BEATS = 3;

export interface WireEvents<Incoming> {
  message(message: Incoming): void;
  bytes(kind: Kind, payload: Buffer): void;
  /** Called before what arrives after a silence that was nearly long enough to lose the link. */
  stalled?(): void;
  /** Called once, unless `close` was. */
  lost(): void;
}

export class Wire<Incoming, Outgoing> {
  sentBytes = 0;
  heardAtMs = performance.now();
  private waiting: Buffer = Buffer.alloc(0);
  private silentBeats = 0;
  private watchdog: NodeJS.Timeout | undefined;
  private open = true;

  constructor(
    readonly input: Readable,
    readonly output: Writable,
    private readonly events: WireEvents<Incoming>,
  ) {
    const lose = (): void => this.lose();
    output.on('error', () => {});
    input.on('data', (bytes: Buffer) => this.take(bytes));
    input.on('error', lose).on('end', lose).on('close', lose).resume();
  }

  /** From now on, a few seconds of silence mean that the link is lost. */
  watch(): void {
    this.watchdog ??= setInterval(() => ++this.silentBeats > SILENT_BEATS && this.lose(), BEAT_MS).unref();
  }

  tell(message: Outgoing): void {
    this.send('message', Buffer.from(JSON.stringify(message)));
  }

  /** Frames that are sent in one go leave as one packet. */
  send(kind: Kind, payload: Uint8Array): void {
    if (!this.open) return;
    const frame = Buffer.concat([Buffer.of(KINDS.indexOf(kind), 0, 0, 0), payload]);
    frame.writeUIntLE(payload.length, 1, 3);
    this.sentBytes += frame.length;
    this.output.cork();
    this.output.write(frame);
    process.nextTick(() => this.output.uncork());
  }

  close(): void {
    this.open = false;
    clearInterval(this.watchdog);
    this.output.end();
    this.input.resume();
  }

  /** Gives the connection up, as when what has come over it cannot be right. */
  lose(): void {
    if (!this.open) return;
    this.close();
    this.events.lost();
  }

  private take(bytes: Buffer): void {
    if (!this.open) return;
    if (this.silentBeats > STALLED_BEATS) this.events.stalled?.();
    [this.silentBeats, this.heardAtMs] = [0, performance.now()];
    this.waiting = Buffer.concat([this.waiting, bytes]);
    while (this.open && this.waiting.length >= HEAD_BYTES) {
      const kind = KINDS[this.waiting[0]];
      const end = HEAD_BYTES + this.waiting.readUIntLE(1, 3);
      // Something else has written into the stream, and where the next frame starts cannot be known.
      if (!kind) this.lose();
      if (!kind || this.waiting.length < end) return;
      const payload = this.waiting.subarray(HEAD_BYTES, end);
      this.waiting = this.waiting.subarray(end);
      if (kind === 'message') this.takeMessage(payload);
      else this.events.bytes(kind, payload);
    }
  }

  private takeMessage(payload: Buffer): void {
    const message = parseShaped<Incoming>(payload.toString(), { type: isText });
    if (message) this.events.message(message);
    else this.lose();
  }
}
