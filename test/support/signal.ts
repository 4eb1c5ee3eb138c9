// Measures of signals for the tests of effects, worked out without any of the product's code.
import { decibels, difference, rms, seeded } from './audio.ts';

export function channelOf(samples, channels, channel) {
  return samples.filter((_, i) => i % channels === channel);
}

export function interleaved(...rows) {
  return Float64Array.from(
    { length: rows.length * rows[0].length },
    (_, i) => rows[i % rows.length][Math.floor(i / rows.length)],
  );
}

/** The middle half, which is clear of whatever happens at the ends. */
export function middle(samples) {
  return samples.subarray(Math.floor(samples.length / 4), Math.floor((3 * samples.length) / 4));
}

/** The amplitude and phase at one frequency, through a window whose leakage dies away fast. */
export function partial(samples, frequencyHz, rate) {
  let [re, im, weights] = [0, 0, 0];
  samples.forEach((sample, i) => {
    const weight = Math.sin((Math.PI * i) / samples.length) ** 6;
    re += weight * sample * Math.cos((2 * Math.PI * frequencyHz * i) / rate);
    im -= weight * sample * Math.sin((2 * Math.PI * frequencyHz * i) / rate);
    weights += weight;
  });
  return { amplitude: (2 * Math.hypot(re, im)) / weights, phase: Math.atan2(im, re) };
}

export const levelAt = (samples, frequencyHz, rate) => decibels(partial(samples, frequencyHz, rate).amplitude);

/** The frequency of a tone, from its rising zero crossings. */
export function pitchOf(samples, rate) {
  const crossings = [];
  for (let i = 1; i < samples.length; i++) {
    if (samples[i - 1] < 0 && samples[i] >= 0) crossings.push(i - samples[i] / (samples[i] - samples[i - 1]));
  }
  return (rate * (crossings.length - 1)) / (crossings.at(-1) - crossings[0]);
}

export const peak = (samples) => samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
export const rmsDb = (samples) => decibels(rms(samples));
/** The largest difference, in dB of full scale. */
export const nullDb = (a, b) => decibels(difference(a, b));

/** All that a processor makes of some samples. With a seed, they go in as pieces of random sizes, some of them empty. */
export function processed(processor, samples, channels = 1, seed = undefined) {
  const random = seeded(seed ?? 0);
  const parts = [];
  for (let at = 0; at < samples.length; ) {
    const end = seed === undefined ? samples.length : at + channels * Math.floor(3000 * random() ** 4);
    parts.push(Array.from(processor.push(samples.slice(at, end))));
    at = end;
  }
  return Float64Array.from([...parts, Array.from(processor.flush())].flat());
}
