// Makes FLAC frames, within the streamable subset of RFC 9639. No frame depends on another, so any thread can make any.

import { crcOf, crcTable } from '../../crc.ts';
import type { Loops } from './loops.ts';
import { BitWriter, loadLoops, MOST_ORDER } from './loops.ts';
import { Predictor } from './predictor.ts';
import { Residual } from './residual.ts';
export const BLOCK_FRAMES = 4096;
const MOST_CHANNELS = 8;

// The kernel's memory. Each row has room before it for the samples that a prediction looks back at, and after it for overrun.
//   checksum tables | sums | weights | lags | window | doubles | two residuals | each channel | input | frame
const ROW_BYTES = 4 * BLOCK_FRAMES + 128;
const TABLES_AT = 0;
const SUMS_AT = 8 * 512;
const WEIGHTS_AT = SUMS_AT + Residual.SUMS_BYTES;
const LAGS_AT = WEIGHTS_AT + 64;
const LAGS_BYTES = 8 * (MOST_ORDER + 1);
const WINDOW_AT = LAGS_AT + 8 * LAGS_BYTES;
const DOUBLES_AT = WINDOW_AT + 2 * ROW_BYTES;
const RESIDUALS_AT = DOUBLES_AT + 2 * ROW_BYTES;
const CHANNELS_AT = RESIDUALS_AT + 2 * ROW_BYTES;
const INPUT_AT = CHANNELS_AT + MOST_CHANNELS * ROW_BYTES;
const FRAME_AT = INPUT_AT + MOST_CHANNELS * ROW_BYTES;

/** Stereo is kept in four rows. Each way to store it is the code in the frame's head, and the two rows that it takes. */
const [LEFT, RIGHT, MID, SIDE] = [0, 1, 2, 3];
const STEREO_WAYS = [
  [1, LEFT, RIGHT],
  [8, LEFT, SIDE],
  [9, SIDE, RIGHT],
  [10, MID, SIDE],
];
const Subframe = { Constant: 0, Verbatim: 1, Fixed: 8, Linear: 31 } as const;
const FIXED_WEIGHTS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
const CODED_RATES = [0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];
/** Too few samples to predict from. */
const SHORTEST_PREDICTED = 16;

export interface FlacShape {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bits: 16 | 24;
}

/** The most that a frame takes, however noisy. */
export function mostFrameBytes({ channels, bits }: FlacShape): number {
  return 32 + channels * ((BLOCK_FRAMES * (bits + 2)) / 8 + 64);
}

/** The code for a rate, and the bytes that spell out one that has none of its own. */
function rateFields(rate: number): [code: number, bytes: number[]] {
  if (CODED_RATES.includes(rate)) return [CODED_RATES.indexOf(rate), []];
  if (rate < 2 ** 16) return [13, [rate >> 8, rate & 255]];
  return rate % 10 === 0 && rate / 10 < 2 ** 16 ? [14, [(rate / 10) >> 8, (rate / 10) & 255]] : [0, []];
}

/** A frame's number is coded as UTF-8 codes a character. */
function numberBytes(number: number): number[] {
  if (number < 128) return [number];
  const more = Math.ceil((32 - Math.clz32(number) - 6) / 5);
  const rest = Array.from({ length: more }, (_, i) => 128 | ((number >> (6 * (more - 1 - i))) & 63));
  return [((0xff80 >> more) & 255) | (number >> (6 * more)), ...rest];
}

/** What is known of one row of samples. */
class Row {
  constant = false;
  /** How many low bits are zero in every sample. */
  wastedBits = 0;
  /** The best fixed predictor, and a little under what it would take. */
  fixedOrder = 0;
  fixedBits = 0;
  readonly predictor = new Predictor();
  readonly samples: Int32Array;
  readonly lags: Float64Array;

  constructor(memory: ArrayBuffer, index: number) {
    this.samples = new Int32Array(memory, CHANNELS_AT + index * ROW_BYTES, BLOCK_FRAMES);
    this.lags = new Float64Array(memory, LAGS_AT + index * LAGS_BYTES, MOST_ORDER + 1);
  }

  get at(): number {
    return this.samples.byteOffset;
  }
}

/** Whether a few large steps make up most of what a prediction misses. Then no estimate holds, and only a trial tells. */
function isSpiky({ fixedBits, predictor }: Row, count: number): boolean {
  return fixedBits + count / 2 < predictor.bits;
}

export class FrameEncoder {
  private readonly loops: Loops;
  private readonly bytes: Buffer;
  private readonly writer: BitWriter;
  private readonly rows: Row[];
  private readonly linear: Residual;
  private readonly fixed: Residual;
  private readonly weights: Int32Array;
  private readonly fixedWeights: Int32Array;
  private readonly differences: Float64Array;
  private readonly window: Float64Array;
  private readonly headTable = crcTable(8, 7);
  private windowFrames = 0;
  /** That of `weights`. */
  private shift = 0;

  /** Without `simd`, or where the machine has none, plain TypeScript does the same work. */
  constructor(
    private readonly shape: FlacShape,
    simd = true,
  ) {
    const { memory, loops } = loadLoops(FRAME_AT + MOST_CHANNELS * ROW_BYTES, simd);
    this.loops = loops;
    this.bytes = Buffer.from(memory);
    this.writer = new BitWriter(new Int32Array(memory));
    this.rows = Array.from({ length: MOST_CHANNELS }, (_, index) => new Row(memory, index));
    this.linear = new Residual(loops, memory, RESIDUALS_AT, SUMS_AT);
    this.fixed = new Residual(loops, memory, RESIDUALS_AT + ROW_BYTES, SUMS_AT);
    this.weights = new Int32Array(memory, WEIGHTS_AT, MOST_ORDER);
    this.fixedWeights = new Int32Array(memory, WEIGHTS_AT + 4 * MOST_ORDER, MOST_ORDER);
    this.differences = new Float64Array(memory, SUMS_AT, FIXED_WEIGHTS.length);
    this.window = new Float64Array(memory, WINDOW_AT, BLOCK_FRAMES);
    const tables = new Uint16Array(memory, TABLES_AT, 8 * 256);
    tables.set(crcTable(16, 0x8005));
    for (let i = 256; i < tables.length; i++) tables[i] = (tables[i - 256] << 8) ^ tables[tables[i - 256] >> 8];
  }

  /** Encodes up to a block of interleaved little-endian samples. The frame is lent until the next call. */
  encode(block: Uint8Array, number: number): Uint8Array {
    const { loops, writer, rows, bytes } = this;
    const { channels, bits } = this.shape;
    const count = (8 * block.length) / bits / channels;
    if (count !== this.windowFrames) this.shapeWindow(count);
    bytes.set(block, INPUT_AT);
    for (let channel = 0; channel < channels; channel++) {
      loops.take(INPUT_AT + (channel * bits) / 8, count, (channels * bits) / 8, 32 - bits, rows[channel].at);
    }
    if (channels === 2) {
      const [code, first, second] = this.chooseStereo(count);
      this.writeHead(code, count, number);
      this.writeSubframe(rows[first], count, first === SIDE ? bits + 1 : bits);
      this.writeSubframe(rows[second], count, second === SIDE ? bits + 1 : bits);
    } else {
      this.writeHead(channels - 1, count, number);
      for (const row of rows.slice(0, channels)) {
        loops.autocorrelate(row.at, count, WINDOW_AT, DOUBLES_AT, row.lags.byteOffset);
        this.analyse(row, count);
        this.priceFixed(row, count);
        this.writeSubframe(row, count, bits);
      }
    }
    const end = (writer.position + 7) >> 3;
    bytes.subarray(FRAME_AT, (end + 3) & ~3).swap32();
    bytes.writeUInt16BE(loops.checksum(FRAME_AT, end - FRAME_AT, TABLES_AT), end);
    return bytes.subarray(FRAME_AT, end + 2);
  }

  /** Tukey's window: a quarter of the block rises, and a quarter falls. */
  private shapeWindow(count: number): void {
    this.windowFrames = count;
    for (let i = 0; i < count; i++) {
      this.window[i] = 0.5 - 0.5 * Math.cos(Math.PI * Math.min(1, (4 * Math.min(i + 0.5, count - 0.5 - i)) / count));
    }
  }

  /** How many bits a weight has. With 12, a decoder can predict 16-bit audio in 32 bits. */
  private get precision(): number {
    return this.shape.bits === 16 ? 12 : 15;
  }

  /** Takes a row whose lags are there. */
  private analyse(row: Row, count: number): void {
    const varying = this.loops.varyingBits(row.at, count);
    const used = varying | row.samples[0];
    row.constant = varying === 0;
    row.wastedBits = row.constant ? 0 : 31 - Math.clz32(used & -used);
    row.predictor.fit(row.lags, count, row.wastedBits, this.precision + this.shape.bits - row.wastedBits);
    if (row.constant) row.predictor.bits = 0;
    if (row.wastedBits > 0) this.loops.shiftDown(row.at, count, row.wastedBits);
  }

  /** A fixed predictor wins on steps, clicks and ramps. */
  private priceFixed(row: Row, count: number): void {
    const { differences } = this;
    this.loops.differenceSums(row.at, count, differences.byteOffset);
    row.fixedOrder = differences.reduce((best, sum, index) => (sum < differences[best] ? index : best), 0);
    row.fixedBits = count * (Math.log2(differences[row.fixedOrder] / count + 0.5) + 2.2);
  }

  /** Only the two rows that promise to be smallest are encoded. The lags of the mid follow from those of the other three. */
  private chooseStereo(count: number): number[] {
    const { loops, rows } = this;
    const [left, right, mid, side] = rows;
    loops.midSide(left.at, right.at, count, mid.at, side.at);
    for (const row of [left, right, side])
      loops.autocorrelate(row.at, count, WINDOW_AT, DOUBLES_AT, row.lags.byteOffset);
    for (let lag = 0; lag <= MOST_ORDER; lag++)
      mid.lags[lag] = (left.lags[lag] + right.lags[lag]) / 2 - side.lags[lag] / 4;
    for (const row of [left, right, mid, side]) this.analyse(row, count);
    const cheapest = (bits: number[]): number[] =>
      STEREO_WAYS.reduce((best, way) => (bits[way[1]] + bits[way[2]] < bits[best[1]] + bits[best[2]] ? way : best));
    const way = cheapest(rows.map(({ predictor }) => predictor.bits));
    const chosen = [rows[way[1]], rows[way[2]]];
    for (const row of chosen) this.priceFixed(row, count);
    if (!chosen.some((row) => isSpiky(row, count))) return way;
    return cheapest(
      [left, right, mid, side].map((row) => {
        this.priceFixed(row, count);
        return this.plan(row, count, this.shape.bits + (row === side ? 1 : 0) - row.wastedBits);
      }),
    );
  }

  private writeHead(channelCode: number, count: number, number: number): void {
    const [rateCode, rate] = rateFields(this.shape.sampleRate);
    const [sizeCode, size] = count === BLOCK_FRAMES ? [12, []] : [7, [(count - 1) >> 8, (count - 1) & 255]];
    const widthCode = this.shape.bits === 16 ? 4 : 6;
    const head = Uint8Array.of(
      0xff,
      0xf8,
      (sizeCode << 4) | rateCode,
      (channelCode << 4) | (widthCode << 1),
      ...numberBytes(number),
      ...size,
      ...rate,
    );
    this.writer.position = 8 * FRAME_AT;
    for (const byte of head) this.writer.put(byte, 8);
    this.writer.put(crcOf(head, 8, this.headTable), 8);
  }

  private planLinear({ predictor, at }: Row, count: number, bits: number): void {
    const shift = predictor.quantize(this.precision, this.weights);
    if (shift < 0) return;
    const reach = this.weights.reduce((sum, weight) => sum + Math.abs(weight), 1 << shift) * 2 ** (bits - 1);
    if (reach < 2 ** 31) this.loops.predictNarrow(at, count, WEIGHTS_AT, shift, this.linear.at);
    else this.loops.predictWide(at, count, WEIGHTS_AT, shift, this.linear.at, DOUBLES_AT);
    this.linear.plan(count, predictor.order);
    this.linear.bits += 9 + predictor.order * (bits + this.precision);
    this.shift = shift;
  }

  /** Works out the linear residual, and the fixed one where it may win. Returns the bits of the cheapest way to store the row. */
  private plan(row: Row, count: number, bits: number): number {
    const { linear, fixed } = this;
    linear.bits = fixed.bits = Number.POSITIVE_INFINITY;
    if (row.constant || count < SHORTEST_PREDICTED) return row.constant ? bits : count * bits;
    this.planLinear(row, count, bits);
    if (row.fixedBits < linear.bits || isSpiky(row, count)) {
      this.fixedWeights.fill(0).set(FIXED_WEIGHTS[row.fixedOrder]);
      this.loops.predictNarrow(row.at, count, this.fixedWeights.byteOffset, 0, fixed.at);
      fixed.plan(count, row.fixedOrder);
      fixed.bits += row.fixedOrder * bits;
    }
    return Math.min(linear.bits, fixed.bits, count * bits);
  }

  private writeSubframe(row: Row, count: number, fullBits: number): void {
    const { writer, linear, fixed } = this;
    const { wastedBits, samples, predictor, fixedOrder } = row;
    const bits = fullBits - wastedBits;
    const start = (kind: number, plainSamples: number): void => {
      writer.put((kind << 1) | (wastedBits > 0 ? 1 : 0), 8);
      if (wastedBits > 0) writer.put(1, wastedBits);
      for (let i = 0; i < plainSamples; i++) writer.put(samples[i], bits);
    };
    const leastBits = this.plan(row, count, bits);
    if (row.constant) {
      start(Subframe.Constant, 1);
    } else if (leastBits === count * bits) {
      start(Subframe.Verbatim, count);
    } else if (leastBits === fixed.bits) {
      start(Subframe.Fixed + fixedOrder, fixedOrder);
      fixed.write(writer);
    } else {
      start(Subframe.Linear + predictor.order, predictor.order);
      writer.put(((this.precision - 1) << 5) | this.shift, 9);
      for (let i = 0; i < predictor.order; i++) writer.put(this.weights[i], this.precision);
      linear.write(writer);
    }
  }
}
