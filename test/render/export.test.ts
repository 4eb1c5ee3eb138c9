import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Quantizer } from '../../src/render/export/index.ts';
import { noise, pcmBytes, rms, sine, writeWav } from '../support/audio.ts';
import { trimbin } from '../support/editor.ts';

const WAYS = [
  ['the kernel, from f32', new Quantizer(), 'singles'],
  ['the kernel, from f64', new Quantizer(), 'doubles'],
  ['plain code', new Quantizer(false), 'doubles'],
];

describe.each(WAYS)('quantizing with %s', (_, quantizer, input) => {
  function encode(samples, { format = 's16', channels = 1, dither = true } = {}) {
    const tally = { dithered: false, clipped: 0, firstClippedSample: 0, invalid: 0 };
    if (input === 'singles') quantizer.singles.set(pcmBytes(samples, 'f32'));
    else quantizer.doubles.set(samples);
    const out = quantizer.nextOutput();
    quantizer.encode({ format, channels, dither, tally }, input, samples.length, out, 1000);
    const size = format.slice(1) / 8;
    const steps = Array.from(samples, (_, i) => out.readIntLE(i * size, size));
    return { bytes: Buffer.from(out.subarray(0, size * samples.length)), steps, ...tally };
  }

  it('rounds and saturates as plain arithmetic does, and says what clipped and where', () => {
    fc.assert(
      fc.property(fc.constantFrom('s16', 's24'), fc.integer({ min: 1, max: 200 }), fc.nat(), (format, count, seed) => {
        const samples = noise(count, input === 'singles' ? 'f32' : 'f64', seed, 1.05);
        const { bytes, clipped, firstClippedSample, dithered } = encode(samples, { format, dither: false });
        expect([bytes, dithered]).toEqual([pcmBytes(samples, format), false]);
        expect(clipped).toBe(samples.filter((sample) => Math.abs(sample) > 1).length);
        if (clipped > 0) expect(firstClippedSample - 1000).toBe(samples.findIndex((sample) => Math.abs(sample) > 1));
      }),
    );
  });

  it.each(['s16', 's24'])('leaves audio that fits %s exact, beside audio and channels that do not', (format) => {
    const [fitting, finer] = [noise(3000, format, 1, 0.001), noise(3000, 'f32', 2, 0.001)];
    const isFiner = (i) => i % 3 === 1 && i > 900 && i < 2100;
    const { steps, dithered } = encode(
      fitting.map((sample, i) => (isFiner(i) ? finer[i] : sample)),
      { format, channels: 3 },
    );
    const scale = 2 ** (format.slice(1) - 1);
    expect(steps.filter((step, i) => !isFiner(i) && step !== fitting[i] * scale)).toEqual([]);
    expect([dithered, encode(fitting, { format }).dithered]).toEqual([true, false]);
  });

  it.each([0.1, 0.25, 0.5, 0.9])('makes an error with no bias and a steady power at %f of a step', (level) => {
    const errors = encode(new Float64Array(32_000).fill((100 + level) / 32768)).steps.map((step) => step - 100 - level);
    expect(Math.abs(errors.reduce((a, b) => a + b) / errors.length)).toBeLessThan(0.01);
    expect(rms(errors)).toBeCloseTo(0.5, 1.7);
    for (const lag of [1, 2, 3, 4, 8]) {
      const product = errors.reduce((sum, error, i) => sum + error * (errors[i + lag] ?? 0), 0) / errors.length;
      expect(Math.abs(product)).toBeLessThan(0.006);
    }
  });

  it('dithers the samples that fit by chance, among those that do not', () => {
    const { steps } = encode(Float64Array.from({ length: 32_000 }, (_, i) => (i % 2) / 65536));
    expect(rms(steps.filter((_, i) => i % 2 === 0))).toBeCloseTo(0.5, 1.5);
  });

  it('keeps a tone that is smaller than one step', () => {
    const tone = sine(32_000, 1000, 8000, 0.3 / 32768);
    const { steps } = encode(tone);
    expect(
      (2 * steps.reduce((sum, step, i) => sum + step * Math.sin((Math.PI * i) / 4), 0)) / steps.length,
    ).toBeCloseTo(0.3, 1.7);
  });
});

it.each(['', '--rate 7000'])('a file that all cores write is what one core sends down a pipe: %s', (options) => {
  const path = writeWav(noise(1_000_003, 's16', 1, 0.5));
  const out = join(dirname(path), 'out.wav');
  const edit = `select all; copy; select none; ${'paste; '.repeat(6)}select all; highpass 80; limit -9; select none`;
  const script = `${edit}; export ${out} ${options}; export - ${options}`;
  const { stdout, stderr, status } = trimbin(['edit', path, '-e', script], { encoding: 'buffer' });
  expect(status, String(stderr)).toBe(0);
  expect(stdout.length).toBeGreaterThan(12e6);
  expect(stdout.equals(readFileSync(out))).toBe(true);
});
