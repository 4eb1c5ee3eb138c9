// The steps of kernels/cells.ts, their plain twin, and the memory that both work in.

import { loadKernel } from '../../system/kernel/index.ts';
import { byteOf, checkOf } from './cells.ts';

/** The exponent and six bits of the mantissa of a float decide its byte. */
export const DROPPED_BITS = 17;
/** The memory starts with the byte for each value of the other bits. */
export const TABLE_BYTES: number = 2 ** (32 - DROPPED_BITS);

/** Positions are in bytes, and counts are multiples of 4. */
export interface CellSteps {
  scale(values: number, count: number, factor: number): void;
  /** A cell is `count` means and then as many maxima. The one above gets a share of the first, and the greater of the second. */
  merge(above: number, cell: number, count: number, share: number): void;
  /** Writes a row of the cache, with a check that starts from `seed`. */
  pack(row: number, values: number, count: number, droppedBits: number, seed: number): void;
}

function plainSteps(memory: ArrayBuffer): CellSteps {
  const [floats, words, bytes] = [new Float32Array(memory), new Int32Array(memory), new Uint8Array(memory)];
  return {
    scale(values, count, factor) {
      for (let at = values / 4; at < values / 4 + count; at++) floats[at] *= Math.fround(factor);
    },
    merge(above, cell, count, share) {
      for (let to = above / 4, at = cell / 4; at < cell / 4 + count; to++, at++) {
        floats[to] += Math.fround(floats[at] * share);
        if (floats[at + count] > floats[to + count]) floats[to + count] = floats[at + count];
      }
    },
    pack(row, values, count, droppedBits, seed) {
      for (let i = 0; i < count; i++) bytes[row + 4 + i] = bytes[words[values / 4 + i] >>> droppedBits];
      words[row / 4] = checkOf(seed, words.subarray(row / 4, row / 4 + 1 + count / 4));
    },
  };
}

/** The caller has `roomBytes` after the table. Without `simd`, plain TypeScript does the same work. */
export function loadCellSteps(roomBytes: number, simd = true): { memory: ArrayBuffer; steps: CellSteps } {
  const { memory, exports } = loadKernel<CellSteps>('cells', TABLE_BYTES + roomBytes, simd);
  const [table, bits] = [new Uint8Array(memory), new Int32Array(1)];
  const power = new Float32Array(bits.buffer);
  // Those with the sign bit stay 0.
  for (let top = 0; top < TABLE_BYTES / 2; top++) {
    bits[0] = (2 * top + 1) << (DROPPED_BITS - 1);
    table[top] = byteOf(power[0]);
  }
  return { memory, steps: exports ?? plainSteps(memory) };
}
