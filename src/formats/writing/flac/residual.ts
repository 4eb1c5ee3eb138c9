import type { BitWriter, Loops } from './loops.ts';
import { MOST_ORDER } from './loops.ts';

const MOST_PARTITION_ORDER = 6;
const MOST_PARTITIONS = 2 ** MOST_PARTITION_ORDER;
/** The largest Rice parameter of four bits. A block with a larger one gives each five. */
const MOST_SHORT_PARAMETER = 14;
const MOST_PARAMETER = 30;

/** What a prediction misses each sample of a block by, and the cheapest way to cut that into Rice codes. */
export class Residual {
  static readonly SUMS_BYTES = 8 * MOST_PARTITIONS;
  /** About what it takes. The codes take at most half a bit a sample more. */
  bits = 0;
  private count = 0;
  private order = 0;
  private partitionOrder = 0;
  /** Those of partition order n start at 2^n. */
  private readonly parameters = new Uint8Array(2 * MOST_PARTITIONS);
  private readonly values: Int32Array;
  private readonly sums: Float64Array;

  constructor(
    private readonly loops: Loops,
    memory: ArrayBuffer,
    /** Where a prediction puts it. */
    readonly at: number,
    sumsAt: number,
  ) {
    this.values = new Int32Array(memory, at, MOST_ORDER);
    this.sums = new Float64Array(memory, sumsAt, MOST_PARTITIONS);
  }

  /** Prices what has been put there. The first `order` samples of a block have no residual. */
  plan(count: number, order: number): void {
    const { sums, parameters } = this;
    this.count = count;
    this.order = order;
    this.bits = Number.POSITIVE_INFINITY;
    let finest = Math.min(MOST_PARTITION_ORDER, 31 - Math.clz32(count & -count));
    while (finest > 0 && count >> finest <= order) finest--;
    this.values.fill(0, 0, order);
    if (this.loops.partitionSums(this.at, 1 << finest, count >> finest, sums.byteOffset) < 0) return;
    for (let partitionOrder = finest; partitionOrder >= 0; partitionOrder--) {
      const partitions = 1 << partitionOrder;
      let bits = 6;
      for (let i = 0; i < partitions; i++) {
        const sum = sums[i];
        const size = (count >> partitionOrder) - (i === 0 ? order : 0);
        const parameter = Math.min(MOST_PARAMETER, 31 - Math.clz32((sum / size + 0.5) | 1));
        parameters[partitions + i] = parameter;
        bits += 4 + size * (parameter + 0.5) + (sum + 0.5 * size) / (1 << parameter);
        sums[i >> 1] = i & 1 ? sums[i >> 1] + sum : sum;
      }
      if (bits >= this.bits) continue;
      this.bits = bits;
      this.partitionOrder = partitionOrder;
    }
  }

  write(writer: BitWriter): void {
    const { parameters, partitionOrder } = this;
    const [partitions, size] = [1 << partitionOrder, this.count >> partitionOrder];
    let long = 0;
    for (let i = 0; i < partitions; i++) if (parameters[partitions + i] > MOST_SHORT_PARAMETER) long = 1;
    writer.put((long << 4) | partitionOrder, 6);
    for (let i = 0; i < partitions; i++) {
      const from = i === 0 ? this.order : i * size;
      writer.put(parameters[partitions + i], 4 + long);
      writer.position = this.loops.rice(
        this.at + 4 * from,
        (i + 1) * size - from,
        parameters[partitions + i],
        writer.position,
      );
    }
  }
}
