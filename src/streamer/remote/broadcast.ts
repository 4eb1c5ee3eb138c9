import { existsSync } from 'node:fs';
import type { Server, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SampleFormat } from '../../formats/index.ts';
import { causeOf, serve } from '../../system/index.ts';
import { nowMs } from '../clock.ts';
import { FADE_SECONDS, fadeGain, type Layout, type Output } from '../output.ts';
import { packetBytes, RECALL } from './packet.ts';

/**
 * An editor as a listener finds it. It is sent as a line of JSON to whoever connects. Any byte back asks for sound, and
 * a number of milliseconds asks for it that much early.
 */
export interface Station extends Layout {
  readonly path: string;
  readonly pid: number;
  readonly title: string;
  /** By which `trimbin ssh` tells the editor that it started from any other. */
  readonly tag?: string;
  readonly startedAt: number;
  readonly format: SampleFormat;
  /** The first release sent no sound early. */
  readonly sendsEarly?: boolean;
}

/** How long a listener is taken to need from getting a frame to sounding it. The playhead is held back by it. */
const LISTENER_SECONDS = 0.2;
/** The same for one that gets it early, and so needs no cushion. */
const EARLY_LISTENER_SECONDS = 0.15;
/** A gap up to this long, as at a seek, is made up for, so that it does not eat into a listener's cushion. */
const CATCH_UP_MS = 80;
/** How much is kept for a listener that is not reading. When it reads again, it skips what is stale itself. */
const MOST_BACKLOG_BYTES = 2 ** 23;
const PIECE_SECONDS = 0.02;
/** How long the first sound waits for the listener of `trimbin ssh`, which starts at the same time as the editor. */
const EXPECTED_MS = 3000;
const POLL_MS = 10;

/**
 * An editor's listeners. They get each frame only when it is due, since what has been sent cannot be called back,
 * unless they have asked for it early and will drop it when told. Nothing here waits for a listener.
 */
export class Broadcast implements Output {
  dropouts = 0;
  private station: Station | undefined;
  private server: Promise<Server | undefined> | undefined;
  private readonly clients = new Set<Socket>();
  /** Those of them that get sound early, with how many of the pending pieces each has had. */
  private readonly early = new Map<Socket, { leadMs: number; sent: number }>();
  /** A piece without samples is a pause. */
  private pending: { samples: Float64Array; layout: Layout }[] = [];
  private pendingFrames = 0;
  private sampleRate = 1;
  /** When the next piece is due. */
  private dueAtMs = 0;
  private flowing = false;
  private expecting = true;

  constructor(
    private readonly onListeners: (count: number) => void,
    private readonly onWarning: (line: string) => void,
  ) {}

  get listeners(): number {
    return this.clients.size;
  }

  get queuedFrames(): number {
    const from = this.pendingFrames > 0 && !this.flowing ? Math.max(this.dueAtMs, nowMs()) : this.dueAtMs;
    return this.pendingFrames + Math.max(0, ((from - nowMs()) / 1000) * this.sampleRate + this.latencyFrames);
  }

  get latencyFrames(): number {
    const areEarly = this.early.size > 0 && this.early.size === this.clients.size;
    return (areEarly ? EARLY_LISTENER_SECONDS : LISTENER_SECONDS) * this.sampleRate;
  }

  announce(station: Station): void {
    const moved = station.path !== this.station?.path;
    this.station = station;
    this.server = Promise.resolve(this.server).then(async (old) => {
      if (old && !moved && existsSync(station.path)) return old;
      old?.close();
      return serve(station.path, (client) => this.greet(client)).catch((error: unknown) => {
        if (moved) this.onWarning(`Nobody can listen: ${station.path}: ${causeOf(error)}`);
        return undefined;
      });
    });
  }

  /** Settles at once, unless the listener that belongs to this editor has yet to come. */
  async awaitExpected(): Promise<void> {
    const endMs = nowMs() + EXPECTED_MS;
    while (this.expecting && this.station?.tag && nowMs() < endMs) await sleep(POLL_MS);
    this.expecting = false;
  }

  write(mix: Float64Array, layout: Layout): void {
    const { sampleRate, channels } = layout;
    const step = Math.ceil(PIECE_SECONDS * sampleRate) * channels;
    for (let at = 0; at < mix.length; at += step) this.pending.push({ samples: mix.slice(at, at + step), layout });
    this.pendingFrames += mix.length / channels;
    this.sampleRate = sampleRate;
  }

  finish(): void {
    const layout = this.pending.at(-1)?.layout ?? this.station;
    if (layout) this.pending.push({ samples: new Float64Array(0), layout });
  }

  cancel(): void {
    const { pending } = this;
    [this.pending, this.pendingFrames] = [[], 0];
    for (const [client, state] of this.early) {
      if (pending.length > 0) client.write(packetBytes(new Float64Array(0), RECALL));
      state.sent = 0;
    }
    if (!this.flowing || pending.length === 0) return;
    const [{ layout }] = pending;
    const next = pending
      .slice(0, 3)
      .flatMap((piece) => (piece.layout.channels === layout.channels ? [...piece.samples] : []));
    const frames = Math.min(next.length / layout.channels, Math.ceil(FADE_SECONDS * layout.sampleRate));
    const gainOf = (i: number): number => fadeGain((Math.floor(i / layout.channels) + 1) / frames);
    this.send(
      Float64Array.from(next.slice(0, frames * layout.channels), (sample, i) => sample * gainOf(i)),
      layout,
    );
    this.send(new Float64Array(0), layout);
  }

  /** Sends what is due. Beside a sound card, whose clock drifts from this one, no more is held than that has queued. */
  pump(mostFrames = Number.POSITIVE_INFINITY): void {
    const atMs = nowMs();
    if (this.pendingFrames > 0 && atMs - this.dueAtMs > CATCH_UP_MS) {
      if (this.flowing) this.dropouts++;
      this.dueAtMs = atMs;
    }
    this.sendEarly(atMs);
    while (this.pending.length > 0 && (this.dueAtMs <= atMs || this.pendingFrames >= mostFrames)) {
      this.sendEarly(this.dueAtMs);
      for (const state of this.early.values()) state.sent--;
      const [{ samples, layout }] = this.pending.splice(0, 1);
      this.pendingFrames -= samples.length / layout.channels;
      this.dueAtMs = Math.min(this.dueAtMs, atMs);
      this.send(samples, layout);
    }
  }

  private sendEarly(atMs: number): void {
    for (const [client, state] of this.early) {
      let dueAtMs = this.dueAtMs;
      for (const [index, { samples, layout }] of this.pending.entries()) {
        if (dueAtMs > atMs + state.leadMs) break;
        dueAtMs += (1000 * samples.length) / layout.channels / layout.sampleRate;
        if (index < state.sent) continue;
        state.sent++;
        if (client.writableLength <= MOST_BACKLOG_BYTES) client.write(packetBytes(samples, layout));
      }
    }
  }

  private send(samples: Float64Array, layout: Layout): void {
    this.flowing = samples.length > 0;
    this.dueAtMs += (1000 * samples.length) / layout.channels / layout.sampleRate;
    if (this.clients.size === this.early.size) return;
    const bytes = packetBytes(samples, layout);
    for (const client of this.clients) {
      if (!this.early.has(client) && client.writableLength <= MOST_BACKLOG_BYTES) client.write(bytes);
    }
  }

  private greet(client: Socket): void {
    client.write(`${JSON.stringify({ ...this.station, sendsEarly: true })}\n`);
    client.once('data', (request) => {
      const leadMs = Number(`${request}`);
      if (leadMs > 0) this.early.set(client, { leadMs, sent: 0 });
      this.expecting = false;
      this.onListeners(this.clients.add(client).size);
    });
    client.on('close', () => this.early.delete(client));
    client.on('close', () => this.clients.delete(client) && this.onListeners(this.clients.size));
  }
}
