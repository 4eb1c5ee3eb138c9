import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { attempt, codeOf } from '../system/index.ts';
import type { Pcm } from './pcm.ts';

/** The first 24 hex digits of the SHA-1 of some bytes. It guards against damage, not against forgery. */
export function checksumOf(...parts: (Uint8Array | string)[]): string {
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 24);
}

const verdicts = new WeakMap<Pcm, boolean>();

/** Whether a stored block is there and matches its checksum. Each thread reads it to find out only once. */
export function isIntact(pcm: Pcm): boolean {
  if (pcm.checksum === undefined || pcm.fresh) return true;
  let verdict = verdicts.get(pcm);
  verdict ??= attempt(`Cannot read ${pcm.path}`, () => {
    try {
      return checksumOf(readFileSync(pcm.path)) === pcm.checksum;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw error;
    }
  });
  verdicts.set(pcm, verdict);
  return verdict;
}

/** Spares the check for a block that has just been written, on every thread that it is handed to. */
export function trust(pcm: Pcm): void {
  Object.assign(pcm, { fresh: true });
}
