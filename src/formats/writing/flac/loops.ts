// The loops of the FLAC encoder: kernels/flac-encode.ts, or their plain twins.

import { loadKernel } from '../../../system/index.ts';
/** The most earlier samples that a prediction weighs, as at level 5 of the reference encoder. The kernel is unrolled for it. */
export const MOST_ORDER = 8;

/** Places are byte offsets. Samples, weights and residuals are 32-bit integers, and sums are f64. */
export interface Loops {
  /** Takes one channel out of interleaved samples that are `spareBits` short of 32. */
  take(input: number, count: number, strideBytes: number, spareBits: number, out: number): void;
  midSide(left: number, right: number, count: number, mid: number, side: number): void;
  /** The bits in which any sample differs from the first. */
  varyingBits(samples: number, count: number): number;
  shiftDown(samples: number, count: number, bits: number): void;
  /** Of the windowed samples, for each lag up to `MOST_ORDER`. `doubles` is room to work in, with that many zeros before it. */
  autocorrelate(samples: number, count: number, window: number, doubles: number, out: number): void;
  /** About what the sizes of the samples and of their first four differences add up to. */
  differenceSums(samples: number, count: number, out: number): void;
  /** What each prediction misses by, folded so that 0, -1, 1 become 0, 1, 2. The weighted sum must fit in 32 bits. */
  predictNarrow(samples: number, count: number, weights: number, shift: number, out: number): void;
  /** The same for any sum. A miss that is too large for FLAC comes out with its top bit set. */
  predictWide(samples: number, count: number, weights: number, shift: number, out: number, doubles: number): void;
  /** Adds up each run of `size` residuals, and returns the bits that any has set. */
  partitionSums(residuals: number, partitions: number, size: number, out: number): number;
  /** Writes Rice codes from a bit of the memory on, as `BitWriter` does, and returns where they end. */
  rice(residuals: number, count: number, parameter: number, position: number): number;
  /** CRC-16. Table n of eight says what a byte adds when n more follow it. */
  checksum(bytes: number, count: number, tables: number): number;
}

/** Fills 32-bit words from their highest bit down. */
export class BitWriter {
  /** Counted in bits from the start of the memory. */
  position = 0;

  constructor(private readonly words: Int32Array) {}

  /** The low `count` bits of a number, from 1 to 32. */
  put(value: number, count: number): void {
    const [at, held, top] = [this.position >>> 5, this.position & 31, value << (32 - count)];
    this.words[at] = held === 0 ? top : this.words[at] | (top >>> held);
    if (held + count > 32) this.words[at + 1] = top << (32 - held);
    this.position += count;
  }
}

function plainLoops(memory: ArrayBuffer): Loops {
  const view = new DataView(memory);
  const bytes = new Uint8Array(memory);
  const ints = (at: number, count: number): Int32Array => new Int32Array(memory, at, count);
  const floats = (at: number, count: number): Float64Array => new Float64Array(memory, at, count);
  const predict: Loops['predictNarrow'] = (samples, count, weights, shift, out) => {
    const [x, w, residuals] = [ints(samples, count), ints(weights, MOST_ORDER), ints(out, count)];
    for (let i = 0; i < count; i++) {
      let sum = 0;
      for (let lag = Math.min(i, MOST_ORDER); lag > 0; lag--) sum += w[lag - 1] * x[i - lag];
      const miss = x[i] - Math.floor(sum / (1 << shift));
      residuals[i] = Math.abs(miss) >= 2 ** 30 ? -1 : (miss << 1) ^ (miss >> 31);
    }
  };
  return {
    take(input, count, strideBytes, spareBits, out) {
      const x = ints(out, count);
      for (let i = 0; i < count; i++) x[i] = (view.getInt32(input + i * strideBytes, true) << spareBits) >> spareBits;
    },
    midSide(left, right, count, mid, side) {
      const [a, b, m, s] = [left, right, mid, side].map((at) => ints(at, count));
      for (let i = 0; i < count; i++) {
        m[i] = (a[i] + b[i]) >> 1;
        s[i] = a[i] - b[i];
      }
    },
    varyingBits: (samples, count) => ints(samples, count).reduce((bits, sample, _, x) => bits | (sample ^ x[0]), 0),
    shiftDown: (samples, count, bits) => ints(samples, count).set(ints(samples, count).map((sample) => sample >> bits)),
    autocorrelate(samples, count, window, _, out) {
      const x = ints(samples, count);
      const windowed = floats(window, count).map((weight, i) => weight * x[i]);
      for (let lag = 0; lag <= MOST_ORDER; lag++) {
        let sum = 0;
        for (let i = lag; i < count; i++) sum += windowed[i] * windowed[i - lag];
        view.setFloat64(out + 8 * lag, sum, true);
      }
    },
    differenceSums(samples, count, out) {
      const x = ints(samples, count).slice();
      for (let order = 0; order <= 4; order++) {
        let sum = 0;
        for (let i = count - 1; i > 0; i--) {
          if (i >= 4) sum += Math.abs(x[i]);
          x[i] -= x[i - 1];
        }
        view.setFloat64(out + 8 * order, sum, true);
      }
    },
    predictNarrow: predict,
    predictWide: predict,
    partitionSums(residuals, partitions, size, out) {
      const [values, sums] = [new Uint32Array(memory, residuals, partitions * size), floats(out, partitions).fill(0)];
      for (let i = 0; i < values.length; i++) sums[Math.floor(i / size)] += values[i];
      return values.reduce((bits, value) => bits | value, 0);
    },
    rice(residuals, count, parameter, position) {
      const writer = Object.assign(new BitWriter(new Int32Array(memory)), { position });
      for (const value of ints(residuals, count)) {
        for (let zeros = value >>> parameter; zeros > 0; zeros -= 32) writer.put(0, Math.min(32, zeros));
        writer.put(value | (1 << parameter), parameter + 1);
      }
      return writer.position;
    },
    checksum: (at, count, tables) =>
      bytes
        .subarray(at, at + count)
        .reduce((sum, byte) => ((sum & 255) << 8) ^ view.getUint16(tables + 2 * (byte ^ (sum >> 8)), true), 0),
  };
}

export function loadLoops(memoryBytes: number, simd: boolean): { memory: ArrayBuffer; loops: Loops } {
  const { memory, exports } = loadKernel<Loops>('flac-encode', memoryBytes, simd);
  return { memory, loops: exports ?? plainLoops(memory) };
}
