import { createHash } from 'node:crypto';

/** The first 24 hex digits of the SHA-1 of some bytes. It guards against damage, not against forgery. */
export function checksumOf(...parts: (Uint8Array | string)[]): string {
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 24);
}
