import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { compress, EFFECTS } from '../../src/dsp/effects/index.ts';
import { chebyshev } from '../../src/dsp/filters/index.ts';
import { recycling, timeMapAlong } from '../../src/dsp/index.ts';
import { roomToneOf } from '../../src/dsp/repair/index.ts';
import { decibels, difference, noise, sine } from '../support/audio.ts';
import { channelOf, interleaved, levelAt, middle, partial, peak, processed } from '../support/signal.ts';

const effects = Object.fromEntries(Object.entries(EFFECTS).map(([name, versions]) => [name, versions.at(-1).start]));
const RATE = 48000;
const MONO = { channels: 1, sampleRate: RATE };
const framing = { window: 'hann', size: 256, overlap: 4 };
const curve = (first, last) => ({
  shape: 'spline',
  points: [
    { x: 100, y: first },
    { x: 5000.5, y: last },
  ],
});
const compression = { thresholdDb: -20, ratio: 4, kneeDb: 6, attackFrames: 48, releaseFrames: 4800, makeup: 1 };
const limiting = { gain: 1, ceiling: 0.5, lookaheadFrames: 240, releaseFrames: 480, truePeak: false };

const SETTINGS = {
  compress: compression,
  declick: { strictness: 0.1 },
  declip: {},
  deess: { frequencyHz: 4000, thresholdDb: -40, mostDb: 8 },
  denoiseSpeech: { floor: 0.1 },
  gate: { thresholdDb: 0, ratio: 4, rangeDb: 20, attackFrames: 200, holdFrames: 500, releaseFrames: 900 },
  interpolate: { frames: 50 },
  roomTone: {
    ...roomToneOf(
      [1, 2, 3].map((seed) => Float64Array.from(sine(4096, 900, RATE), (x, i) => x + (i % (7 + seed)) / 99)),
      RATE,
    ),
    ...{ seed: 1, frames: 9001, before: [1, 2, 3], after: [3, 2, 1] },
  },
  denoise: { profile: { framing, powers: Array(3).fill(new Float64Array(129).fill(9)) }, floor: 0.1, margin: 2 },
  fade: { shape: 's-curve', silentAt: 0, fullAt: 9001 },
  filter: { sections: chebyshev({ kind: 'lowpass', cutoff: 0.2, poles: 6, ripple: 0.01 }) },
  fourierFilter: { framing, response: { fromHz: 300, toHz: 3000, passes: true } },
  gain: { factor: 0.3 },
  gainAlong: { curve: curve(0, 2) },
  limit: { ...limiting, truePeak: true },
  mix: {
    channels: 3,
    layers: [{ routes: [[0, 1, 0.5]], ramps: [{ shape: 0.5, silentAt: 10, fullAt: 8000 }], curve: curve(1, 2) }],
  },
  noise: { pink: true, level: 1, seed: 4 },
  offset: { amounts: [0.1, 0.2, 0.3] },
  pitch: { framing, mode: 'locked', ratio: 1.3 },
  resample: { toRate: 44100 },
  stretch: { framing, mode: 'harmonic', map: timeMapAlong(curve(0.1, 3), 9001) },
  sweep: { framing, kind: 'lowpass', softnessOctaves: 1, cutoff: curve(8, 13) },
  tone: { wave: 'pulse', frequencyHz: 441.3, level: 1, width: 0.3 },
};

/** A lone click has a flat spectrum, whose peaks are a matter of rounding. A little noise gives it real ones. */
const withFloor = (samples) => noise(samples.length, 'f64', 9).map((x, i) => samples[i] + x / 1000);

/** The first two find nothing to do in a moment of noise. */
const OWN_INPUTS = {
  declip: (samples) => samples.map((x, i) => Math.min(0.7, Math.sin(i / 50) + x / 1000)),
  denoiseSpeech: (samples) => Float64Array.from({ length: 6 * samples.length }, (_, i) => samples[i % 9000]),
  pitch: withFloor,
  stretch: withFloor,
};

function inputOf(name) {
  const plain = noise(3 * 9001, 'f64')
    .fill(0, 9000, 18_000)
    .fill(1, 13_000, 13_001);
  return OWN_INPUTS[name]?.(plain) ?? plain;
}

describe('the sound of a version of a recipe', () => {
  const path = new URL('../fixtures/recipes.json', import.meta.url);
  const golden = JSON.parse(readFileSync(path, 'utf8'));
  const versions = Object.entries(EFFECTS).flatMap(([name, all]) => all.map((_, index) => [name, index + 1]));

  it.each(versions)('is what it was when %s %i was first stored', (name, version) => {
    const out = processed(EFFECTS[name][version - 1].start({ ...MONO, channels: 3 }, SETTINGS[name]), inputOf(name), 3);
    // Each of these sums changes with any sample.
    const sums = [1, 2, 3].map((seed) =>
      noise(out.length, 'f64', seed).reduce((sum, weight, at) => sum + weight * out[at], 0),
    );
    const key = `${name} ${version}`;
    // It only ever adds a version.
    if (process.env.RECORD_RECIPES && !golden[key])
      writeFileSync(path, JSON.stringify(Object.assign(golden, { [key]: [out.length, ...sums] })));
    expect(difference(Float64Array.of(out.length, ...sums), Float64Array.from(golden[key]))).toBeLessThan(1e-6);
  });
});

it.each([0, 6])('the compressor gives with its kernel what it gives without, at a knee of %i dB', (kneeDb) => {
  const shape = { ...MONO, channels: 3, keyChannels: 1 };
  const [fast, plain] = [true, false].map((simd) =>
    processed(compress(shape, { ...compression, kneeDb }, simd), inputOf('compress'), 3, 1),
  );
  expect(difference(fast, plain)).toBeLessThan(1e-11);
});

describe('every effect', () => {
  it.each(Object.keys(effects).filter((name) => name !== 'reverse'))(
    'gives the same samples however its input is cut: %s',
    (name) => {
      const samples = inputOf(name);
      const [whole, ...cut] = [undefined, 1, 2].map((seed) =>
        processed(effects[name]({ ...MONO, channels: 3 }, SETTINGS[name]), samples, 3, seed),
      );
      expect(difference(whole, samples)).toBeGreaterThan(0.1);
      for (const other of cut) expect(difference(other, whole)).toBe(0);
    },
  );
});

it.each(Object.keys(effects))('%s gives the same samples in memory that it has used before', (name) => {
  const samples = inputOf(name);
  const [fresh, , again] = [samples, samples.map(() => Number.NaN), samples].map((input) => {
    const [processor, release] = recycling(() => effects[name]({ ...MONO, channels: 3 }, SETTINGS[name]));
    const out = processed(processor, input, 3);
    release();
    return out;
  });
  expect(difference(again, fresh)).toBe(0);
});

describe('the compressor', () => {
  it.each([
    [-30, -30],
    [-20, -20.5625],
    [-8, -17],
    [0, -15],
  ])('takes a steady %d dB to %d dB', (inputDb, outputDb) => {
    const out = processed(effects.compress(MONO, compression), new Float64Array(2000).fill(10 ** (inputDb / 20)));
    expect(decibels(out.at(-1))).toBeCloseTo(outputDb, 6);
  });

  it('attacks and releases by its time constants, with one gain for all channels', () => {
    const input = interleaved(new Float64Array(9000).fill(1, 0, 1000), new Float64Array(9000).fill(0.01));
    const quiet = channelOf(processed(effects.compress({ ...MONO, channels: 2 }, compression), input, 2), 2, 1);
    expect(decibels(quiet[47] / 0.01)).toBeCloseTo(-15 * (1 - 1 / Math.E), 3);
    expect(decibels(quiet[1000 + 48 + 4800] / 0.01)).toBeCloseTo(-15 / Math.E, 1);
  });
});

describe('the limiter', () => {
  it.each([0, 1, 7, 240])('lets no sample past the ceiling with %i frames of look-ahead', (lookaheadFrames) => {
    const samples = noise(40_000, 'f64').map((x) => 4 * x ** 31);
    const out = processed(effects.limit({ ...MONO, channels: 2 }, { ...limiting, lookaheadFrames }), samples, 2, 1);
    expect(out.length).toBe(samples.length);
    expect(peak(out)).toBeLessThanOrEqual(0.5 + 1e-15);
    expect(peak(out)).toBeCloseTo(0.5, 9);
  });

  it('ramps down ahead of a peak, and leaves the rest exactly as it was', () => {
    const out = processed(effects.limit(MONO, limiting), new Float64Array(20_000).fill(0.25).fill(1, 1000, 1001));
    expect([...new Set([...out.subarray(0, 760), ...out.subarray(15_000)])]).toEqual([0.25]);
    expect(out[880]).toBeCloseTo(0.25 * 0.75, 3);
    expect(out[1000]).toBeCloseTo(0.5, 9);
  });

  it('turns a bass note down without bending its wave', () => {
    const out = processed(effects.limit(MONO, { ...limiting, releaseFrames: 3840 }), sine(RATE, 30, RATE, 1));
    expect(levelAt(middle(out), 90, RATE) - levelAt(middle(out), 30, RATE)).toBeLessThan(-90);
  });

  it.each([0, 7, 240])('gives the same bits with and without SIMD, with %i frames of look-ahead', (lookaheadFrames) => {
    const samples = noise(3 * 30_001, 'f64').map((x, i) => (i % 40_000 < 9000 ? 2 * x ** 15 : x / 9));
    const settings = { ...limiting, gain: 1.5, releaseFrames: 200, lookaheadFrames };
    const [fast, plain] = [true, false].map((simd) =>
      processed(effects.limit({ ...MONO, channels: 3, keyChannels: 2 }, settings, simd), samples, 3, 1),
    );
    expect(difference(fast, plain)).toBe(0);
  });

  it('finds the same peaks between samples with and without SIMD', () => {
    const [fast, plain] = [true, false].map((simd) =>
      processed(effects.limit({ ...MONO, channels: 3 }, { ...limiting, truePeak: true }, simd), noise(9000, 'f64'), 3),
    );
    expect(difference(fast, plain)).toBeLessThan(1e-6);
  });

  it('holds a peak that lies between samples only when asked', () => {
    const samples = Float64Array.from({ length: 8000 }, (_, i) => 0.7 * Math.sin((Math.PI / 2) * (i + 0.5)));
    const heard = (truePeak) =>
      partial(middle(processed(effects.limit(MONO, { ...limiting, truePeak }), samples)), RATE / 4, RATE);
    expect(heard(false).amplitude).toBeCloseTo(0.7, 6);
    expect(heard(true).amplitude).toBeCloseTo(0.5, 3);
  });
});

describe('a generator', () => {
  const made = (name, settings, frames = RATE / 2, shape = MONO) =>
    processed(effects[name](shape, settings), new Float64Array(frames));

  it.each([
    ['saw', (harmonic) => 1 / harmonic],
    ['pulse', (harmonic) => Math.abs(Math.sin(0.3 * Math.PI * harmonic) / Math.sin(0.3 * Math.PI)) / harmonic],
  ])('makes a %s with the harmonics of theory, and no aliases', (wave, share) => {
    const out = made('tone', { wave, frequencyHz: 2630, level: 0.5, width: 0.3 });
    const relativeDb = (frequencyHz) => levelAt(out, frequencyHz, RATE) - levelAt(out, 2630, RATE);
    for (const harmonic of [2, 3, 9]) expect(relativeDb(2630 * harmonic)).toBeCloseTo(decibels(share(harmonic)), 2);
    for (const harmonic of [10, 11, 17]) expect(relativeDb(RATE - 2630 * harmonic)).toBeLessThan(-130);
    expect(peak(out)).toBeCloseTo(0.5, 3);
  });

  it('keeps a pulse high for its width', () => {
    const out = made('tone', { wave: 'pulse', frequencyHz: 100, level: 1, width: 0.75 });
    expect(out.filter((x) => x > 0).length / out.length).toBeCloseTo(0.75, 2);
  });

  it('makes a sine that starts from zero', () => {
    expect(
      difference(made('tone', { wave: 'sine', frequencyHz: 997, level: 0.5 }), sine(RATE / 2, 997, RATE)),
    ).toBeLessThan(1e-11);
  });

  it.each([8000, 48000, 192000])('makes pink noise fall by 3 dB an octave at a rate of %i', (sampleRate) => {
    const [white, pink] = [false, true].map((pink) =>
      made('noise', { pink, level: 1, seed: 3 }, sampleRate, { channels: 1, sampleRate }),
    );
    const tilts = [100, 300, 1000, sampleRate / 8, sampleRate / 3].map((frequencyHz) => {
      const power = (samples) =>
        [0, 3, 6].reduce((sum, step) => sum + partial(samples, frequencyHz + step - 3, sampleRate).amplitude ** 2, 0);
      return 10 * Math.log10((power(pink) / power(white)) * frequencyHz);
    });
    expect(Math.max(...tilts) - Math.min(...tilts)).toBeLessThan(1);
    expect(peak(pink)).toBeLessThan(1);
    expect(peak(pink)).toBeGreaterThan(0.4);
  });
});
