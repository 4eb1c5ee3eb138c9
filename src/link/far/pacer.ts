// Measures the link, and shares it between sound, which never waits, and the screen, which does.
//
// SSH and the network take in megabytes that cannot be overtaken. So whatever is sent is followed by a ping, and the
// time of its echo beyond the shortest round trip is the queue on the way.
import { randomBytes } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import type { ToFar, ToNear } from '../messages.ts';
import { BEAT_MS, type Kind, type Wire } from '../wire.ts';

const PING_EVERY = { ms: 50, bytes: 8000 };
/** What SSH, TCP and IP add to a write. */
const WRITE_OVERHEAD_BYTES = 100;
/** The share of the measured rate that is planned with. */
const USED_SHARE = 0.85;
/** Sound waits behind no more than about this much of the screen. */
const PIECE_MS = 12;
const PIECE_BYTES = { least: 150, most: 32_000 };
/** With this long a queue on the way, the screen only trickles. */
const BRAKE_MS = 60;
const TRICKLE_MS = 100;
/** A queue of this length that lasts so long and for so many echoes, and grows, shows the rate of the link. */
const JAM = { queueMs: 150, lastsMs: 500, echoes: 4 };
/** The shortest round trip is taken over one or two such spans, since a route can change. */
const ROUND_TRIP_SPAN_MS = 15_000;
/** Padding is sent in these sizes until one takes `TELLING_MS`. If none does, the link carries any sound. */
const PROBE_BYTES = [4000, 16_000, 64_000];
const TELLING_MS = 100;
/** A busy machine makes one try slow, but a thin link makes them all so. */
const PROBE_TRIES = 3;

interface Ping {
  readonly atMs: number;
  readonly sentBytes: number;
  readonly onEcho?: () => void;
}

export class Pacer {
  /** In bytes a second. */
  rate = Number.POSITIVE_INFINITY;
  /** Whether the screen is held to the rate, which only sound has need of. */
  sparing = false;
  private readonly pings: Ping[] = [];
  private lastPing: Ping = { atMs: 0, sentBytes: 0 };
  private echoedBytes = 0;
  private roundTrips = { sinceMs: performance.now(), leastMs: [Number.POSITIVE_INFINITY] };
  private jam: { ping: Ping; echoesMs: number[]; skipped: boolean } | undefined;
  private readonly queue: { kind: Kind; payload: Buffer }[] = [];
  /** When the link will have carried all that it was given. */
  private freeAtMs = 0;
  private pieceAtMs = 0;
  private timer: NodeJS.Timeout | undefined;
  private readonly beat = setInterval(() => this.ping(), BEAT_MS);

  /** `onRoom` is called when the screen has all been sent, and `onRate` when the link has turned out thinner. */
  constructor(
    private readonly wire: Wire<ToFar, ToNear>,
    private readonly events: { onRoom(): void; onRate(): void },
  ) {}

  get queuedBytes(): number {
    return this.queue.reduce((total, { payload }) => total + payload.length, 0);
  }

  /** Sends sound now, unless it would be more than `mostLateMs` late. A pause or a recall is never skipped. */
  sendSound(piece: Uint8Array, mostLateMs: number): void {
    if (piece.length <= 1 || this.queueMs <= mostLateMs) this.send('sound', piece);
    else if (this.jam) this.jam.skipped = true;
  }

  /** Sends what a program wrote, as there is room. */
  write(kind: 'output' | 'errors', bytes: Buffer): void {
    this.queue.push({ kind, payload: deflateRawSync(bytes, { level: 3 }) });
    this.pump();
  }

  /** Sends a message after all that was written. */
  tell(message: ToNear): void {
    this.queue.push({ kind: 'message', payload: Buffer.from(JSON.stringify(message)) });
    this.pump();
  }

  /** Finds the rate by sending padding. It gives up if `wanted` turns false, as when sound starts. */
  async probe(wanted: () => boolean): Promise<void> {
    await this.roundTrip();
    for (const bytes of PROBE_BYTES) {
      let best = 0;
      let tries = 0;
      for (; tries < PROBE_TRIES; tries++) {
        if (!wanted()) return;
        const { carriedBytes, ms } = await this.timed(bytes);
        if (ms - this.roundTripMs < TELLING_MS) break;
        best = Math.max(best, (1000 * carriedBytes) / (ms - this.roundTripMs));
      }
      if (tries < PROBE_TRIES) continue;
      this.rate = best;
      return;
    }
    this.rate = Number.POSITIVE_INFINITY;
  }

  /** Settles when all that the near end has sent until now has arrived. */
  async roundTrip(): Promise<void> {
    await this.timed(0);
  }

  echoed(): void {
    const ping = this.pings.shift();
    if (!ping) return;
    const [nowMs, { roundTrips }] = [performance.now(), this];
    if (nowMs - roundTrips.sinceMs > ROUND_TRIP_SPAN_MS) {
      this.roundTrips = { sinceMs: nowMs, leastMs: [Number.POSITIVE_INFINITY, roundTrips.leastMs[0]] };
    }
    this.roundTrips.leastMs[0] = Math.min(this.roundTrips.leastMs[0], nowMs - ping.atMs);
    this.echoedBytes = ping.sentBytes;
    if (nowMs - ping.atMs - this.roundTripMs > JAM.queueMs && !ping.onEcho) this.judgeJam(ping, nowMs);
    else this.jam = undefined;
    ping.onEcho?.();
    this.pump();
  }

  close(): void {
    clearInterval(this.beat);
    clearTimeout(this.timer);
  }

  private get roundTripMs(): number {
    return Math.min(...this.roundTrips.leastMs);
  }

  private get queueMs(): number {
    return this.pings.length > 0 ? performance.now() - this.pings[0].atMs - this.roundTripMs : 0;
  }

  private judgeJam(ping: Ping, nowMs: number): void {
    this.jam ??= { ping, echoesMs: [], skipped: false };
    const { ping: first, echoesMs, skipped } = this.jam;
    const spanMs = nowMs - (echoesMs[0] ?? nowMs);
    if (echoesMs.push(nowMs) < JAM.echoes || spanMs < JAM.lastsMs) return;
    this.jam = undefined;
    // One long pause is a stall, after which the link is as good as before.
    if (echoesMs.some((ms, index) => ms - echoesMs[index - 1] > 0.6 * spanMs)) return;
    const rate = (1000 * (ping.sentBytes - first.sentBytes)) / spanMs;
    if (rate >= this.rate || !(skipped || ping.atMs - first.atMs < 0.9 * spanMs)) return;
    this.rate = rate;
    this.events.onRate();
  }

  private timed(paddingBytes: number): Promise<{ carriedBytes: number; ms: number }> {
    // It is random, since ssh may compress.
    if (paddingBytes > 0) this.wire.send('padding', randomBytes(paddingBytes));
    const [startMs, carriedBytes] = [performance.now(), this.wire.sentBytes - this.echoedBytes];
    return new Promise((resolve) => this.ping(() => resolve({ carriedBytes, ms: performance.now() - startMs })));
  }

  private ping(onEcho?: () => void): void {
    this.wire.tell({ type: 'ping' });
    this.lastPing = { atMs: performance.now(), sentBytes: this.wire.sentBytes, onEcho };
    this.pings.push(this.lastPing);
    this.beat.refresh();
  }

  private send(kind: Kind, payload: Uint8Array): void {
    const [nowMs, { wire, lastPing }] = [performance.now(), this];
    wire.send(kind, payload);
    const costMs = (1000 * (payload.length + WRITE_OVERHEAD_BYTES)) / (USED_SHARE * this.rate);
    this.freeAtMs = this.sparing ? Math.max(this.freeAtMs, nowMs) + costMs : 0;
    // Sound that is too much for the link must not shut the screen out for ever.
    this.freeAtMs = Math.min(this.freeAtMs, nowMs + TRICKLE_MS);
    if (nowMs - lastPing.atMs >= PING_EVERY.ms || wire.sentBytes - lastPing.sentBytes >= PING_EVERY.bytes) this.ping();
  }

  private pump(): void {
    clearTimeout(this.timer);
    if (this.queue.length === 0) return;
    const pieceBytes = Math.round(
      Math.min(PIECE_BYTES.most, Math.max(PIECE_BYTES.least, (this.rate * PIECE_MS) / 1000)),
    );
    while (this.queue.length > 0) {
      const braked = this.queueMs > BRAKE_MS || this.wire.output.writableLength > 4 * PIECE_BYTES.most;
      const trickleAtMs = this.pieceAtMs + TRICKLE_MS;
      const waitMs = (braked ? trickleAtMs : Math.min(trickleAtMs, this.freeAtMs - PIECE_MS / 3)) - performance.now();
      if (waitMs > 0) {
        this.timer = setTimeout(() => this.pump(), Math.min(waitMs, PIECE_MS));
        return;
      }
      this.pieceAtMs = performance.now();
      const [next] = this.queue;
      if (next.kind !== 'message' && next.payload.length > pieceBytes) {
        this.send('part', next.payload.subarray(0, pieceBytes));
        next.payload = next.payload.subarray(pieceBytes);
      } else {
        this.queue.shift();
        this.send(next.kind, next.payload);
      }
    }
    this.events.onRoom();
  }
}
