import { describe, expect, it } from 'vitest';
import { denoise, fourierFilter, pitch, stretch } from '../../src/dsp/effects/index.ts';
import { NoiseMeter, RealFft } from '../../src/dsp/fourier/index.ts';
import { loadSteps } from '../../src/dsp/fourier/steps.ts';
import { NoiseTracker } from '../../src/dsp/repair/noise-tracker.ts';
import { Suppressor } from '../../src/dsp/repair/suppressor.ts';
import { createStretcher, STRETCH_MODES } from '../../src/dsp/stretch/index.ts';
import { decibels, difference, noise, sine } from '../support/audio.ts';
import {
  channelOf,
  interleaved,
  levelAt,
  middle,
  nullDb,
  partial,
  pitchOf,
  processed,
  rmsDb,
} from '../support/signal.ts';

const RATE = 16000;
const MONO = { channels: 1, sampleRate: RATE };
const framing = { window: 'hann', size: 1024, overlap: 4 };

describe('the real FFT', () => {
  it.each(
    [8, 16, 32, 128, 256].flatMap((size) => [
      [size, true],
      [size, false],
    ]),
  )('of %i samples is the plain sum, and can be undone, with SIMD %s', (size, simd) => {
    const [samples, spectrum, back] = [noise(size, 'f64'), new Float64Array(size + 2), new Float64Array(size)];
    const expected = spectrum.map((_, at) =>
      samples.reduce(
        (sum, x, i) => sum + x * Math.cos((2 * Math.PI * (at >> 1) * i) / size + ((at % 2) * Math.PI) / 2),
        0,
      ),
    );
    const fft = new RealFft(size, simd);
    fft.forward(samples, spectrum);
    fft.inverse(spectrum, back);
    expect(difference(spectrum, expected)).toBeLessThan(1e-10);
    expect(difference(back, samples)).toBeLessThan(1e-14);
  });
});

it.each([
  [16, 4, 8],
  [64, 2, 32],
  [64, 64, 7],
  [64, 16, 0],
  [128, 16, 5],
])('the steps around a transform of %i agree with their twin, at a hop of %i and up to bin %i', (size, hop, top) => {
  const [fast, plain] = [true, false].map((simd) => {
    const { memory, steps, regions } = loadSteps(size, [3 * size, size, size / 2 + 1, size + 2, size], simd);
    const [frames, window, gains, spectrum, sums] = regions.map((at) => 8 * at);
    memory.set(noise(regions[3] - regions[0], 'f64'), regions[0]);
    for (let at = regions[1]; at < regions[2]; at++) memory[at] /= 8;
    memory.fill(0, regions[2] + top + 1, regions[3]);
    for (let round = 0; round < 9; round++) {
      const start = 8 * ((round * hop) % size);
      steps.analyse(frames + 8, 24, window, spectrum, top);
      steps.synthesize(spectrum, gains, window, sums, start, top);
      steps.take(sums + start, hop, frames + 8, 24);
    }
    return memory.fill(0, regions[3], regions[4]).subarray(regions[0], regions[4] + size);
  });
  expect(difference(fast, plain)).toBeLessThan(1e-11);
});

describe('a flat Fourier filter', () => {
  const response = { shape: 'linear', points: [{ x: 0, y: 0 }] };

  it.each([
    ['hann', 1024, 4],
    ['hann', 64, 2],
    ['blackman', 512, 2],
    ['blackman', 256, 32],
    ['rectangular', 128, 1],
    ['rectangular', 2048, 4],
  ])('returns every sample with a %s window of %i at an overlap of %i', (window, size, overlap) => {
    for (const frames of [1, 100, 5001]) {
      const samples = noise(3 * frames, 'f64');
      const filter = fourierFilter({ ...MONO, channels: 3 }, { response, framing: { window, size, overlap } });
      expect(nullDb(processed(filter, samples, 3, 1), samples)).toBeLessThan(-200);
    }
  });
});

describe('the stretcher', () => {
  it.each([0.05, 1 / 3, 0.8, 1.37, 2, 10])(
    'keeps pitch and level at a factor of %d, and has the exact length',
    (factor) => {
      const frames = Math.round(20_001 / Math.min(1, factor));
      const out = processed(createStretcher({ ...MONO, factor }), sine(frames, 443.7, RATE), 1, 3);
      expect(out.length).toBe(Math.round(frames * factor));
      expect(pitchOf(middle(out), RATE)).toBeCloseTo(443.7, 1);
      expect(levelAt(middle(out), 443.7, RATE)).toBeCloseTo(decibels(0.5), 1);
    },
  );

  it.each([0.6, 1.37, 4])('plays each attack once and whole at a factor of %d, over a note that goes on', (factor) => {
    const hit = noise(128, 'f64').map((x, i) => (x * (128 - i)) / 128);
    const starts = [3200, 7040, 9600];
    const input = sine(14_000, 110, RATE, 0.2);
    for (const start of starts)
      input.set(
        hit.map((x, i) => x + input[start + i]),
        start,
      );
    const [out, cut] = [undefined, 1].map((seed) => processed(createStretcher({ ...MONO, factor }), input, 1, seed));
    // Second differences leave out the note.
    const treble = (samples) => samples.slice(2).map((x, i) => x - 2 * samples[i + 1] + samples[i]);
    for (const start of starts.map((frame) => Math.round(frame * factor))) {
      expect(difference(treble(out.subarray(start, start + 128)), treble(hit))).toBeLessThan(0.05);
      expect(rmsDb(treble(out.subarray(start - 400, start))) - rmsDb(treble(hit))).toBeLessThan(-45);
    }
    expect(levelAt(middle(out), 110, RATE)).toBeCloseTo(decibels(0.2), 0);
    expect(difference(cut, out)).toBe(0);
  });

  it('changes nothing at a factor of 1', () => {
    const samples = noise(9000, 'f64');
    expect(nullDb(processed(createStretcher({ ...MONO, factor: 1 }), samples), samples)).toBeLessThan(-150);
  });

  it.each(STRETCH_MODES)('keeps the levels and phases between channels in %s mode', (mode) => {
    const tone = sine(16_007, 500, RATE);
    const input = interleaved(
      tone.subarray(0, 16_000),
      tone.slice(7).map((x) => x / 4),
      tone.subarray(0, 16_000).map((x) => -x),
    );
    const out = processed(stretch({ ...MONO, channels: 3 }, { framing, mode, map: 1.6 }), input, 3);
    const [left, right, opposite] = [0, 1, 2].map((channel) => middle(channelOf(out, 3, channel)));
    const [a, b] = [left, right].map((row) => partial(row, 500, RATE));
    expect(b.amplitude / a.amplitude).toBeCloseTo(0.25, 3);
    expect(Math.cos(b.phase - a.phase - (2 * Math.PI * 500 * 7) / RATE)).toBeCloseTo(1, 5);
    expect(
      nullDb(
        left,
        opposite.map((x) => -x),
      ),
    ).toBeLessThan(-200);
  });

  it('keeps a chord in harmonic mode, and breaks it up in robotic mode', () => {
    const third = sine(RATE, 831, RATE, 0.25);
    const chord = sine(RATE, 277, RATE, 0.25).map((x, i) => x + third[i]);
    const levels = (mode) => {
      const out = middle(processed(stretch(MONO, { framing, mode, map: 1.5 }), chord));
      return [277, 831].map((frequencyHz) => levelAt(out, frequencyHz, RATE) - decibels(0.25));
    };
    for (const level of levels('harmonic')) expect(level).toBeCloseTo(0, 1);
    for (const level of levels('robotic')) expect(level).toBeLessThan(-10);
  });
});

describe('a pitch shift', () => {
  it.each([0.125, 2 ** (-5 / 12), 2 ** (7 / 12), 8])('by %d keeps the level, and the length to the frame', (ratio) => {
    const shifted = (samples) => processed(pitch(MONO, { framing, mode: 'locked', ratio }), samples, 1, 5);
    const out = shifted(sine(30_003, 600, RATE));
    expect(pitchOf(middle(out), RATE) / ratio).toBeCloseTo(600, 1);
    expect(levelAt(middle(out), 600 * ratio, RATE)).toBeCloseTo(decibels(0.5), 1);
    expect([out.length, ...[1, 3, 4, 13].map((frames) => shifted(noise(frames)).length)]).toEqual([
      30_003, 1, 3, 4, 13,
    ]);
  });
});

describe('noise reduction', () => {
  it('takes noise down by the amount asked for, and leaves a tone in it', () => {
    const meter = new NoiseMeter(1, framing);
    meter.push(noise(RATE, 'f64', 1, 0.01));
    const [hiss, tone] = [noise(4 * RATE, 'f64', 2, 0.01), sine(4 * RATE, 1000, RATE, 0.1)];
    const input = hiss.map((x, i) => x + (i < 2 * RATE ? 0 : tone[i]));
    const out = processed(denoise(MONO, { profile: meter.result, floor: 0.125, margin: 2 }), input);
    expect(rmsDb(middle(out.subarray(0, 2 * RATE))) - rmsDb(hiss)).toBeCloseTo(-18, 0);
    expect(levelAt(middle(out.subarray(2 * RATE)), 1000, RATE)).toBeCloseTo(-20, 1);
    expect(rmsDb(middle(out.map((x, i) => x - tone[i]).subarray(2 * RATE))) - rmsDb(hiss)).toBeLessThan(-12);
  });
});

it('the noise tracker and the suppressor give the same bits with and without SIMD', () => {
  const spectra = noise(200 * 258, 'f64').map((x, i) => (i % 9000 < 3000 ? x : x / 20));
  const [fast, plain] = [true, false].map((simd) => {
    const [tracker, suppressor] = [new NoiseTracker(256, 4000, simd), new Suppressor(129, 0.016, 0.1, simd)];
    const out = spectra.slice();
    for (let at = 0; at < out.length; at += 258) {
      const spectrum = out.subarray(at, at + 258);
      suppressor.expect(tracker.step([spectrum]));
      suppressor.reduce(spectrum);
    }
    return out;
  });
  expect([difference(fast, plain), difference(fast, spectra) > 0.01]).toEqual([0, true]);
});
