import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  clearRange,
  copyRange,
  freezableRange,
  frozen,
  gainAt,
  heardClip,
  itemsOf,
  joinChannels,
  replaceRange,
  silenceRange,
  slipChannel,
  splitChannels,
  thawed,
  trackFrames,
  trackRetainer,
  trimToRange,
  voiceOf,
  wholeClip,
} from '../../src/project/index.ts';
import { sequenceOf } from '../../src/sequence/index.ts';
import { difference, pcmBytes } from '../support/audio.ts';
import { rangeIn, smallStore } from '../support/sequences.ts';
import { clipPlans, heard, laidOut, levelAt, pointPlans, projectWith, sources, trackWith } from './arithmetic.ts';

const FRAMES = 700;
/** 3 ms. */
const BRIDGE = 24;
const span = fc
  .tuple(fc.nat(200), fc.integer({ min: 1, max: 40 }))
  .map(([from, frames]) => ({ from, to: from + frames }));
const unfaded = (plans) => plans.map(({ offset, frames, gap }) => ({ offset, frames, gap }));
const zeros = (frames) => Array(frames).fill(0);
const padded = (samples) => [...samples, ...zeros(FRAMES)].slice(0, FRAMES);

/** Each edit as the product does it, and as it is done to the plain array of the track at `order` among the chosen. */
const EDITS = {
  delete: [
    (target, range) => replaceRange(target, range),
    (samples, { from, to }) => samples.toSpliced(from, to - from),
  ],
  clear: [clearRange, (samples, { from, to }) => samples.toSpliced(from, to - from, ...zeros(to - from))],
  silence: [silenceRange, (samples, { from, to }) => samples.toSpliced(from, to - from, ...zeros(to - from))],
  trim: [
    (target, { from }) => trimToRange(target, { from: from % 9, to: 250 }),
    (samples, { from }) => samples.slice(from % 9, 250),
  ],
  paste: [
    (target, { from }, copied) => replaceRange(target, { from, to: from }, copyRange(target, copied)),
    (samples, { from }, copied) => samples.toSpliced(from, 0, ...samples.slice(copied.from, copied.to)),
  ],
  replace: [
    (target, range, copied) => replaceRange(target, range, copyRange(target, copied)),
    (samples, { from, to }, copied) => samples.toSpliced(from, to - from, ...samples.slice(copied.from, copied.to)),
  ],
};

const steps = fc.array(
  fc.record({
    kind: fc.constantFrom(...Object.keys(EDITS)),
    range: span,
    copied: span,
    tracks: fc.constantFrom([0], [1], [0, 1]),
  }),
  { maxLength: 8, size: 'max' },
);

describe('edits', () => {
  it('do to tracks with gaps and overlaps what they do to plain arrays, and free every block in the end', () => {
    const [, mono] = sources();
    fc.assert(
      fc.property(clipPlans, clipPlans, steps, (first, second, all) => {
        const { store, folder } = smallStore(8);
        const retainer = trackRetainer(store);
        let project = projectWith([first, second].map((plans) => trackWith(laidOut(unfaded(plans), mono), 1)));
        let arrays = project.tracks.map((track) => [...heard(track, FRAMES)]);
        retainer.retain(project);
        for (const { kind, range, copied, tracks } of all) {
          const [edit, model] = EDITS[kind];
          const before = project;
          ({ project } = edit({ store, project, tracks, spliceFrames: 0 }, range, copied));
          retainer.retain(project);
          retainer.release(before);
          store.sweep();
          arrays = arrays.map((samples, index) =>
            tracks.includes(index) ? padded(model(samples, range, copied)) : samples,
          );
          expect(project.tracks.map((track, index) => difference(heard(track, FRAMES), arrays[index]))).toEqual([0, 0]);
        }
        retainer.release(project);
        store.sweep();
        expect(readdirSync(folder)).toEqual([]);
      }),
      { numRuns: 150 },
    );
  });

  it('silence a range exactly and change nothing else, whatever fades it lies in', () => {
    const [, mono] = sources();
    const { store } = smallStore(8);
    fc.assert(
      fc.property(clipPlans, span, (plans, range) => {
        const project = projectWith([trackWith(laidOut(plans, mono), 1)]);
        const [track] = silenceRange({ store, project, tracks: [0], spliceFrames: 0 }, range).project.tracks;
        expect(difference(heard(track, FRAMES), heard(project.tracks[0], FRAMES).fill(0, range.from, range.to))).toBe(
          0,
        );
      }),
    );
  });

  it('keep each piece of a fade on its curve, and bridge the step between them', () => {
    const { store } = smallStore(8);
    const ones = sequenceOf(
      store.write(pcmBytes(Array(300).fill(1), 'f64'), { format: 'f64', channels: 1, validBits: 64 }),
    );
    const project = projectWith([
      trackWith([{ ...wholeClip('a', ones, 0), fadeIn: { frames: 200, shape: 'linear' } }], 1),
    ]);
    const [track] = replaceRange({ store, project, tracks: [0], spliceFrames: 0 }, { from: 50, to: 150 }).project
      .tracks;
    const gains = heard(track, 200);
    const curve = gains.map((_, frame) => Math.min(1, (frame < 50 ? frame : frame + 100) / 200));
    expect(itemsOf(track.clips)).toHaveLength(1);
    expect(difference(gains.slice().fill(0, 50, 50 + BRIDGE), curve.fill(0, 50, 50 + BRIDGE))).toBeLessThan(1e-12);
    expect(difference(gains.subarray(1), gains.subarray(0, -1))).toBeLessThan(0.03);
  });
});

describe('an envelope', () => {
  function edited(points, range, copied) {
    const project = projectWith([
      trackWith([wholeClip('a', { channels: 1, root: { height: 0, frames: 300 } }, 0)], 1, points),
    ]);
    const target = { store, project, tracks: [0], spliceFrames: 0 };
    return replaceRange(target, range, copied && copyRange(target, copied)).project.tracks[0].envelope;
  }
  const { store } = smallStore(8);
  const holdsPoint = (points, { from, to }) => points.some(({ position }) => position >= from && position < to);

  it('keeps every point on its audio that is neither cut out nor under the bridge', () => {
    fc.assert(
      fc.property(pointPlans, span, (points, range) => {
        const kept = points.filter((point) => !holdsPoint([point], { from: range.from - BRIDGE, to: range.to }));
        const moved = kept.map(({ position, gain }) => ({
          position: position < range.from ? position : position - range.to + range.from,
          gain,
        }));
        expect(itemsOf(edited(points, range).points)).toEqual(expect.arrayContaining(moved));
      }),
    );
  });

  it('holds the level of every frame but those of a bridge, when a stretch is cut out or pasted in', () => {
    fc.assert(
      fc.property(pointPlans, span, fc.option(span, { nil: undefined, freq: 2 }), (points, range, copied) => {
        fc.pre(!copied || holdsPoint(points, copied));
        const seams = [range.from, range.from + (copied ? copied.to - copied.from : 0)];
        const isBridged = (frame) => seams.some((seam) => frame < seam && frame > seam - BRIDGE);
        const levels = Array.from({ length: 300 }, (_, frame) => levelAt(points, frame));
        const expected = levels.toSpliced(
          range.from,
          range.to - range.from,
          ...(copied ? levels.slice(copied.from, copied.to) : []),
        );
        const envelope = edited(points, range, copied);
        expect(
          difference(
            expected.map((level, frame) => (isBridged(frame) ? level : gainAt(envelope, frame))),
            expected,
          ),
        ).toBeLessThan(1e-9);
      }),
      { numRuns: 200 },
    );
  });
});

describe('channels', () => {
  it('split into tracks that sound as they did, and join into the same clips again', () => {
    const [, , stereo] = sources();
    fc.assert(
      fc.property(clipPlans, (plans) => {
        const track = trackWith(laidOut(plans, stereo), 2);
        const parts = splitChannels(track);
        for (const [side, part] of parts.entries()) {
          expect(
            difference(
              heard(part, FRAMES),
              heard(track, FRAMES).filter((_, index) => index % 2 === side),
            ),
          ).toBe(0);
        }
        expect(itemsOf(joinChannels(parts).clips)).toEqual(itemsOf(track.clips));
      }),
      { numRuns: 40 },
    );
  });

  it('slip one against the other, with their fades', () => {
    const [, , stereo] = sources();
    fc.assert(
      fc.property(clipPlans, fc.nat(45), (plans, distance) => {
        const track = trackWith(laidOut(plans, stereo), 2);
        const before = heard(track, FRAMES);
        const expected = before.map((sample, index) =>
          index % 2 === 0 ? sample : (before[index - 2 * distance] ?? 0),
        );
        expect(difference(heard(slipChannel(track, 1, distance), FRAMES), expected)).toBe(0);
      }),
      { numRuns: 40 },
    );
  });
});

describe('freezing any stretch', () => {
  it('changes no sample, and thawing brings back the clips as they were', () => {
    const [, mono] = sources();
    const { store } = smallStore(8);
    fc.assert(
      fc.property(clipPlans, fc.nat(), fc.nat(), (plans, a, b) => {
        const track = trackWith(laidOut(plans, mono), 1);
        const range = freezableRange(track.clips, rangeIn(trackFrames(track), a, b));
        fc.pre(range !== undefined);
        const bytes = pcmBytes(heard(track, range.to - range.from, range.from), 'f64');
        const clips = frozen(
          track.clips,
          range,
          sequenceOf(store.write(bytes, { format: 'f64', channels: 1, validBits: 64 })),
        );
        expect(difference(heard({ ...track, clips }, FRAMES), heard(track, FRAMES))).toBeLessThan(1e-15);
        const back = thawed(store, clips, [itemsOf(clips).findIndex((clip) => clip.thawed)]);
        const asHeard = (line) =>
          itemsOf(line).map((clip) => {
            const { entering, leaving } = voiceOf(line, clip);
            return { ...heardClip({ clip, entering, leaving }), crossfade: entering };
          });
        expect(asHeard(back)).toEqual(asHeard(track.clips));
      }),
      { numRuns: 300 },
    );
  });
});
