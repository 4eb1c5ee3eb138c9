// Random arrangements, and what they sound like by plain arithmetic that shares no code with the mixer.
import fc from 'fast-check';
import { emptyProject, newTrack, timelineOf } from '../../src/project/index.ts';
import { readTrack } from '../../src/render/index.ts';
import { noiseSource } from '../support/sequences.ts';

const SOURCE_FRAMES = 120;

const SHAPES = {
  linear: (t) => t,
  'equal-power': (t) => Math.sin((Math.PI / 2) * t),
  's-curve': (t) => Math.sin((Math.PI / 2) * t) ** 2,
  exponential: (t) => (10 ** (3 * t) - 1) / 999,
};

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const fade = maybe(
  fc.record({ frames: fc.integer({ min: 1, max: 12 }), shape: fc.constantFrom(...Object.keys(SHAPES)) }),
);

/** Clips one after another: most meet, and some overlap or leave a gap. */
export const clipPlans = fc.array(
  fc.record({
    offset: fc.nat(SOURCE_FRAMES - 40),
    frames: fc.integer({ min: 12, max: 40 }),
    gap: fc.constantFrom(0, 0, 0, 7, -5),
    fadeIn: fade,
    fadeOut: fade,
    crossfade: maybe(
      fc.record({ beforeFrames: fc.nat(15), afterFrames: fc.nat(15), balance: fc.constantFrom(0, 0.3, 1) }),
    ),
  }),
  { minLength: 1, maxLength: 9 },
);

export const pointPlans = fc.uniqueArray(fc.record({ position: fc.nat(150), gain: fc.nat(8).map((n) => n / 4) }), {
  selector: ({ position }) => position,
  maxLength: 5,
});

/** A mono and a stereo source, each at the index of its number of channels. */
export function sources() {
  return [undefined, noiseSource(SOURCE_FRAMES), noiseSource(SOURCE_FRAMES, { channels: 2, seed: 2 })];
}

export function laidOut(plans, { sequence }) {
  let end = 5;
  return plans.map(({ gap, ...clip }, index) => {
    const position = end + gap;
    end = position + clip.frames;
    return { ...clip, name: `clip-${index}`, sequence, position };
  });
}

export function trackWith(clips, channels, points = [], changes = {}) {
  return {
    ...newTrack('track', channels, clips),
    envelope: { shape: 'linear', points: timelineOf(points) },
    ...changes,
  };
}

export const projectWith = (tracks) => ({ ...emptyProject(8000), tracks });

/** What the product reads from a track. */
export function heard(track, frames, from = 0) {
  const samples = new Float64Array(frames * track.channels);
  readTrack(track, from, samples);
  return samples;
}

export function levelAt(points, frame) {
  const rising = points.toSorted((a, b) => a.position - b.position);
  const [a, b] = [
    rising.findLast(({ position }) => position <= frame),
    rising.find(({ position }) => position > frame),
  ];
  if (!a || !b) return (a ?? b)?.gain ?? 1;
  return a.gain + ((b.gain - a.gain) * (frame - a.position)) / (b.position - a.position);
}

function crossfadeBetween(a, b) {
  if (!a || !b?.crossfade || a.position + a.frames !== b.position) return undefined;
  const before = Math.min(b.crossfade.beforeFrames, b.offset, a.frames);
  const frames = before + Math.min(b.crossfade.afterFrames, SOURCE_FRAMES - a.offset - a.frames, b.frames);
  if (frames === 0) return undefined;
  return (frame, side) => {
    const up = Math.max(0, Math.min(1, (frame + 0.5 - b.position + before) / frames));
    const [gains, likeness] = [{ in: up, out: 1 - up }, 1 - b.crossfade.balance];
    return gains[side] / Math.sqrt(gains.in ** 2 + gains.out ** 2 + 2 * likeness * gains.in * gains.out);
  };
}

/** One sample of clips that `laidOut` made from `samples`. */
export function sampleAt(clips, samples, channels, frame, channel) {
  return clips.reduce((sum, clip, index) => {
    const edge = (distance, own) =>
      distance < 0 ? 0 : own ? SHAPES[own.shape](Math.min(1, distance / own.frames)) : 1;
    const gain =
      (crossfadeBetween(clips[index - 1], clip)?.(frame, 'in') ?? edge(frame - clip.position, clip.fadeIn)) *
      (crossfadeBetween(clip, clips[index + 1])?.(frame, 'out') ??
        edge(clip.position + clip.frames - 1 - frame, clip.fadeOut));
    return gain === 0 ? sum : sum + gain * samples[(frame - clip.position + clip.offset) * channels + channel];
  }, 0);
}
