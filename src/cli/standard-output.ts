import { writeSync } from 'node:fs';
import { codeOf } from '../system/index.ts';

/**
 * Writes to standard output, and waits while its reader is behind.
 * It goes round `process.stdout`, which takes milliseconds to set up and would queue without limit.
 */
export async function writeOut(bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(1, bytes, done);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      await new Promise((resolve) => setTimeout(resolve, 2));
    }
  }
}
