import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { sha1OfText } from '../system/index.ts';

const SHORT_TEXT = 512;

/** The first 24 hex digits of the SHA-1 of some bytes. It guards against damage, not against forgery. */
export function checksumOf(...parts: (Uint8Array | string)[]): string {
  const [first] = parts;
  if (parts.length === 1 && typeof first === 'string' && first.length <= SHORT_TEXT)
    return sha1OfText(first).slice(0, 24);
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 24);
}

/** The same for a file, which is read a piece at a time. */
export function checksumOfFile(path: string): string {
  const [hash, piece] = [createHash('sha1'), Buffer.allocUnsafe(2 ** 18)];
  const fd = openSync(path, 'r');
  try {
    for (let count = readSync(fd, piece); count > 0; count = readSync(fd, piece)) hash.update(piece.subarray(0, count));
  } finally {
    closeSync(fd);
  }
  return hash.digest('hex').slice(0, 24);
}
