import { RealFft } from '../fourier/index.ts';
import { inPlace, type Processor, type StreamShape } from '../processor.ts';
import { remembering } from '../remembering.ts';

interface Tone {
  readonly wave: 'sine' | 'saw' | 'pulse';
  readonly frequencyHz: number;
  /** The peak. */
  readonly level: number;
  /** The share of each cycle for which a pulse is high. */
  readonly width: number;
}

/** Only a wave of a few hertz has more below half the rate. */
const MOST_HARMONICS = 2 ** 14;
/** Entries of the table for each cycle of the highest harmonic, at least. Cubic interpolation is then clean. */
const OVERSAMPLING = 32;
const SMALLEST_TABLE = 2 ** 14;

/** The amplitudes of the cosine and the sine at a harmonic. Each wave starts by rising through its middle. */
function partialOf({ wave, width }: Tone, harmonic: number): [number, number] {
  const scale = 2 / (Math.PI * harmonic);
  if (wave === 'saw') return [0, harmonic % 2 === 1 ? scale : -scale];
  const angle = 2 * Math.PI * harmonic * width;
  return [scale * Math.sin(angle), scale * (1 - Math.cos(angle))];
}

/** One cycle, made of only the harmonics that the rate holds, so that nothing aliases. Its peak is the level. */
function cycleOf(tone: Tone, sampleRate: number): Float64Array {
  const harmonics = Math.min(MOST_HARMONICS, Math.ceil(sampleRate / 2 / tone.frequencyHz) - 1);
  const size = Math.max(SMALLEST_TABLE, 2 ** Math.ceil(Math.log2(harmonics * OVERSAMPLING)));
  const spectrum = new Float64Array(size + 2);
  if (tone.wave === 'pulse') spectrum[0] = 2 * (2 * tone.width - 1);
  for (let harmonic = 1; harmonic <= harmonics; harmonic++) {
    const [cosine, sine] = partialOf(tone, harmonic);
    spectrum.set([cosine, -sine], 2 * harmonic);
  }
  const cycle = new Float64Array(size);
  new RealFft(size).inverse(spectrum, cycle);
  const peak = cycle.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  return cycle.map((sample) => (sample * tone.level) / peak);
}

const knownCycle = remembering(cycleOf);

/** The wave at a phase from 0 to 1. */
function waveOf(tone: Tone, sampleRate: number): (phase: number) => number {
  const { level } = tone;
  if (tone.wave === 'sine') return (phase) => level * Math.sin(2 * Math.PI * phase);
  const cycle = knownCycle(tone, sampleRate);
  const mask = cycle.length - 1;
  return (phase) => {
    const at = (phase * cycle.length) | 0;
    const t = phase * cycle.length - at;
    const outer = (cycle[(at + 2) & mask] * (t + 1) - cycle[(at - 1) & mask] * (t - 2)) * t * (t - 1);
    const inner = (cycle[at & mask] * (t - 1) - cycle[(at + 1) & mask] * t) * (t + 1) * (t - 2);
    return Math.max(-level, Math.min(level, outer / 6 + inner / 2));
  };
}

/** Puts a wave in place of its input, the same in every channel. */
export function tone(shape: StreamShape, settings: Tone): Processor {
  const { channels, sampleRate } = shape;
  const waveAt = waveOf(settings, sampleRate);
  const { frequencyHz } = settings;
  return inPlace(shape, (samples, startFrame) => {
    for (let at = 0, frame = startFrame; at < samples.length; frame++) {
      // The phase is worked out anew for each frame, so it cannot drift.
      const cycles = (frame * frequencyHz) / sampleRate;
      const sample = waveAt(cycles - Math.floor(cycles));
      for (let channel = 0; channel < channels; channel++) samples[at++] = sample;
    }
  });
}
