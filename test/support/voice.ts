// Made-up speech, music and damage for the tests of repair and alignment, and how far a result is from the truth.
import { rms, seeded } from './audio.ts';

export function gaussian(count, level, seed = 1) {
  const random = seeded(seed);
  return Float64Array.from(
    { length: count },
    () => level * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
  );
}

function resonate(samples, frequencyHz, widthHz, rate) {
  const radius = Math.exp((-Math.PI * widthHz) / rate);
  const [a, b] = [2 * radius * Math.cos((2 * Math.PI * frequencyHz) / rate), -radius * radius];
  for (let i = 0; i < samples.length; i++) samples[i] += a * (samples[i - 1] ?? 0) + b * (samples[i - 2] ?? 0);
}

/** Syllables with pauses: glottal pulses and a little breath through three formants, at about -22 dB RMS. */
export function voice(seconds, rate, seed = 1) {
  const random = seeded(seed);
  const out = new Float64Array(Math.round(seconds * rate));
  for (let at = Math.round(0.1 * rate * random()); at < out.length; ) {
    const syllable = gaussian(Math.round((0.12 + 0.2 * random()) * rate), 0.01, seed + at);
    const [pitch, glide] = [100 + 80 * random(), 0.4 * random() - 0.2];
    for (let i = 0; i < syllable.length; i += rate / (pitch * (1 + (glide * i) / syllable.length))) {
      syllable[Math.floor(i)] += 1;
    }
    for (const base of [400, 1100, 2300]) resonate(syllable, base + 500 * random(), 120, rate);
    const gain = (0.08 + 0.1 * random()) / rms(syllable);
    for (let i = 0; i < syllable.length && at + i < out.length; i++) {
      out[at + i] = gain * syllable[i] * Math.sin((Math.PI * i) / syllable.length);
    }
    at += syllable.length + Math.round(0.35 * random() ** 3 * rate);
  }
  return out;
}

export const added = (...rows) => rows[0].map((_, i) => rows.reduce((sum, row) => sum + (row[i] ?? 0), 0));
export const scaled = (samples, gain) => samples.map((sample) => sample * gain);
export const joined = (...rows) => Float64Array.from(rows.flatMap((row) => Array.from(row)));

/** With a click of 1 to 12 samples about every `spacing` samples, and where they are. */
export function withClicks(samples, spacing, seed = 1) {
  const random = seeded(seed);
  const [damaged, places] = [samples.slice(), []];
  for (let at = spacing; at < samples.length - spacing; at += Math.round(spacing * (0.5 + random()))) {
    const [length, height] = [1 + Math.floor(12 * random() ** 2), (0.1 + 0.4 * random()) * (random() < 0.5 ? -1 : 1)];
    for (let i = 0; i < length; i++) damaged[at + i] += height * Math.exp((-2 * i) / length) * Math.cos(1.3 * i);
    places.push(at);
  }
  return { damaged, places };
}

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Signal to error, in dB. */
export function snr(truth, result) {
  const error = truth.map((value, i) => value - result[i]);
  return 10 * Math.log10(dot(truth, truth) / dot(error, error));
}

/** The same, whatever the gain of the result. */
export const siSdr = (truth, result) => snr(scaled(truth, dot(truth, result) / dot(truth, truth)), result);
