import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { emptySummary, FIELDS, MAX, MIN, PeakLibrary } from '../../src/peaks/index.ts';
import { projectChannels, projectFrames, trackFrames } from '../../src/project/index.ts';
import { copyUnmixed, mixProject, summarizeTrack } from '../../src/render/index.ts';
import {
  clipPlans,
  heard,
  laidOut,
  levelAt,
  pointPlans,
  projectWith,
  sampleAt,
  sources,
  trackWith,
} from '../project/arithmetic.ts';
import { difference, pcmBytes } from '../support/audio.ts';
import { rangeIn } from '../support/sequences.ts';

const rarely = fc.constantFrom(false, false, false, true);
const trackPlans = fc.array(
  fc.record({
    channels: fc.constantFrom(1, 2),
    plans: clipPlans,
    points: pointPlans,
    mix: fc.record({
      gain: fc.constantFrom(1, 1, 0.5, 3),
      pan: fc.constantFrom(0, 0, -1, 0.4),
      muted: rarely,
      soloed: rarely,
    }),
  }),
  { minLength: 1, maxLength: 3 },
);

function mixed(project, from, frames) {
  const mix = new Float64Array(frames * projectChannels(project));
  mixProject(project, from, mix);
  return mix;
}

describe('the mixer', () => {
  it('gives what plain arithmetic does, for clips, fades, crossfades, envelopes, gain, pan, mute and solo', () => {
    const files = sources();
    fc.assert(
      fc.property(trackPlans, (all) => {
        const laid = all.map((plan) => ({ ...plan, clips: laidOut(plan.plans, files[plan.channels]) }));
        const project = projectWith(
          laid.map(({ clips, channels, points, mix }) => trackWith(clips, channels, points, mix)),
        );
        const [width, frames] = [projectChannels(project), projectFrames(project)];
        const audible = laid.filter(({ mix }) => !mix.muted && (mix.soloed || !all.some((other) => other.mix.soloed)));
        const expected = Array.from({ length: frames * width }, (_, index) => {
          const [frame, side] = [Math.floor(index / width), index % width];
          return audible.reduce((sum, { clips, channels, points, mix }) => {
            const panned = Math.cos((Math.max(0, side === 0 ? mix.pan : -mix.pan) * Math.PI) / 2);
            const sample = sampleAt(clips, files[channels].samples, channels, frame, side % channels);
            return sum + sample * levelAt(points, frame) * mix.gain * panned;
          }, 0);
        });
        const mix = mixed(project, 0, frames);
        expect(mix.every(Number.isFinite) && difference(mix, expected) < 1e-12).toBe(true);
      }),
      { numRuns: 150 },
    );
  });

  it('gives the very same samples however it is cut into chunks, even where many clips share a join', () => {
    const files = sources();
    fc.assert(
      fc.property(clipPlans, clipPlans, fc.integer({ min: 1, max: 9 }), (first, second, chunk) => {
        const onGrid = (plans) =>
          laidOut(
            plans.map((plan) => ({ ...plan, frames: 20, gap: 0 })),
            files[1],
          );
        const project = projectWith([trackWith([...onGrid(first), ...onGrid(second)], 1)]);
        const chunks = Math.ceil(projectFrames(project) / chunk);
        const pieces = Array.from({ length: chunks }, (_, index) => [...mixed(project, index * chunk, chunk)]);
        expect(difference(pieces.flat(), mixed(project, 0, chunks * chunk))).toBe(0);
      }),
    );
  });

  it('copies bytes only where they are the mix', () => {
    const files = sources();
    let copies = 0;
    fc.assert(
      fc.property(clipPlans, fc.nat(), fc.integer({ min: 1, max: 8 }), (plans, start, frames) => {
        const project = projectWith([trackWith(laidOut(plans, files[2]), 2)]);
        const [from, bytes] = [start % projectFrames(project), Buffer.alloc(4 * frames)];
        if (!copyUnmixed(project, { from, to: from + frames }, 's16', bytes)) return;
        copies++;
        expect(bytes).toEqual(pcmBytes(mixed(project, from, frames), 's16'));
      }),
      { numRuns: 300 },
    );
    expect(copies).toBeGreaterThan(30);
  });
});

describe("a track's peaks", () => {
  const query = { library: new PeakLibrary(), deadlineMs: Number.POSITIVE_INFINITY };

  function peaks(track, range) {
    const summary = emptySummary(track.channels);
    summarizeTrack(summary, track, range, query);
    return [summary[summary.length - FIELDS + MIN], summary[summary.length - FIELDS + MAX]];
  }

  function extremes(track, { from, to }) {
    const last = heard(track, to - from, from).filter((_, index) => (index + 1) % track.channels === 0);
    return [Math.min(...last), Math.max(...last)];
  }

  it('are the samples as they are heard, frame by frame, under any fade or overlap', () => {
    const files = sources();
    fc.assert(
      fc.property(clipPlans, (plans) => {
        const track = trackWith(laidOut(plans, files[2]), 2);
        const ranges = Array.from({ length: trackFrames(track) }, (_, from) => ({ from, to: from + 1 }));
        const drawn = ranges.flatMap((range) => peaks(track, range));
        expect(
          difference(
            drawn,
            ranges.flatMap((range) => extremes(track, range)),
          ),
        ).toBeLessThan(1e-6);
      }),
      { numRuns: 30 },
    );
  });

  it('are exact for any range of plain clips, and never lower than what is heard under fades', () => {
    const files = sources();
    fc.assert(
      fc.property(clipPlans, fc.nat(), fc.nat(), (plans, a, b) => {
        const apart = plans.map((plan) => ({
          ...plan,
          gap: Math.abs(plan.gap),
          frames: Math.max(24, plan.frames),
          crossfade: undefined,
        }));
        const faded = trackWith(laidOut(apart, files[2]), 2);
        const plain = trackWith(
          laidOut(
            apart.map((plan) => ({ ...plan, fadeIn: undefined, fadeOut: undefined })),
            files[2],
          ),
          2,
        );
        const range = rangeIn(trackFrames(plain), a, b);
        fc.pre(range.from < range.to);
        const size = (pair) => Math.max(...pair.map(Math.abs));
        expect(size(peaks(plain, range))).toBeCloseTo(size(extremes(plain, range)), 6);
        expect(size(peaks(faded, range))).toBeGreaterThan(size(extremes(faded, range)) - 1e-6);
      }),
      { numRuns: 200 },
    );
  });

  it('show no bump at a crossfade that fits in one column', () => {
    const crossfade = { beforeFrames: 20, afterFrames: 20, balance: 0 };
    const halves = [
      { offset: 0, frames: 60, gap: 0 },
      { offset: 60, frames: 60, gap: 0, crossfade },
    ];
    const [track, range] = [trackWith(laidOut(halves, sources()[1]), 1), { from: 10, to: 120 }];
    expect(difference(peaks(track, range), extremes(track, range))).toBeLessThan(1e-6);
  });
});
