import type { Processor } from '../../dsp/index.ts';
import { createResampler } from '../../dsp/resample/index.ts';
import { nowMs } from '../clock.ts';
import { DeviceClock } from '../device-clock.ts';
import { FADE_SECONDS, fadeGain } from '../output.ts';

/** Web Audio renders this many frames at a time. Buffers that start on such a boundary are copied sample for sample. */
const QUANTUM = 128;
const BUFFER_FRAMES = 2048;
/** The device's own buffer, which the library rounds up to a power of two. With its default, a sound server runs dry. */
export const LATENCY_SECONDS = 0.08;
/** The device's clock moves in leaps of up to half its buffer, so nothing is set nearer to it than this. */
const MARGIN_SECONDS = 0.045;
/** How many looks at the clock its offset is judged by. */
const CLOCK_LOOKS = 60;
/** The clock is not seen sharply enough to tell a shorter gap. */
const LEAST_GAP_MS = 12;
/** A sound server may take its time over the start of a new stream. */
const SETTLING_SECONDS = 0.3;

/** An open sound device, fed as a row of buffers scheduled back to back. Call `tend` every few milliseconds. */
export class Speaker {
  dropouts = 0;
  private gain: GainNode | undefined;
  private nodes: { node: AudioBufferSourceNode; endFrame: number }[] = [];
  private waiting = new Float32Array(0);
  private converter: Processor | undefined;
  /** The device frame at which the next buffer starts, at the earliest. */
  private nextFrame: number;
  /** The device frame at which the sound that is going on began. */
  private firstFrame = 0;
  /** Whether the next buffer must follow the last without a gap. */
  private flowing = false;
  /** How far the clock was behind `nowMs` at the last looks. The least is from just after a leap. */
  private readonly lagsMs: number[] = [];
  private lastMove = { frame: 0, atMs: nowMs() };
  private readonly clock: DeviceClock;

  /** Sound starts `cushionSeconds` after it arrives, which is how late any of the rest may come. */
  constructor(
    private readonly context: AudioContext,
    private readonly sampleRate: number,
    private readonly cushionSeconds: number,
  ) {
    // A new device fills its buffer in one leap, which may come at any moment.
    this.nextFrame = Math.ceil(this.latencySeconds * context.sampleRate);
    this.clock = new DeviceClock(context.sampleRate, LEAST_GAP_MS, (frame) => {
      if (frame > this.firstFrame && frame < this.nextFrame) this.dropouts++;
    });
    this.tend();
  }

  /** The time from the last moment at which sound can be changed until it is heard. */
  get latencySeconds(): number {
    return this.bufferSeconds + MARGIN_SECONDS;
  }

  /** When all that was written will have been heard. */
  get heardAtMs(): number {
    const seconds = (this.nextFrame + this.waiting.length / 2) / this.context.sampleRate + this.bufferSeconds;
    return Math.min(...this.lagsMs) + 1000 * seconds;
  }

  /** Whether the device has taken all that was written. One that is held up may not have by `heardAtMs`. */
  get drained(): boolean {
    return this.waiting.length === 0 && this.clockFrame >= this.nextFrame;
  }

  /** For how long the device has taken nothing. */
  get stalledMs(): number {
    return nowMs() - this.lastMove.atMs;
  }

  write(stereo: Float32Array): void {
    const { sampleRate: toRate } = this.context;
    if (toRate !== this.sampleRate)
      this.converter ??= createResampler({ channels: 2, fromRate: this.sampleRate, toRate });
    this.append(this.converter?.push(Float64Array.from(stereo)) ?? stereo);
    this.tend();
  }

  finish(): void {
    this.append(this.converter?.flush() ?? []);
    this.converter = undefined;
    this.schedule();
    this.flowing = false;
  }

  cancel(): void {
    this.finish();
    const { sampleRate } = this.context;
    const fadeFrame = this.frameIn(MARGIN_SECONDS);
    if (this.nextFrame <= fadeFrame) return;
    const curve = Float32Array.from({ length: 65 }, (_, i) => fadeGain(i / 64));
    this.gain?.gain.setValueCurveAtTime(curve, fadeFrame / sampleRate, FADE_SECONDS);
    this.gain = undefined;
    this.nextFrame = fadeFrame + Math.ceil((FADE_SECONDS * sampleRate) / QUANTUM) * QUANTUM;
    for (const { node } of this.nodes.splice(0)) node.stop(this.nextFrame / sampleRate);
  }

  /** Looks at the clock, and schedules what waits once it fills a buffer or is nearly due. */
  tend(): void {
    const [frame, atMs] = [this.clockFrame, nowMs()];
    if (this.lagsMs.push(atMs - (1000 * frame) / this.context.sampleRate) > CLOCK_LOOKS) this.lagsMs.shift();
    if (frame !== this.lastMove.frame) {
      this.lastMove = { frame, atMs };
      if (frame > SETTLING_SECONDS * this.context.sampleRate) this.clock.arrived(frame, atMs);
    }
    const frames = this.waiting.length / 2;
    if (frames >= BUFFER_FRAMES || !this.flowing || this.nextFrame <= this.frameIn(2 * MARGIN_SECONDS)) {
      this.schedule();
    }
    // A live stream does not say where it pauses, so the converter is emptied when nothing can follow in time.
    if (this.converter && this.flowing && this.cushionSeconds > 0 && this.nextFrame <= this.frameIn(MARGIN_SECONDS / 2))
      this.finish();
  }

  private get bufferSeconds(): number {
    const { sampleRate } = this.context;
    return 2 ** Math.ceil(Math.log2(LATENCY_SECONDS * sampleRate)) / sampleRate;
  }

  private get clockFrame(): number {
    return Math.round(this.context.currentTime * this.context.sampleRate);
  }

  private frameIn(seconds: number): number {
    return Math.ceil((this.clockFrame + seconds * this.context.sampleRate) / QUANTUM) * QUANTUM;
  }

  private append(stereo: ArrayLike<number>): void {
    const all = new Float32Array(this.waiting.length + stereo.length);
    all.set(this.waiting);
    all.set(stereo, this.waiting.length);
    this.waiting = all;
  }

  /** Schedules what waits. Its buffer is filled out with silence to whole quanta, where it overlaps its neighbours. */
  private schedule(): void {
    const { context, waiting } = this;
    const frames = waiting.length / 2;
    if (frames === 0) return;
    const lead = this.nextFrame % QUANTUM;
    const side = new Float32Array(Math.ceil((lead + frames) / QUANTUM) * QUANTUM);
    const buffer = context.createBuffer(2, side.length, context.sampleRate);
    for (const channel of [0, 1]) {
      for (let frame = 0; frame < frames; frame++) side[lead + frame] = waiting[2 * frame + channel];
      buffer.copyToChannel(side, channel);
    }
    this.waiting = new Float32Array(0);
    if (!this.gain) {
      this.gain = context.createGain();
      this.gain.connect(context.destination);
    }
    const node = context.createBufferSource();
    node.buffer = buffer;
    node.connect(this.gain);
    // The clock is read last, so that the time all this took cannot make the buffer late.
    const { clockFrame } = this;
    let startFrame = this.nextFrame - lead;
    const late = this.flowing && startFrame < clockFrame;
    if (late) this.dropouts++;
    if (late || !this.flowing) startFrame = Math.max(startFrame, this.frameIn(MARGIN_SECONDS + this.cushionSeconds));
    if (!this.flowing) this.firstFrame = startFrame;
    this.flowing = true;
    node.start(startFrame / context.sampleRate);
    this.nextFrame = startFrame + lead + frames;
    this.nodes = [...this.nodes.filter(({ endFrame }) => endFrame > clockFrame), { node, endFrame: this.nextFrame }];
  }
}
