import { Random } from './random.ts';

export const DEMO_RATE = 48000;
export const DEMO_FRAMES = 12 * DEMO_RATE;

/** Start in seconds, semitones from A3, level. Three phrases with pauses to cut, and one note that clips. */
const NOTES = [
  [0.3, 3, 0.45],
  [0.8, 7, 0.55],
  [1.3, 10, 0.5],
  [1.8, 15, 0.55],
  [4.2, 12, 0.3],
  [4.6, 10, 0.35],
  [5.0, 8, 0.4],
  [5.5, 7, 1.7],
  [8.2, 5, 0.5],
  [8.7, 2, 0.45],
  [9.3, 3, 0.42],
  [9.3, -9, 0.25],
];
const NOTE_SECONDS = 2.4;

/** A short plucked tune over faint hiss, as interleaved stereo. */
export function demoSamples(): Float64Array {
  const random = new Random();
  const samples = new Float64Array(2 * DEMO_FRAMES);
  for (let i = 0; i < samples.length; i++) samples[i] = (random.next() - random.next()) * 0.001;
  for (const [startSeconds, semitones, level] of NOTES) {
    const start = Math.round(startSeconds * DEMO_RATE);
    const step = (2 * Math.PI * 220 * 2 ** (semitones / 12)) / DEMO_RATE;
    const pan = (semitones - 6) / 40;
    const frames = NOTE_SECONDS * DEMO_RATE;
    for (let frame = 0, decay = level; frame < frames; frame++, decay *= 1 - 2.2 / DEMO_RATE) {
      const sine = Math.sin(step * frame);
      const value = sine * (0.4 + 0.6 * sine * sine) * decay * Math.min(1, frame / 240, (frames - frame) / 4800);
      samples[2 * (start + frame)] += value * (1 - pan);
      samples[2 * (start + frame) + 1] += value * (1 + pan);
    }
  }
  return samples;
}
