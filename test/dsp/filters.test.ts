import { describe, expect, it } from 'vitest';
import { biquad, chebyshev, createCascade, gainOf, humNotches, memoryFramesOf } from '../../src/dsp/filters/index.ts';
import { decibels, noise, sine } from '../support/audio.ts';
import { levelAt, peak, processed } from '../support/signal.ts';

/** The gain of an impulse response at a share of the rate, by the plain sum. */
function measuredGain(impulse, frequency) {
  const sum = (wave) => impulse.reduce((total, x, i) => total + x * wave(2 * Math.PI * frequency * i), 0);
  return Math.hypot(sum(Math.cos), sum(Math.sin));
}

/** 1 / √(1 + ε²Tₙ²), on the warped frequency scale, with the cutoff where that is 1/√2. */
function theory({ kind, cutoff, poles, ripple }, frequency) {
  const ratio = (Math.tan(Math.PI * frequency) / Math.tan(Math.PI * cutoff)) ** (kind === 'lowpass' ? 1 : -1);
  if (ripple === 0) return 1 / Math.hypot(1, ratio ** poles);
  const epsilon = Math.sqrt((1 - ripple) ** -2 - 1);
  const x = ratio * Math.cosh(Math.acosh(1 / epsilon) / poles);
  return 1 / Math.hypot(1, epsilon * (x > 1 ? Math.cosh(poles * Math.acosh(x)) : Math.cos(poles * Math.acos(x))));
}

describe('a Chebyshev filter', () => {
  it.each([
    { kind: 'lowpass', cutoff: 0.1, poles: 2, ripple: 0.005 },
    { kind: 'lowpass', cutoff: 0.05, poles: 8, ripple: 0.1 },
    { kind: 'lowpass', cutoff: 0.2, poles: 6, ripple: 0 },
    { kind: 'highpass', cutoff: 0.1, poles: 4, ripple: 0.29 },
    { kind: 'highpass', cutoff: 0.2, poles: 20, ripple: 0.02 },
  ])('has the ripple and the slope of theory: %o', (design) => {
    const sections = chebyshev(design);
    const impulse = processed(createCascade(1, sections), new Float64Array(12_000).fill(1, 0, 1));
    for (let frequency = 0.004; frequency < 0.5; frequency += 0.007) {
      const expectedDb = decibels(theory(design, frequency));
      expect(decibels(gainOf(sections, frequency))).toBeCloseTo(expectedDb, 5);
      if (expectedDb > -140) expect(decibels(measuredGain(impulse, frequency))).toBeCloseTo(expectedDb, 2);
    }
    expect(decibels(gainOf(sections, design.cutoff))).toBeCloseTo(-3.0103, 3);
  });

  it.each(['lowpass', 'highpass'])('stays stable as a %s of 20 poles at 20 Hz', (kind) => {
    const design = { kind, cutoff: 20 / 48000, poles: 20, ripple: 0.005 };
    const [filter, frequencyHz] = [createCascade(1, chebyshev(design)), kind === 'lowpass' ? 10 : 40];
    const second = sine(48000, frequencyHz, 48000);
    const last = Array.from({ length: 30 }, () => filter.push(second.slice())).at(-1);
    expect(peak(last)).toBeCloseTo(0.5 * theory(design, frequencyHz / 48000), 4);
  });
});

describe('a cascade', () => {
  const sections = [biquad('highpass', { centre: 0.01, q: 2 }), biquad('peaking', { centre: 0.2, q: 1 }, 3)];

  it.each([1, 2, 5])('gives the same bits with and without SIMD in %i channels', (channels) => {
    const samples = noise(5000 * channels, 'f64');
    const [fast, plain] = [true, false].map((simd) =>
      processed(createCascade(channels, sections, simd), samples, channels, 1),
    );
    expect(fast).toEqual(plain);
  });

  it('has forgotten its input when it says, and later reaches true silence', () => {
    const out = processed(createCascade(1, sections), new Float64Array(20_000).fill(1, 0, 1));
    expect(peak(out.subarray(memoryFramesOf(sections)))).toBeLessThan(1e-9);
    expect(peak(out.subarray(15_000))).toBe(0);
  });
});

describe('hum notches', () => {
  it('take out each harmonic that the rate holds, and leave what lies between', () => {
    const sections = humNotches(60 / 1000, 12, 2 / 1000);
    const filteredDb = (frequencyHz) =>
      levelAt(
        processed(createCascade(1, sections), sine(6000, frequencyHz, 1000, 1)).subarray(4000),
        frequencyHz,
        1000,
      );
    expect(sections.length).toBe(8);
    for (const frequencyHz of [60, 180, 480]) expect(filteredDb(frequencyHz)).toBeLessThan(-100);
    for (const frequencyHz of [59, 301]) expect(filteredDb(frequencyHz)).toBeCloseTo(-3, 0);
    for (const frequencyHz of [30, 150]) expect(filteredDb(frequencyHz)).toBeGreaterThan(-0.1);
  });
});
