import { expect, it } from 'vitest';
import { recycledNumbers, recycling } from '../../src/dsp/index.ts';

const start = () => recycling(() => [recycledNumbers(5), recycledNumbers(5)]);

it('lends a thing to one user at a time, and to the next for the same purpose', () => {
  const [first, release] = start();
  const [beside] = start();
  release();
  release();
  const outside = recycledNumbers(5);
  const [[next], [last]] = [start(), start()];
  expect(next.map((numbers) => first.indexOf(numbers))).toEqual([0, 1]);
  expect(new Set([...first, ...beside, outside, ...last]).size).toBe(7);
});
