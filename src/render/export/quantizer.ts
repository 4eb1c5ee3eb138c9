import { Dither, Random } from '../../dsp/index.ts';
import {
  decodeSamples,
  ENCODINGS,
  encodeSamples,
  FORMAT_BITS,
  isFloat,
  MAX_CHANNELS,
  type SampleFormat,
} from '../../formats/index.ts';
import { APART_BYTES, loadKernel } from '../../system/kernel/index.ts';

/** The most that is encoded at a time. With less, compiling and running the mixer's calls cost more than the cache saves. */
export const CHUNK_SAMPLES = 2 ** 18;
/** The most that is written at a time. Each write is a hand-over to another thread. */
export const BATCH_BYTES = 2 ** 21;

// The kernel's memory:  zeros | a mark for each sample | input | output | output
// One output is being written to the file while the other is filled.
const SLACK_BYTES = 8 * MAX_CHANNELS;
/** Off the start of a page, as `offsetApartFrom` explains, since effects copy the input to arrays of their own. */
const MARKS_AT = APART_BYTES / 4 + SLACK_BYTES;
const INPUT_AT = MARKS_AT + CHUNK_SAMPLES + SLACK_BYTES;
const OUTPUT_AT = INPUT_AT + 8 * CHUNK_SAMPLES + SLACK_BYTES;
const OUTPUT_BYTES = BATCH_BYTES + SLACK_BYTES;

type Convert = (
  input: number,
  count: number,
  channels: number,
  marks: number,
  out: number,
  bytes: number,
  dither: boolean,
) => void;

interface Exports {
  readonly from32: Convert;
  readonly from64: Convert;
  clippedCount(): number;
  firstClipped(): number;
  invalidCount(): number;
  wasInexact(): number;
  seed(words: number): void;
  silenceInvalid(input: number, count: number): number;
}

/** What encoding one file has met. */
export interface Tally {
  dithered: boolean;
  /** Samples past full scale that an integer format could not hold, and the index of the first in the file. */
  clipped: number;
  firstClippedSample: number;
  /** NaN and infinite samples, written as silence. */
  invalid: number;
}

/** What a file's samples are turned into. */
export interface Quantizing {
  readonly format: SampleFormat;
  readonly channels: number;
  readonly dither: boolean;
  readonly tally: Tally;
}

/** Encodes chunks of float samples, with dither where bits are lost. One serves many files, whose noise then differs. */
export class Quantizer {
  /** Where a chunk is put, as f64 or as the bytes of f32. */
  readonly doubles: Float64Array;
  readonly singles: Uint8Array;
  private readonly memory: ArrayBuffer;
  private readonly kernel: Exports | undefined;
  private readonly dithers = new Map<string, Dither>();
  private turn = 0;
  private noiseSeed = 1;

  /** Without `simd`, or where the machine has none, plain TypeScript does the same work. */
  constructor(simd = true) {
    const { memory, exports } = loadKernel<Exports>('quantize', OUTPUT_AT + 2 * OUTPUT_BYTES, simd);
    this.memory = memory;
    this.kernel = exports;
    this.doubles = new Float64Array(memory, INPUT_AT, CHUNK_SAMPLES);
    this.singles = new Uint8Array(memory, INPUT_AT, 4 * CHUNK_SAMPLES);
  }

  /** From here on, the noise depends on nothing but this number. */
  seed(seed: number): void {
    const random = new Random(Math.imul(seed, 0x2c1b3c6d));
    const word = (): number => Math.floor(random.next() * 2 ** 32) | 1;
    new Int32Array(this.memory, INPUT_AT, 8).set(Array.from({ length: 8 }, word));
    this.kernel?.seed(INPUT_AT);
    this.noiseSeed = word();
    this.dithers.clear();
  }

  /** Room for a batch of encoded chunks. It is handed out again after the next one. */
  nextOutput(): Buffer {
    this.turn = 1 - this.turn;
    return Buffer.from(this.memory, OUTPUT_AT + this.turn * OUTPUT_BYTES, BATCH_BYTES);
  }

  /** Whether `encode` is quicker from `singles` than from `doubles`. */
  takesSingles(format: SampleFormat): boolean {
    return this.kernel !== undefined && (format === 's16' || format === 's24');
  }

  /** Encodes `count` samples into a part of what `nextOutput` gave. The file has had `doneSamples` before them. */
  encode(how: Quantizing, input: 'singles' | 'doubles', count: number, out: Buffer, doneSamples: number): void {
    const { kernel } = this;
    const { format, channels, dither, tally } = how;
    if (!kernel || !this.takesSingles(format)) {
      this.encodePlainly(how, this.doubles.subarray(0, count), out, doneSamples);
      return;
    }
    const [convert, inputBytes] = input === 'singles' ? [kernel.from32, 4] : [kernel.from64, 8];
    convert(INPUT_AT, count, channels, MARKS_AT, out.byteOffset, ENCODINGS[format].bytes, dither);
    if (tally.clipped === 0) tally.firstClippedSample = doneSamples + (kernel.firstClipped() - INPUT_AT) / inputBytes;
    tally.clipped += kernel.clippedCount();
    tally.invalid += kernel.invalidCount();
    tally.dithered ||= dither && kernel.wasInexact() !== 0;
  }

  /** Silences NaN and infinity among floats that have been copied into what `nextOutput` gave. */
  silenceInvalid({ format, tally }: Quantizing, count: number, out: Buffer): void {
    if (this.kernel && format === 'f32') {
      tally.invalid += this.kernel.silenceInvalid(out.byteOffset, count);
      return;
    }
    for (let done = 0; done < count; done += CHUNK_SAMPLES) {
      const [samples, bytes] = [this.doubles.subarray(0, count - done), out.subarray(done * ENCODINGS[format].bytes)];
      const invalid = decodeSamples(format, bytes, samples);
      if (invalid > 0) encodeSamples(format, samples, bytes);
      tally.invalid += invalid;
    }
  }

  private encodePlainly(how: Quantizing, samples: Float64Array, out: Buffer, doneSamples: number): void {
    const { format, channels, tally } = how;
    if (!isFloat(format)) {
      for (let i = 0; i < samples.length; i++) {
        if (Math.abs(samples[i]) > 1 && tally.clipped++ === 0) tally.firstClippedSample = doneSamples + i;
      }
    }
    if (!isFloat(format) && how.dither) {
      const dither =
        this.dithers.get(`${format} ${channels}`) ?? new Dither(FORMAT_BITS[format], channels, this.noiseSeed);
      this.dithers.set(`${format} ${channels}`, dither);
      dither.used = false;
      dither.apply(samples);
      tally.dithered ||= dither.used;
    }
    encodeSamples(format, samples, out);
  }
}
