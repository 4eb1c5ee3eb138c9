import { createCascade, gainOf, type Section } from '../filters/index.ts';
import { memoryFramesOf } from '../filters/section.ts';
import { inPlace, type Processor, type StreamShape } from '../processor.ts';
import { Random } from '../random.ts';
import { remembering } from '../remembering.ts';

export interface Noise {
  readonly pink: boolean;
  /** No sample passes it. */
  readonly level: number;
  readonly seed: number;
}

/** Below this, pink noise is flat. */
const LOWEST_PINK_HZ = 8;
/** From the level to the RMS of pink noise. A peak that would pass the level comes less than once a day. */
const PINK_CREST = 6.5;

/** Falls by 3 dB an octave, at any rate: a pole every two octaves, and a zero between each and the next. */
function pinkSections(sampleRate: number): Section[] {
  const rootAt = (frequencyHz: number): number => Math.exp((-2 * Math.PI * frequencyHz) / sampleRate);
  const sections: Section[] = [];
  for (let poleHz = LOWEST_PINK_HZ; poleHz < sampleRate; poleHz *= 16) {
    const [zero1, zero2, pole1, pole2] = [2, 8, 1, 4].map((multiple) => rootAt(multiple * poleHz));
    sections.push([1, -zero1 - zero2, zero1 * zero2, -pole1 - pole2, pole1 * pole2]);
  }
  return sections;
}

/** The RMS of what comes out of a filter for white noise of RMS 1. */
function noiseGainOf(sections: readonly Section[], sampleRate: number): number {
  const steps = Math.ceil(sampleRate / LOWEST_PINK_HZ);
  let power = 0;
  for (let step = 0; step < steps; step++) power += gainOf(sections, (step + 0.5) / steps / 2) ** 2;
  return Math.sqrt(power / steps);
}

const pinkGainAt = remembering((sampleRate: number) => noiseGainOf(pinkSections(sampleRate), sampleRate));

export function noiseLead({ pink }: Noise, sampleRate: number): number {
  return pink ? memoryFramesOf(pinkSections(sampleRate)) : 0;
}

function clamp(samples: Float64Array, level: number): void {
  for (let i = 0; i < samples.length; i++) if (Math.abs(samples[i]) > level) samples[i] = Math.sign(samples[i]) * level;
}

/** Puts noise in place of its input, different in every channel. */
export function noise(shape: StreamShape, { pink, level, seed }: Noise): Processor {
  const { channels, sampleRate, startFrame = 0 } = shape;
  const random = new Random(seed).skip(startFrame * channels);
  const sections = pink ? pinkSections(sampleRate) : [];
  const cascade = pink ? createCascade(channels, sections) : undefined;
  const peak = pink ? (level * Math.sqrt(3)) / PINK_CREST / pinkGainAt(sampleRate) : level;
  return inPlace(shape, (samples) => {
    random.fill(samples, peak);
    if (cascade) clamp(cascade.push(samples), level);
  });
}
