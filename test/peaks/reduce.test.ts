import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { emptySummary, FIELDS, Reducer, ZEROS } from '../../src/peaks/index.ts';
import { FORMATS, noise, pcmBytes, writeWav } from '../support/audio.ts';
import { bruteSummary, expectSummary, opened, rawFile } from './brute.ts';

const reducers = [new Reducer(), new Reducer(false)];

function reduced(reducer, file, from = 0, to = file.frames) {
  const summary = emptySummary(file.channels);
  reducer.add(summary, file, from, to);
  return summary;
}

describe('the reducer', () => {
  it.each(FORMATS)('agrees with its plain twin and with brute force on %s, at any width and range', (format) => {
    const channels = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.constantFrom(32, 33));
    fc.assert(
      fc.property(
        channels,
        fc.integer({ min: 1, max: 1500 }),
        fc.nat(),
        fc.nat(),
        fc.nat(70),
        (width, frames, a, b, zeros) => {
          const top = format[0] === 'f' ? 1.2 : 1 - 2 ** (1 - Number(format.slice(1)));
          const floor = format[0] === 'f' ? -1.2 : -1;
          const samples = noise(frames * width, format, a % 1000, 1.1).map((x) => Math.max(floor, Math.min(top, x)));
          const from = a % frames;
          const to = from + 1 + (b % (frames - from));
          for (let i = 0; i < zeros; i++) samples[((b % frames) + i) * width] = 0;
          const file = opened(writeWav(samples, { format, channels: width }));
          const [fast, plain] = reducers.map((reducer) => reduced(reducer, file, from, to));
          for (const summary of [fast, plain]) expectSummary(summary, bruteSummary(samples, width, from, to, format));
          for (let at = ZEROS; at < fast.length; at += FIELDS) expect(fast[at]).toBe(plain[at]);
        },
      ),
      { numRuns: 40 },
    );
  });

  it('reads a range that takes several reads', () => {
    const samples = noise(3 * 200_000, 's24');
    const file = opened(writeWav(samples, { format: 's24', channels: 3 }));
    expectSummary(reduced(reducers[0], file, 7, 199_999), bruteSummary(samples, 3, 7, 199_999, 's24'));
  });

  it('reads big-endian samples as it reads their little-endian twins', () => {
    const samples = noise(2 * 5000, 's16');
    const raw = { sampleRate: 8000, channels: 2, format: 's16be' };
    const file = opened(rawFile(pcmBytes(samples, 's16').swap16()), { raw });
    expectSummary(reduced(reducers[0], file), bruteSummary(samples, 2, 0, 5000, 's16'));
  });

  it('takes NaN and infinity as silence and counts them, but keeps a sample that is only huge', () => {
    const samples = noise(4000, 'f32', 1, 0.5);
    Object.assign(samples, { 5: Number.NaN, 1001: Infinity, 3999: -Infinity, 2000: Math.fround(1e30) });
    const file = opened(writeWav(samples, { format: 'f32', channels: 2 }));
    const mended = samples.map((sample) => (Number.isFinite(sample) ? sample : 0));
    for (const reducer of reducers) {
      reducer.invalidSamples = 0;
      expectSummary(reduced(reducer, file), bruteSummary(mended, 2, 0, 2000, 'f32'));
      expect(reducer.invalidSamples).toBe(3);
    }
  });
});
