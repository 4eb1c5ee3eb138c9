import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { sha1OfText, uniqueHex } from '../../src/system/index.ts';

it('hashes texts of every length as OpenSSL does, so that work is found where it was left', () => {
  const texts = Array.from({ length: 300 }, (_, length) => 'take/ü ✂ 🎙.wav'.repeat(30).slice(0, length));
  for (const text of [...texts, ...texts.map((_, length) => 'a'.repeat(length))])
    expect(sha1OfText(text)).toBe(createHash('sha1').update(text).digest('hex'));
});

it('makes names of the length asked for, and none twice', () => {
  const names = Array.from({ length: 1000 }, () => uniqueHex(24));
  expect(names.join('')).toMatch(/^[0-9a-f]{24000}$/);
  expect(new Set(names).size).toBe(1000);
});
