import { decodeSamples, ENCODINGS, isFloat, type Pcm } from '../../formats/index.ts';
import { loadKernel } from '../../system/kernel/index.ts';
import { readInFormat } from '../reading.ts';

/** Samples in one read. */
const SAMPLES = 2 ** 18;
// The memory is | spare | input | 16-bit samples | results |, with room after each for a vector that runs over.
const INPUT_AT = 64;
const SHORTS_AT = INPUT_AT + 8 * SAMPLES + 64;
const RESULTS_AT = SHORTS_AT + 2 * SAMPLES + 64;

type Narrow = (input: number, samples: number, out: number, rounds: boolean) => void;

interface ExtremesKernel {
  s24: Narrow;
  s32: Narrow;
  float32: Narrow;
  mix(input: number, frames: number, channels: number): void;
  reduce(input: number, frames: number, channels: number, binFrames: number, out: number, spare: number): void;
}

export interface ExtremesShape {
  readonly binFrames: number;
  /** Otherwise the channels are mixed to one. */
  readonly splitChannels: boolean;
  /** Float samples go to the nearest 16-bit value, as when a lossy file is decoded, and not towards zero. */
  readonly rounds: boolean;
}

/** Finds the least and greatest 16-bit value of each bin, by audiowaveform's arithmetic. One serves one thread. */
export class ExtremesReader {
  private readonly memory: ArrayBuffer;
  private readonly kernel: ExtremesKernel | undefined;

  /** Without `simd`, or where the machine has none, plain TypeScript does the same work. */
  constructor(simd = true) {
    const { memory, exports } = loadKernel<ExtremesKernel>('extremes', RESULTS_AT + 4 * SAMPLES, simd);
    [this.memory, this.kernel] = [memory, exports];
  }

  /** For each bin from frame `from` on, and in it for each channel, the least value and then the greatest. */
  read(pcm: Pcm, from: number, to: number, { binFrames, splitChannels, rounds }: ExtremesShape): Int16Array {
    const channels = splitChannels ? pcm.channels : 1;
    const values = new Int16Array(2 * channels * Math.ceil((to - from) / binFrames));
    const fitting = Math.floor(SAMPLES / pcm.channels);
    for (let at = from; at < to; ) {
      const [bin, within] = [Math.floor((at - from) / binFrames), (at - from) % binFrames];
      const frames = Math.min(
        to - at,
        fitting < binFrames ? Math.min(fitting, binFrames - within) : fitting - (fitting % binFrames),
      );
      const shorts = this.readShorts(pcm, at, frames, rounds);
      if (channels < pcm.channels) this.mix(shorts, frames, pcm.channels);
      const results = this.reduce(shorts, frames, channels, Math.min(frames, binFrames));
      const first = 2 * channels * bin;
      // A bin that is longer than a read has earlier results.
      for (let i = 0; within > 0 && i < results.length; i++)
        results[i] = (i % 2 ? Math.max : Math.min)(results[i], values[first + i]);
      values.set(results, first);
      at += frames;
    }
    return values;
  }

  private readShorts(pcm: Pcm, from: number, frames: number, rounds: boolean): Int16Array {
    const { memory, kernel } = this;
    const { format } = ENCODINGS[pcm.encoding];
    const samples = frames * pcm.channels;
    readInFormat(pcm, from, frames, memory, INPUT_AT);
    if (format === 's16') return new Int16Array(memory, INPUT_AT, samples);
    const shorts = new Int16Array(memory, SHORTS_AT, samples);
    if (kernel && format !== 'u8' && format !== 'f64') {
      kernel[format === 'f32' ? 'float32' : format](INPUT_AT, samples, SHORTS_AT, rounds);
      return shorts;
    }
    const decoded = new Float64Array(samples);
    decodeSamples(format, new Uint8Array(memory, INPUT_AT), decoded);
    const float = isFloat(format);
    for (let i = 0; i < samples; i++) {
      const value = float ? Math.fround(Math.fround(decoded[i]) * 32767) : Math.floor(decoded[i] * 32768);
      shorts[i] = Math.max(-32768, Math.min(32767, rounds ? nearestEven(value) : value));
    }
    return shorts;
  }

  private mix(shorts: Int16Array, frames: number, channels: number): void {
    this.kernel?.mix(shorts.byteOffset, frames, channels);
    for (let frame = 0; !this.kernel && frame < frames; frame++) {
      let sum = 0;
      for (let channel = 0; channel < channels; channel++) sum += shorts[frame * channels + channel];
      shorts[frame] = sum / channels;
    }
  }

  private reduce(shorts: Int16Array, frames: number, channels: number, binFrames: number): Int16Array {
    const results = new Int16Array(this.memory, RESULTS_AT, 2 * channels * Math.ceil(frames / binFrames));
    this.kernel?.reduce(shorts.byteOffset, frames, channels, binFrames, RESULTS_AT, 0);
    for (let frame = 0; !this.kernel && frame < frames; frame++) {
      const starts = frame % binFrames === 0;
      for (let channel = 0, at = 2 * channels * Math.floor(frame / binFrames); channel < channels; channel++, at += 2) {
        const value = shorts[frame * channels + channel];
        if (starts || value < results[at]) results[at] = value;
        if (starts || value > results[at + 1]) results[at + 1] = value;
      }
    }
    return results;
  }
}

function nearestEven(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}
