// One polyphase filter of a resampler.

import { loadKernel } from '../../system/kernel/index.ts';
import { recycled } from '../recycling.ts';
import { remembering } from '../remembering.ts';
import { SampleQueue } from '../sample-queue.ts';
import { sincRow } from './sinc.ts';

/** Counted at the lower rate. With this cutoff and window: flat to 91% of half that rate, and 125 dB down from 100%. */
export const TAPS = 192;
const CUTOFF = 0.955;
const BETA = 13;
/** Phases in a sample of the lower rate. With this many, a straight line between two of them errs by -118 dB. */
const PHASES = 1024;
const CHUNK_SAMPLES = 8192;
/** Times this, any rate is a whole number. */
const EXACT = 2 ** 52;

type Convolve = (
  input: number,
  table: number,
  taps: number,
  plan: number,
  frames: number,
  out: number,
  channels: number,
) => void;

function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b);
}

function pick(samples: Float64Array, stride: number, row: Float32Array): void {
  for (let i = 0, at = 0; i < row.length; i++, at += stride) row[i] = samples[at];
}

const tableFor = remembering((taps: number, scale: number, phases: number): Float32Array => {
  const table = new Float32Array(taps * (phases + 1));
  for (let phase = 0; phase <= phases; phase++) {
    table.set(sincRow({ taps, cutoff: CUTOFF * scale, beta: BETA }, phase / phases), phase * taps);
  }
  return table;
});

/** One polyphase filter. Its memory is | plan f64 | output f64 | table f32 | a row of input per channel f32 |. */
export class Stage {
  /** The number of its first output frame, which is the first that does not lie before its first input frame. */
  readonly startFrame: number;
  private readonly taps: number;
  private readonly phases: number;
  /** Each output frame lies `step / unit` input frames after the last. */
  private readonly step: number;
  private readonly unit: number;
  private readonly plan: Float64Array;
  private readonly chunk: Float64Array;
  private readonly table: Float32Array;
  private readonly rows: Float32Array[];
  private readonly convolve: Convolve | undefined;
  /** Present where no frame lies between two phases. */
  private readonly convolvePair: Convolve | undefined;
  private filled: number;
  /** Where the next output's taps start in the rows, and how far past that it lies, in `unit`ths. */
  private first: number;
  private remainder: number;
  private readonly output = new SampleQueue();

  constructor(
    private readonly channels: number,
    fromRate: number,
    toRate: number,
    inputStart: number,
    simd: boolean,
  ) {
    const divisor = Number.isInteger(fromRate) && Number.isInteger(toRate) ? commonDivisor(fromRate, toRate) : 1;
    [this.step, this.unit] = [fromRate / divisor, toRate / divisor];
    // Far into a long recording, these products have more digits than a double.
    const [step, unit] = [this.step, this.unit].map((amount) => BigInt(Math.round(amount * EXACT)));
    const place = BigInt(inputStart) * unit;
    const start = place / step + (place % step > 0n ? 1n : 0n);
    this.startFrame = Number(start);
    this.first = Number((start * step - place) / unit);
    this.remainder = Number((start * step - place) % unit) / EXACT;

    const scale = Math.min(1, toRate / fromRate);
    const taps = 16 * Math.ceil(TAPS / scale / 16);
    this.taps = taps;
    // Where the ratio is simple, every phase that occurs has a row of its own.
    this.phases = Number.isInteger(this.unit) && this.unit <= PHASES * scale ? this.unit : Math.ceil(PHASES * scale);
    this.filled = taps / 2 - 1;

    const chunkFrames = 16 * Math.ceil(CHUNK_SAMPLES / channels / 16);
    const rowLength = taps + Math.max(chunkFrames, taps);
    const tableAt = 8 * chunkFrames * (2 + channels);
    const rowsAt = tableAt + 4 * taps * (this.phases + 2);
    const { memory, exports } = recycled(`resample ${[channels, taps, this.phases, simd]}`, () =>
      loadKernel<Record<'convolve' | 'convolvePair', Convolve>>('resample', rowsAt + 4 * rowLength * channels, simd),
    );
    this.convolve = exports?.convolve;
    const isOnPhases = this.phases === this.unit && Number.isInteger(this.step);
    this.convolvePair = isOnPhases ? exports?.convolvePair : undefined;
    this.plan = new Float64Array(memory, 0, 2 * chunkFrames);
    this.chunk = new Float64Array(memory, this.plan.byteLength, chunkFrames * channels);
    this.table = new Float32Array(memory, tableAt, taps * (this.phases + 2));
    this.rows = Array.from({ length: channels }, (_, i) =>
      new Float32Array(memory, rowsAt + 4 * rowLength * i, rowLength).fill(0, 0, taps),
    );
    this.table.set(tableFor(taps, scale, this.phases));
  }

  /** Silence enough to bring out everything that the input so far has a part in. */
  get tail(): Float64Array {
    return new Float64Array(this.taps * this.channels);
  }

  /** What it returns is only lent. */
  push(samples: Float64Array): Float64Array {
    const { channels, rows } = this;
    const frames = samples.length / channels;
    for (let done = 0; done < frames; ) {
      if (this.filled === rows[0].length) {
        for (const row of rows) row.copyWithin(0, this.first);
        this.filled -= this.first;
        this.first = 0;
      }
      const count = Math.min(frames - done, rows[0].length - this.filled);
      for (let channel = 0; channel < channels; channel++)
        pick(
          samples.subarray(done * channels + channel),
          channels,
          rows[channel].subarray(this.filled, this.filled + count),
        );
      this.filled += count;
      done += count;
      for (let planned = this.planFrames(); planned > 0; planned = this.planFrames()) {
        this.filter(planned);
        this.output.add(this.chunk.subarray(0, planned * channels));
      }
    }
    return this.output.take();
  }

  /** Lays out the next frames whose input is all there, and returns how many. */
  private planFrames(): number {
    const { plan, step, unit, phases } = this;
    // Nothing here is destructured, or V8 would box the numbers of the loop.
    const part = step % unit;
    const whole = Math.round((step - part) / unit);
    const last = this.filled - this.taps;
    let first = this.first;
    let remainder = this.remainder;
    let at = 0;
    for (; at < plan.length && first <= last; at += 2) {
      plan[at] = first;
      plan[at + 1] = phases === unit ? remainder : (remainder * phases) / unit;
      first += whole;
      remainder += part;
      if (remainder >= unit) {
        remainder -= unit;
        first++;
      }
    }
    this.first = first;
    this.remainder = remainder;
    return at / 2;
  }

  private filter(frames: number): void {
    const { table, taps, plan, chunk, channels, convolve, convolvePair, rows } = this;
    const paired = convolvePair ? channels - (channels % 2) : 0;
    for (let channel = 0; channel < paired; channel += 2) {
      const [left, right] = [rows[channel].byteOffset, rows[channel + 1].byteOffset];
      convolvePair?.(left, right, table.byteOffset, taps, frames, chunk.byteOffset + 8 * channel, channels);
    }
    rows.forEach((row, channel) => {
      if (channel < paired) return;
      if (convolve) {
        convolve(row.byteOffset, table.byteOffset, taps, 0, frames, chunk.byteOffset + 8 * channel, channels);
        return;
      }
      for (let frame = 0; frame < frames; frame++) {
        const [first, between, at] = [plan[2 * frame], plan[2 * frame + 1] % 1, Math.floor(plan[2 * frame + 1]) * taps];
        let sum = 0;
        for (let tap = 0; tap < taps; tap++) {
          sum += row[first + tap] * (table[at + tap] + between * (table[at + taps + tap] - table[at + tap]));
        }
        chunk[frame * channels + channel] = sum;
      }
    });
  }
}
