import { memoryFramesOf } from '../filters/section.ts';
import { stftReach } from '../fourier/stft.ts';
import type { Processor, Reach, StreamShape } from '../processor.ts';
import { inPlace } from '../processor.ts';
import { resamplerReach } from '../resample/index.ts';
import type { Compression } from './compressor.ts';
import { compress, compressorLead } from './compressor.ts';
import { declick, declickReach, declickWithFloor } from './declick.ts';
import { declip, declipReach } from './declip.ts';
import { deess, deessReach } from './deess.ts';
import { denoise, denoiseInTwoSteps, denoiseReach } from './denoise.ts';
import { denoiseSpeech, denoiseSpeechReach } from './denoise-speech.ts';
import { filter } from './filter.ts';
import { fourierFilter, sweep } from './fourier-filter.ts';
import { fade, gain, gainAlong, offset } from './gain.ts';
import { gate, gateReach } from './gate.ts';
import { interpolate, interpolateReach } from './interpolate.ts';
import type { Limiting } from './limiter.ts';
import { limit, limiterReach } from './limiter.ts';
import { mix } from './mix.ts';
import { noise, noiseLead } from './noise.ts';
import { tone } from './oscillator.ts';
import { resample } from './resample.ts';
import { roomTone, roomToneReach } from './room-tone.ts';
import { pitch, stretch } from './stretch.ts';

/** One version of an effect. Its settings are plain JSON. */
export interface EffectVersion<Settings> {
  start(shape: StreamShape, settings: Settings): Processor;
  /** Without it, each frame of output comes from that frame of input alone. */
  reach?(settings: Settings, sampleRate: number): Reach;
  /** Set if it does something else at each time, as a fade does. */
  readonly timed?: boolean;
  /** For one that can be in a chain: set if a gain before it does just what a gain after it would. */
  readonly linear?: boolean;
  /** How many frames come out for each that goes in, if not one. */
  ratio?(settings: Settings, sampleRate: number): number;
  /** How many channels come out, if it mixes them. */
  channels?(settings: Settings): number;
}

function version<Settings>(definition: EffectVersion<Settings>): EffectVersion<Settings> {
  return definition;
}

const neverForgets = (): Reach => ({ leadFrames: Number.POSITIVE_INFINITY });

/**
 * Every effect, with its versions from 1 on. Projects store the name and the version, so the sound of a version is a
 * part of the format: to improve an effect, add one. docs/recipes.md describes each.
 */
export const EFFECTS = {
  gain: [version({ start: gain, linear: true })],
  gainAlong: [version({ start: gainAlong, timed: true })],
  fade: [version({ start: fade, timed: true })],
  offset: [version({ start: offset })],
  /** Its input is read backwards. */
  reverse: [version<Record<string, never>>({ start: (shape) => inPlace(shape, () => {}) })],
  mix: [version({ start: mix, timed: true, channels: ({ channels }) => channels })],
  filter: [
    version({ start: filter, linear: true, reach: ({ sections }) => ({ leadFrames: memoryFramesOf(sections) }) }),
  ],
  fourierFilter: [version({ start: fourierFilter, linear: true, reach: ({ framing }) => stftReach(framing) })],
  sweep: [version({ start: sweep, reach: ({ framing }) => stftReach(framing), timed: true })],
  denoise: [
    version({ start: denoise, reach: denoiseReach }),
    version({ start: denoiseInTwoSteps, reach: denoiseReach }),
  ],
  denoiseSpeech: [version({ start: denoiseSpeech, reach: denoiseSpeechReach })],
  declick: [
    version({ start: declick, reach: declickReach }),
    version({ start: declickWithFloor, reach: declickReach }),
  ],
  interpolate: [version({ start: interpolate, reach: interpolateReach, timed: true })],
  declip: [version({ start: declip, reach: declipReach })],
  gate: [version({ start: gate, reach: gateReach })],
  deess: [version({ start: deess, reach: deessReach })],
  roomTone: [version({ start: roomTone, reach: roomToneReach, timed: true })],
  compress: [
    version({
      start: (shape, settings: Compression) => compress(shape, settings),
      reach: (settings) => ({ leadFrames: compressorLead(settings) }),
    }),
  ],
  limit: [version({ start: (shape, settings: Limiting) => limit(shape, settings), reach: limiterReach })],
  resample: [
    version({
      start: resample,
      reach: ({ toRate }, sampleRate) => resamplerReach(sampleRate, toRate),
      ratio: ({ toRate }, sampleRate) => toRate / sampleRate,
      timed: true,
    }),
  ],
  tone: [version({ start: tone, timed: true })],
  noise: [
    version({ start: noise, reach: (settings, rate) => ({ leadFrames: noiseLead(settings, rate) }), timed: true }),
  ],
  stretch: [version({ start: stretch, reach: neverForgets, timed: true })],
  pitch: [version({ start: pitch, reach: neverForgets, timed: true })],
};
