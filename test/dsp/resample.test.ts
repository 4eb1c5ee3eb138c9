import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createResampler } from '../../src/dsp/resample/index.ts';
import { decibels, difference, noise, rms, sine } from '../support/audio.ts';

function convert(samples, conversion, { pieceFrames = 1e9, simd = true } = {}) {
  const resampler = createResampler(conversion, simd);
  const parts = [];
  for (let at = 0; at < samples.length; at += pieceFrames * conversion.channels) {
    parts.push(Array.from(resampler.push(samples.slice(at, at + pieceFrames * conversion.channels))));
  }
  return Float64Array.from([...parts, Array.from(resampler.flush())].flat());
}

const middle = (samples) => samples.subarray(600, -600);

describe('the resampler', () => {
  it.each([
    [48000, 44100],
    [96000, 44100],
    [48000, 8000],
    [44100, 31415.9],
    [384000, 8000],
  ])('keeps aliases below -100 dB from %d to %d Hz', (fromRate, toRate) => {
    for (const share of [0.002, 0.1, 0.5, 0.98]) {
      const tone = sine(fromRate / 4, (toRate + share * (fromRate - toRate)) / 2, fromRate, 1);
      const left = middle(convert(tone, { channels: 1, fromRate, toRate }));
      expect(decibels(rms(left) / rms(tone))).toBeLessThan(-110);
    }
  });

  it.each([
    [44100, 48000],
    [48000, 44100],
    [8000, 48000],
    [44100, 44101],
    [5298.25, 8000],
    [384000, 8000],
  ])('gives the same tone at the same time, with nothing added, from %d to %d Hz', (fromRate, toRate) => {
    for (const share of [0.05, 0.9]) {
      const frequencyHz = (share * Math.min(fromRate, toRate)) / 2;
      const out = convert(sine(Math.round(fromRate / 2), frequencyHz, fromRate, 1), { channels: 1, fromRate, toRate });
      expect(decibels(difference(middle(out), middle(sine(out.length, frequencyHz, toRate, 1))))).toBeLessThan(-105);
    }
  });

  it('gives the rounded length, and the same samples however the input is cut and with or without SIMD', () => {
    const rate = fc.constantFrom(100, 5298.25, 8000, 11025, 44100, 48000);
    const sizes = [fc.integer({ min: 1, max: 5 }), fc.nat(700), fc.integer({ min: 1, max: 300 })];
    fc.assert(
      fc.property(rate, rate, ...sizes, (fromRate, toRate, channels, length, pieceFrames) => {
        const frames = Math.min(length, Math.ceil((2000 * fromRate) / toRate));
        const [samples, conversion] = [noise(frames * channels, 'f32'), { channels, fromRate, toRate }];
        const whole = convert(samples, conversion);
        expect(whole.length).toBe(Math.round((frames * toRate) / fromRate) * channels);
        expect(difference(convert(samples, conversion, { pieceFrames }), whole)).toBe(0);
        expect(difference(convert(samples, conversion, { simd: false }), whole)).toBeLessThan(1e-6);
      }),
      { numRuns: 25 },
    );
  });

  it('keeps channels apart', () => {
    const left = noise(20_000, 'f32');
    const stereo = Float64Array.from({ length: 40_000 }, (_, i) => (i % 2 ? 0 : left[i / 2]));
    const out = convert(stereo, { channels: 2, fromRate: 3, toRate: 2 });
    const mono = convert(left, { channels: 1, fromRate: 3, toRate: 2 });
    const expected = out.map((_, i) => (i % 2 ? 0 : mono[i / 2]));
    expect(difference(out, expected)).toBe(0);
  });
});
