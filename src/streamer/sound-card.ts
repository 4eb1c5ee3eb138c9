import { foldToStereo } from '../dsp/index.ts';
import { causeOf, Failure } from '../system/index.ts';
import type { Output } from './output.ts';

/** Web Audio renders this many frames at a time. Buffers that start on such a boundary are copied sample for sample. */
const QUANTUM = 128;
const BUFFER_FRAMES = 2048;
/** The device's own buffer. With the library's default, a desktop sound server runs dry. */
const LATENCY_SECONDS = 0.08;
/** The device's clock moves in leaps of up to its buffer, so the first frame is set this far ahead of it. */
const START_SECONDS = 0.04;

type Convert = (stereo: Float32Array) => Float32Array;

async function openContext(sampleRate: number): Promise<AudioContext> {
  // The library links libasound, which a server may lack, so it is loaded only now.
  const library = await import('node-web-audio-api').catch((error: unknown) => {
    const cause = causeOf(error);
    throw new Failure(
      cause.includes('libasound')
        ? 'No sound: the ALSA library (libasound2) is not installed'
        : `No sound: the sound library does not load: ${cause}`,
    );
  });
  for (const options of [{ sampleRate }, {}]) {
    try {
      return new library.AudioContext({ ...options, latencyHint: LATENCY_SECONDS });
    } catch {
      // Either there is no device, or the library refuses this rate.
    }
  }
  throw new Failure('No sound: this machine has no sound card or sound server that can be opened');
}

async function converter(fromRate: number, toRate: number): Promise<() => Convert> {
  if (fromRate === toRate) return () => (stereo) => stereo;
  const { create, ConverterType } = (await import('@alexanderolsen/libsamplerate-js')).default;
  const options = { converterType: ConverterType.SRC_SINC_MEDIUM_QUALITY };
  const resampler = await create(2, fromRate, toRate, options).catch(() => {
    throw new Failure(`No sound: the device runs at ${toRate} Hz, and ${fromRate} Hz cannot be converted to that`);
  });
  return () => {
    // Setting the rate clears the filter's memory.
    resampler.inputSampleRate = fromRate;
    return (stereo) => resampler.full(stereo);
  };
}

/** The default sound device, through node-web-audio-api, as a row of buffers scheduled back to back. */
export class SoundCard implements Output {
  dropouts = 0;
  /** The device frame at which the next buffer starts. Undefined before the first. */
  private nextFrame: number | undefined;
  private waiting = new Float32Array(0);
  private nodes: { node: AudioBufferSourceNode; endFrame: number }[] = [];
  private convert: Convert;

  static async open(sampleRate: number): Promise<SoundCard> {
    const context = await openContext(sampleRate);
    return new SoundCard(context, sampleRate, await converter(sampleRate, context.sampleRate));
  }

  private constructor(
    private readonly context: AudioContext,
    private readonly sampleRate: number,
    private readonly newConverter: () => Convert,
  ) {
    this.convert = newConverter();
  }

  get queuedFrames(): number {
    const ahead = this.nextFrame === undefined ? 0 : this.nextFrame - this.clockFrame + this.deviceLatencyFrames;
    return ((Math.max(0, ahead) + this.waiting.length / 2) * this.sampleRate) / this.context.sampleRate;
  }

  get latencyFrames(): number {
    return LATENCY_SECONDS * this.sampleRate;
  }

  write(mix: Float64Array, channels: number, channelMask: number): void {
    this.append(this.convert(foldToStereo(mix, channels, channelMask)));
  }

  finish(): void {
    // Silence pushes the last frames out of the converter, and fills the last buffer.
    if (this.sampleRate !== this.context.sampleRate) this.append(this.convert(new Float32Array(2 * BUFFER_FRAMES)));
    if (this.waiting.length > 0) this.append(new Float32Array(2 * BUFFER_FRAMES - this.waiting.length));
  }

  cancel(): void {
    for (const { node } of this.nodes.splice(0)) node.stop();
    this.nextFrame = undefined;
    this.waiting = new Float32Array(0);
    this.convert = this.newConverter();
  }

  close(): Promise<void> {
    return this.context.close();
  }

  private get clockFrame(): number {
    return Math.round(this.context.currentTime * this.context.sampleRate);
  }

  private get deviceLatencyFrames(): number {
    return LATENCY_SECONDS * this.context.sampleRate;
  }

  private append(stereo: Float32Array): void {
    let all = new Float32Array(this.waiting.length + stereo.length);
    all.set(this.waiting);
    all.set(stereo, this.waiting.length);
    for (; all.length >= 2 * BUFFER_FRAMES; all = all.subarray(2 * BUFFER_FRAMES)) this.schedule(all);
    this.waiting = all;
  }

  private schedule(stereo: Float32Array): void {
    const { context } = this;
    const buffer = context.createBuffer(2, BUFFER_FRAMES, context.sampleRate);
    const side = new Float32Array(BUFFER_FRAMES);
    for (const channel of [0, 1]) {
      for (let frame = 0; frame < BUFFER_FRAMES; frame++) side[frame] = stereo[2 * frame + channel];
      buffer.copyToChannel(side, channel);
    }
    const node = context.createBufferSource();
    node.buffer = buffer;
    node.connect(context.destination);

    const now = this.clockFrame;
    if (this.nextFrame === undefined || this.nextFrame <= now) {
      if (this.nextFrame !== undefined) this.dropouts++;
      this.nextFrame = Math.ceil((now + START_SECONDS * context.sampleRate) / QUANTUM) * QUANTUM;
    }
    node.start(this.nextFrame / context.sampleRate);
    this.nextFrame += BUFFER_FRAMES;
    this.nodes = this.nodes.filter(({ endFrame }) => endFrame > now);
    this.nodes.push({ node, endFrame: this.nextFrame });
  }
}
