import { loadKernel } from '../../system/kernel/index.ts';
import { RealFft } from './real-fft.ts';
import { windowOf } from './windows.ts';

/** About this many samples are read at a time. */
const READ_SAMPLES = 2 ** 15;

/** Positions are in bytes. See kernels/powers.ts. */
interface Steps {
  pick(from: number, stride: number, frames: number, to: number): void;
  pickIntegers(from: number, stride: number, frames: number, to: number, bytes: number): void;
  addFour(
    samples: number,
    hop: number,
    size: number,
    window: number,
    roots: number,
    order: number,
    work: number,
    lanes: number,
  ): void;
  take(lanes: number, bins: number, sums: number, maxima: number): void;
}

/** The kernel's twin, for a machine without SIMD. It uses one lane of each vector. */
function plainSteps(memory: ArrayBuffer, size: number): Steps {
  const [singles, doubles] = [new Float32Array(memory), new Float64Array(memory)];
  const [fft, frame, spectrum] = [new RealFft(size, false), new Float64Array(size), new Float64Array(size + 2)];
  return {
    pick(from, stride, frames, to) {
      for (let i = 0; i < frames; i++) singles[to / 4 + i] = doubles[(from + i * stride) / 8];
    },
    pickIntegers(from, stride, frames, to, bytes) {
      const stored = Buffer.from(memory);
      for (let i = 0; i < frames; i++)
        singles[to / 4 + i] = stored.readIntLE(from + i * stride, bytes) / 2 ** (8 * bytes - 1);
    },
    addFour(samples, hop, _size, window, _roots, _order, _work, lanes) {
      for (let index = 0; index < 4; index++) {
        for (let i = 0; i < size; i++)
          frame[i] = 2 * singles[(samples + index * hop) / 4 + i] * singles[window / 4 + i];
        fft.forward(frame, spectrum);
        for (let bin = 0, at = lanes / 4; bin <= size / 2; bin++, at += 8) {
          const power = spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
          singles[at] += power;
          singles[at + 4] = Math.max(singles[at + 4], power);
        }
      }
    },
    take(lanes, bins, sums, maxima) {
      for (let bin = 0, at = lanes / 4; bin < bins; bin++, at += 8) {
        singles[sums / 4 + bin] += singles[at];
        singles[maxima / 4 + bin] = Math.max(singles[maxima / 4 + bin], singles[at + 4]);
        singles[at] = singles[at + 4] = 0;
      }
    },
  };
}

/** Interleaved audio that may be read between two frames. */
export interface Readable {
  readonly from: number;
  readonly to: number;
  read(from: number, out: Float64Array): void;
  /** A quicker way, where the samples are stored as signed integers. Returns the bytes of each, or 0 if it read none. */
  readIntegers?(from: number, frames: number, out: Uint8Array): number;
}

/**
 * The sum and the maximum of the power in each bin, over Hann windows that overlap by at least half and so miss nothing.
 * A full-scale sine has a power of 1.
 *
 *     | samples | one channel | window | roots | order | work | lanes | sums | maxima |
 */
export class PowerMeter {
  /** From 0 Hz to half the rate. */
  readonly bins: number;
  /** A row of bins for each channel. */
  readonly sums: Float32Array;
  readonly maxima: Float32Array;
  /** How many the sums are of. */
  windows = 0;
  private readonly samples: Float64Array;
  private readonly integers: Uint8Array;
  private readonly steps: Steps;
  private readonly offsets: number[] = [0];
  /** How many groups of four windows one read has room for. */
  private readonly mostGroups: number;

  /** `size` is a power of two, at least 16. */
  constructor(
    readonly size: number,
    readonly channels: number,
    simd = true,
  ) {
    this.bins = size / 2 + 1;
    this.mostGroups = Math.max(1, Math.floor(READ_SAMPLES / channels / (2 * size)));
    const frames = (2 * this.mostGroups + 1) * size;
    const { bins, offsets } = this;
    const rowsBytes = 4 * bins * channels;
    for (const bytes of [
      8 * (frames + 1) * channels,
      4 * frames,
      4 * size,
      8 * size,
      4 * bins,
      16 * size,
      32 * bins,
      rowsBytes,
      rowsBytes,
    ])
      offsets.push(offsets[offsets.length - 1] + 64 * Math.ceil(bytes / 64 + 1));
    const { memory, exports } = loadKernel<Steps>('powers', offsets[9], simd);
    this.steps = exports ?? plainSteps(memory, size);
    this.samples = new Float64Array(memory, 0, frames * channels);
    this.integers = new Uint8Array(memory, 0, this.samples.byteLength);
    this.sums = new Float32Array(memory, offsets[7], bins * channels);
    this.maxima = new Float32Array(memory, offsets[8], bins * channels);
    new Float32Array(memory, offsets[2], size).set(windowOf('hann', size).map((weight) => (2 * weight) / size));
    const [roots, order] = [new Float32Array(memory, offsets[3], 2 * size), new Int32Array(memory, offsets[4], bins)];
    for (let i = 0; i < size; i++) {
      roots[2 * i] = Math.cos((2 * Math.PI * i) / size);
      roots[2 * i + 1] = -Math.sin((2 * Math.PI * i) / size);
    }
    for (let i = 1; i < size / 2; i++) order[i] = (order[i >> 1] >> 1) + (i & 1) * 8 * size;
  }

  /**
   * Measures windows whose centres are spread evenly from `from` up to `to`, in some channels.
   * At the ends of the audio they move inwards, since a cut through it would look like a click.
   */
  measure(audio: Readable, from: number, to: number, fromChannel = 0, toChannel: number = this.channels): void {
    const { size, bins, channels, steps } = this;
    const [, mono, window, roots, order, work, lanes, sums, maxima] = this.offsets;
    this.sums.fill(0);
    this.maxima.fill(0);
    const groups = Math.max(1, Math.ceil((to - from) / (2 * size)));
    const pitch = (to - from) / (4 * groups);
    this.windows = 4 * groups;
    for (let done = 0; done < groups; done += this.mostGroups) {
      const count = Math.min(this.mostGroups, groups - done);
      const first = Math.round(from + (4 * done + 0.5) * pitch - size / 2);
      const inside = (start: number): number => Math.max(audio.from, Math.min(audio.to - size, start));
      const start = inside(first);
      const hop = Math.floor((inside(Math.round(first + (4 * count - 1) * pitch)) - start) / (4 * count - 1));
      const frames = (4 * count - 1) * hop + size;
      const there = Math.min(frames, audio.to - start);
      const bytes = there === frames ? audio.readIntegers?.(start, frames, this.integers) : 0;
      if (!bytes) audio.read(start, this.samples.subarray(0, there * channels));
      if (there < frames) this.samples.fill(0, there * channels, frames * channels);
      for (let channel = fromChannel; channel < toChannel; channel++) {
        if (bytes) steps.pickIntegers(bytes * channel, bytes * channels, frames, mono, bytes);
        else steps.pick(8 * channel, 8 * channels, frames, mono);
        for (let group = 0; group < count; group++)
          steps.addFour(mono + 16 * group * hop, 4 * hop, size, window, roots, order, work, lanes);
        steps.take(lanes, bins, sums + 4 * channel * bins, maxima + 4 * channel * bins);
      }
    }
  }
}

const meters = new Map<string, PowerMeter>();
const MOST_METERS = 6;

/** A meter that the whole thread shares. What it measured holds until its next use. */
export function sharedPowerMeter(size: number, channels: number): PowerMeter {
  const key = `${size} ${channels}`;
  if (!meters.has(key)) {
    if (meters.size === MOST_METERS) meters.clear();
    meters.set(key, new PowerMeter(size, channels));
  }
  return meters.get(key) as PowerMeter;
}
