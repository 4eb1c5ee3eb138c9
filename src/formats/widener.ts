// Decodes stored samples to doubles, with SIMD.
import { APART_BYTES, loadKernel, offsetApartFrom } from '../system/kernel/index.ts';
import { decodeSamples } from './decode-samples.ts';
import { ENCODINGS, type Encoding } from './encodings.ts';
import type { SampleFormat } from './sample-format.ts';

/** So many stay in the processor's cache from the read to the copy. */
export const WIDENED_SAMPLES = 2 ** 15;
/** With room for what the kernel does past the last sample. */
const REGION_BYTES = APART_BYTES + 8 * WIDENED_SAMPLES + 32;

type Widen = (input: number, count: number, out: number) => void;

/** Turns stored samples into f64, with SIMD where they are integers. It gives the very samples of `decodeSamples`. */
export class Widener {
  /** Where the stored samples are put. */
  readonly stored: Buffer;
  private readonly doubles: Float64Array;
  private readonly kernels: Partial<Record<SampleFormat, Widen>>;

  constructor() {
    const { memory, exports } = loadKernel<Record<string, Widen>>('doubles', 2 * REGION_BYTES);
    this.doubles = new Float64Array(memory, 0, REGION_BYTES / 8);
    this.stored = Buffer.from(memory, REGION_BYTES, REGION_BYTES);
    this.kernels = { s16: exports?.s16, s24: exports?.s24, s32: exports?.s32 };
  }

  /** Fills `out` from `stored`, and returns how many samples were NaN or infinite. */
  widen(encoding: Encoding, out: Float64Array): number {
    const { format, toFormat } = ENCODINGS[encoding];
    toFormat(this.stored, out.length);
    const kernel = this.kernels[format];
    if (!kernel) return decodeSamples(format, this.stored, out);
    const at = offsetApartFrom(out);
    kernel(this.stored.byteOffset, out.length, at);
    out.set(this.doubles.subarray(at / 8, at / 8 + out.length));
    return 0;
  }
}
