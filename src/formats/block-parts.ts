// A large block ends in a check of each part of its audio, so that a reader need not go through all of it first.
//
//     | WAV header | part 0 | part 1 | … | a check of 4 bytes for each part |

import { readAt } from '../system/index.ts';
import { checksumOf } from './checksum.ts';
/** A block with more audio than this has such checks. A smaller one is checked whole. */
export const LARGE_BLOCK_BYTES = 2 ** 22;
export const PART_BYTES = 2 ** 18;
const PART_CHECK_BYTES = 4;

export function partCheckOf(part: Uint8Array): Buffer {
  return Buffer.from(checksumOf(part), 'hex').subarray(0, PART_CHECK_BYTES);
}

/** Whether a part of a block's audio matches its check. */
export function isPartWhole(fd: number, dataOffsetBytes: number, dataBytes: number, part: number): boolean {
  const bytes = Buffer.allocUnsafe(Math.min(PART_BYTES, dataBytes - part * PART_BYTES));
  const check = Buffer.alloc(PART_CHECK_BYTES);
  return (
    readAt(fd, bytes, dataOffsetBytes + part * PART_BYTES) === bytes.length &&
    readAt(fd, check, dataOffsetBytes + dataBytes + part * PART_CHECK_BYTES) === check.length &&
    check.equals(partCheckOf(bytes))
  );
}
