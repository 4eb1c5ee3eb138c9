import { existsSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import type { Server, Socket } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { type FileMarker, frameBytes } from '../../formats/index.ts';
import { causeOf, serve, socketPath } from '../../system/index.ts';
import { nowMs } from '../clock.ts';
import { DeviceClock } from '../device-clock.ts';
import { Capture, STANDARD_INPUT } from './capture.ts';
import { firstState, listTake, type TakeOrder, type TakePlan, type TakeState, writeNote } from './take-state-file.ts';
import { TakeWriter } from './take-writer.ts';

const REPORT_MS = 50;
const DISK_CHECK_MS = 1000;
const REACH_CHECK_MS = 100;
/** How much may wait for a stalled disk, beyond the stream's own blocks, before a device's audio is dropped. */
const MOST_BACKLOG_BYTES = 2 ** 27;
/** Standard input is made to wait instead, and sooner. */
const HOLD_BYTES = 2 ** 20;
/** A sound server's delay can change by less than this with nothing lost. */
const LEAST_LOSS_MS = 100;
/** Losses no further apart than this are one. */
const SAME_LOSS_SECONDS = 0.1;

const DELETED = "The take's file was deleted or replaced. It is written back when the take stops";

/** One take, from its input to its file. It takes orders and gives its state through a socket, as lines of JSON. */
export class Recorder {
  state: TakeState;
  private readonly frameBytes: number;
  private readonly clock: DeviceClock;
  private readonly clients = new Set<Socket>();
  private readonly markers: FileMarker[] = [];
  private readonly losses: { position: number; lostFrames: number }[] = [];
  /** Those that were dropped here count too, or the clock would count them again. */
  private droppedFrames = 0;
  private capture: Capture | undefined;
  private writer: TakeWriter | undefined;
  private listedAt: string | undefined;
  private server: Server | undefined;
  private noting: Promise<void> = Promise.resolve();

  constructor(
    plan: TakePlan,
    /** That of an editor's take, beside its file. */
    private notePath: string | undefined,
    private readonly onState?: (state: TakeState) => void,
  ) {
    const { format, channels, sampleRate } = plan.shape;
    this.state = firstState(plan);
    this.frameBytes = frameBytes({ encoding: format, channels });
    this.clock = new DeviceClock(sampleRate, LEAST_LOSS_MS, (frame, lostMs) =>
      this.lose(Math.max(0, frame - this.droppedFrames), (lostMs * sampleRate) / 1000),
    );
  }

  /** Records until the take ends, for whatever reason, and returns its last state. */
  async run(): Promise<TakeState> {
    const { shape, input } = this.state.plan;
    await this.listen();
    this.note();
    const timers = [
      setInterval(() => this.report(), REPORT_MS),
      setInterval(() => this.checkDisk(), DISK_CHECK_MS),
      setInterval(() => this.stayWithinReach(), REACH_CHECK_MS),
    ];
    this.checkDisk();
    this.capture = new Capture(shape, input, {
      onAudio: (bytes, peaks) => this.take(bytes, peaks),
      onOverrun: (lostMs) => {
        this.clock.excuse(lostMs);
        this.lose(this.state.frames, (lostMs * shape.sampleRate) / 1000);
      },
      onWarning: (warning) => this.update({ warning }),
    });
    const cause = await this.capture.ended;
    const frames = (await this.writer?.finish(this.state.markers)) ?? 0;
    for (const timer of timers) clearInterval(timer);
    this.followFile();
    this.update({ frames, ended: true, cause: this.state.cause ?? cause });
    this.note();
    await this.noting;
    this.server?.close();
    this.report();
    for (const client of this.clients) client.end().unref();
    return this.state;
  }

  obey(order: TakeOrder): void {
    if (order.type === 'stop') {
      this.capture?.stop();
      return;
    }
    if (order.type === 'marker') this.markers.push({ position: order.position, frames: 0, name: order.name });
    else this.update({ plan: { ...this.state.plan, placing: order.placing, mostFrames: order.mostFrames } });
    this.note();
  }

  private update(changes: Partial<TakeState>): void {
    this.state = { ...this.state, ...changes };
  }

  private end(cause: string): void {
    this.update({ cause: this.state.cause ?? cause });
    this.capture?.stop();
  }

  private take(bytes: Uint8Array, peaks: readonly number[]): void {
    const { plan, frames, cause } = this.state;
    const wanted = Math.min(bytes.length / this.frameBytes, (plan.mostFrames ?? Number.POSITIVE_INFINITY) - frames);
    const writer = wanted > 0 && !cause ? this.openWriter() : undefined;
    if (writer && writer.backlogBytes > MOST_BACKLOG_BYTES) {
      this.droppedFrames += wanted;
      this.lose(frames, wanted);
    } else if (writer) {
      writer.write(bytes.subarray(0, wanted * this.frameBytes));
      if (writer.backlogBytes > HOLD_BYTES) this.capture?.hold(true);
      this.update({ frames: frames + wanted, peaks: peaks.map((peak, i) => Math.max(peak, this.state.peaks[i] ?? 0)) });
    }
    if (plan.input !== STANDARD_INPUT) this.clock.arrived(this.state.frames + this.droppedFrames, nowMs());
    if (this.state.frames >= (plan.mostFrames ?? Number.POSITIVE_INFINITY)) this.capture?.stop();
  }

  /** The file is made only when there is audio for it, so an input that fails replaces nothing. */
  private openWriter(): TakeWriter | undefined {
    const { path, shape, replace } = this.state.plan;
    try {
      if (this.writer) return this.writer;
      this.writer = new TakeWriter(path, shape, replace, {
        onFailure: (cause) => this.end(cause),
        onRoom: () => this.capture?.hold(false),
      });
      this.writer.mark(this.state.markers);
    } catch (error) {
      this.end(causeOf(error));
    }
    return this.writer;
  }

  private lose(position: number, frames: number): void {
    const near = SAME_LOSS_SECONDS * this.state.plan.shape.sampleRate;
    const known = this.losses.find((loss) => Math.abs(loss.position - position) <= near);
    if (known) known.lostFrames += Math.round(frames);
    else this.losses.push({ position, lostFrames: Math.round(frames) });
    this.update({ losses: this.losses.length, lostFrames: this.state.lostFrames + Math.round(frames) });
    this.note();
  }

  /** Brings the markers and the note up to date. A take goes on even if its note cannot be written. */
  private note(): void {
    const { sampleRate } = this.state.plan.shape;
    const lost = this.losses.map(({ position, lostFrames }) => {
      return { position, frames: 0, name: `Lost ${Math.max(1, Math.round((1000 * lostFrames) / sampleRate))} ms` };
    });
    this.update({ markers: [...this.markers, ...lost].sort((a, b) => a.position - b.position) });
    this.writer?.mark(this.state.markers);
    this.noting = this.noting.then(async () => {
      if (this.notePath) await writeNote(this.notePath, this.state).catch(() => undefined);
      this.listedAt = await listTake(this.state).catch(() => undefined);
    });
  }

  private async listen(): Promise<void> {
    this.server?.close();
    this.server = undefined;
    this.server = await serve(socketPath(basename(this.state.plan.socket), true), (client) => this.greet(client));
  }

  /** Whatever is removed or moved meanwhile, the take can still be found and stopped. */
  private stayWithinReach(): void {
    const { writer, listedAt, state } = this;
    if (this.server && !existsSync(state.plan.socket)) this.listen().catch(() => undefined);
    if (writer?.locate() === false && state.warning !== DELETED) this.update({ warning: DELETED });
    if (!this.followFile() && (!listedAt || existsSync(listedAt))) return;
    this.listedAt = undefined;
    this.note();
  }

  /** Says whether the file has a new path. */
  private followFile(): boolean {
    const { plan, warning } = this.state;
    const path = this.writer?.path ?? plan.path;
    if (path === plan.path) return false;
    const note = this.notePath && join(dirname(path), basename(this.notePath));
    if (note && existsSync(note)) this.notePath = note;
    this.update({ plan: { ...plan, path }, warning: warning ?? `The take has moved to ${path}` });
    return true;
  }

  private checkDisk(): void {
    const { path, shape } = this.state.plan;
    statfs(dirname(path)).then(
      ({ bavail, bsize }) => this.update({ diskSeconds: (bavail * bsize) / this.frameBytes / shape.sampleRate }),
      () => undefined,
    );
  }

  private report(): void {
    this.update({ zeroAtMs: this.clock.zeroAtMs });
    const line = this.clients.size > 0 ? `${JSON.stringify(this.state)}\n` : '';
    for (const client of this.clients) if (client.writableLength === 0 || this.state.ended) client.write(line);
    this.onState?.(this.state);
    this.update({ peaks: this.state.peaks.map(() => 0) });
  }

  private greet(client: Socket): void {
    this.clients.add(client.on('close', () => this.clients.delete(client)));
    const lines = createInterface(client).on('error', () => undefined);
    lines.on('line', (line) => {
      try {
        this.obey(JSON.parse(line));
      } catch {
        // An order that was cut off must not end the take.
        client.destroy();
      }
    });
  }
}
