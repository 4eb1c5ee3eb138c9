import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  clockOriginOf,
  findAll,
  findLoudest,
  findNext,
  findPrevious,
  measure,
  Survey,
} from '../../src/analysis/index.ts';
import { DEFAULT_PEAK_LIMITS, emptySummary, FIELDS, MAX, MIN, PeakLibrary } from '../../src/peaks/index.ts';
import { projectOf, trackFrames } from '../../src/project/index.ts';
import { readTrack, summarizeTrack } from '../../src/render/index.ts';
import { Failure } from '../../src/system/index.ts';
import { bruteSummary, expectSummary, opened } from '../peaks/brute.ts';
import { seeded, sine, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';

const TOP = 1 - 2 ** -15;
const THRESHOLD = 0.01;

function finish(steps) {
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

/** Stereo stretches of sound, hiss, clipping and zeros, from one frame long to thousands, each in one channel or both. */
function patchwork(seed, frames = 60_000) {
  const random = seeded(seed);
  const samples = new Float64Array(2 * frames);
  for (let at = 0; at < frames; ) {
    const end = Math.min(frames, at + Math.ceil(2 ** (13 * random())));
    const pick = () => [0.5, 0.5, 0.005, 0.005, 0, 1.01][Math.floor(6 * random())];
    const left = pick();
    const levels = [left, random() < 0.7 ? left : pick()];
    for (; at < end; at++) {
      levels.forEach((level, channel) => {
        samples[2 * at + channel] = Math.max(-1, Math.min(TOP, Math.round(32768 * level * (2 * random() - 1)) / 32768));
      });
    }
  }
  return samples;
}

const place = fc.integer({ min: 0, max: 100 });
const selection = fc.tuple(place, place).map(([a, b]) => `select ${Math.min(a, b)}% ${Math.max(a, b)}%`);
const PLAIN_EDITS = [
  fc.tuple(selection, fc.constantFrom('cut', 'copy', 'silence')).map((parts) => parts.join('; ')),
  place.map((at) => `select none; goto ${at}%; paste`),
  place.map((at) => `select none; goto ${at}%; split`),
  fc.constant('undo'),
];
const ALL_EDITS = [
  ...PLAIN_EDITS,
  fc.tuple(place, place).map(([a, b]) => `select none; goto ${a}%; clip move ${b}%`),
  selection.map((select) => `${select}; crossfade`),
  place.map((at) => `select none; goto ${at}%; clip fade-in 300ms`),
  fc.constant('split channels; track 1; join channels'),
];

/** Runs `check` on tracks that were edited at random, with their samples as a plain array. */
function forEditedTracks(edits, numRuns, check) {
  const bins = fc.constantFrom(16, 128, 2048, undefined);
  const property = fc.asyncProperty(
    fc.nat(1e6),
    bins,
    fc.array(fc.oneof(...edits), { maxLength: 6 }),
    async (seed, binFrames, lines) => {
      const editor = await openEditor(writeWav(patchwork(seed), { channels: 2 }));
      for (const line of lines) {
        await run(editor, line).catch((error) => {
          if (!(error instanceof Failure) || /Unknown/.test(error.message)) throw error;
        });
      }
      const library = new PeakLibrary({ ...DEFAULT_PEAK_LIMITS, diskBytes: 0 });
      // Without a size of bin, nothing is scanned.
      if (binFrames) library.include(editor.work.sources[0], binFrames);
      await library.scan();
      const { track } = editor;
      fc.pre(track.channels === 2);
      const samples = new Float64Array(2 * trackFrames(track));
      readTrack(track, 0, samples);
      const frames = samples.length / 2;
      const random = seeded(seed + 1);
      const someRange = () => {
        const from = Math.floor(random() * frames);
        return { from, to: Math.min(frames, from + Math.ceil(2 ** (17 * random()))) };
      };
      if (frames > 0) check({ track, library, survey: new Survey(track, library), samples, frames, random, someRange });
    },
  );
  return fc.assert(property, { numRuns });
}

function runsOf({ from, to }, holds) {
  const runs = [];
  for (let frame = from; frame < to; frame++) {
    if (!holds(frame)) continue;
    if (runs.at(-1)?.to === frame) runs.at(-1).to++;
    else runs.push({ from: frame, to: frame + 1 });
  }
  return runs;
}

function joined(runs, minFrames) {
  return runs.reduce((all, next) => {
    if (all.length > 0 && next.from - all.at(-1).to < minFrames) all.at(-1).to = Math.max(all.at(-1).to, next.to);
    else all.push({ ...next });
    return all;
  }, []);
}

function bruteFind(samples, kind, range, minFrames) {
  const some = (test) => (frame) => test(samples[2 * frame]) || test(samples[2 * frame + 1]);
  const loud = some((sample) => Math.abs(sample) >= THRESHOLD);
  if (kind === 'silence')
    return runsOf(range, (frame) => !loud(frame)).filter(({ from, to }) => to - from >= minFrames);
  return joined(runsOf(range, kind === 'sound' ? loud : some((sample) => sample >= TOP || sample <= -1)), minFrames);
}

function expectSearches(kinds, { survey, samples, frames, random, someRange }) {
  for (const kind of kinds) {
    const criteria = { threshold: THRESHOLD, minFrames: Math.ceil(2 ** (13 * random())) };
    const [whole, part] = [{ from: 0, to: frames }, someRange()];
    const all = bruteFind(samples, kind, whole, criteria.minFrames);
    expect(finish(findAll(survey, kind, whole, criteria))).toEqual(all);
    expect(finish(findAll(survey, kind, part, criteria))).toEqual(bruteFind(samples, kind, part, criteria.minFrames));
    for (const frame of [0, part.from, frames, all[all.length >> 1]?.from ?? 1]) {
      expect(finish(findNext(survey, kind, frame, criteria))).toEqual(all.find(({ from }) => from > frame));
      expect(finish(findPrevious(survey, kind, frame, criteria))).toEqual(all.findLast(({ from }) => from < frame));
    }
  }
}

describe('the peaks of an edited track', () => {
  it('are those of its samples, for any range at any zoom', () =>
    forEditedTracks(PLAIN_EDITS, 25, ({ track, library, samples, someRange }) => {
      for (const range of Array.from({ length: 20 }, someRange)) {
        const summary = emptySummary(2);
        summarizeTrack(summary, track, range, { library, deadlineMs: Infinity });
        expectSummary(summary, bruteSummary(samples, 2, range.from, range.to, 's16'));
      }
    }));

  it('are measured exactly under fades and overlaps too, and lead to the loudest sample', () =>
    forEditedTracks(ALL_EDITS, 30, ({ survey, samples, someRange }) => {
      for (const range of Array.from({ length: 6 }, someRange)) {
        const summary = finish(measure(survey, range));
        const expected = bruteSummary(samples, 2, range.from, range.to, 's16');
        expected.forEach(({ min, max }, channel) => {
          expect([summary[channel * FIELDS + MIN] + 0, summary[channel * FIELDS + MAX] + 0]).toEqual([
            min + 0,
            max + 0,
          ]);
        });
        const peak = Math.max(...expected.flatMap(({ min, max }) => [-min, max]));
        const loudest = finish(findLoudest(survey, range));
        expect(loudest ? Math.abs(samples[2 * loudest.frame + loudest.channel]) : 0).toBeCloseTo(peak, 6);
      }
    }));
});

describe('searches', () => {
  it('find the sounds and silences that brute force does, after any edits', () =>
    forEditedTracks(ALL_EDITS, 50, (given) => expectSearches(['sound', 'silence'], given)));

  it('find the clipping that brute force does', () =>
    forEditedTracks(PLAIN_EDITS, 25, (given) => expectSearches(['clipping'], given)));

  it('find the same clicks with and without a scan, in a list and one by one', async () => {
    let total = 0;
    await forEditedTracks(ALL_EDITS, 15, ({ track, survey, frames, someRange }) => {
      const [criteria, whole] = [
        { threshold: THRESHOLD, minFrames: 100 },
        { from: 0, to: frames },
      ];
      const all = finish(findAll(new Survey(track, new PeakLibrary()), 'click', whole, criteria));
      total += all.length;
      expect(finish(findAll(survey, 'click', whole, criteria))).toEqual(all);
      for (const frame of [someRange().from, ...all.slice(0, 3).map(({ from }) => from)]) {
        expect(finish(findNext(survey, 'click', frame, criteria))).toEqual(all.find(({ from }) => from > frame));
        expect(finish(findPrevious(survey, 'click', frame, criteria))).toEqual(
          all.findLast(({ from }) => from < frame),
        );
      }
    });
    expect(total).toBeGreaterThan(5);
  });

  it('find every run of 32 zeros or more that has sound on both sides, wherever it lies among the bins', () =>
    forEditedTracks([fc.constant('where')], 30, ({ survey, samples, frames }) => {
      const dropouts = [0, 1].flatMap((channel) => {
        const sounds = (from, to) =>
          runsOf({ from, to }, (frame) => Math.abs(samples[2 * frame + channel]) > 2 ** -13).length > 0;
        return runsOf({ from: 0, to: frames }, (frame) => samples[2 * frame + channel] === 0).filter(
          ({ from, to }) => to - from >= 32 && sounds(from - 64, from) && sounds(to, to + 64),
        );
      });
      const expected = joined(
        dropouts.sort((a, b) => a.from - b.from),
        0,
      );
      const criteria = { threshold: 0, minFrames: 1 };
      expect(finish(findAll(survey, 'dropout', { from: 0, to: frames }, criteria))).toMatchObject(expected);
      expect(finish(findNext(survey, 'dropout', 0, criteria))?.from).toBe(expected[0]?.from);
      expect(finish(findPrevious(survey, 'dropout', frames, criteria))?.from).toBe(expected.at(-1)?.from);
    }));

  it('read next to nothing of a scanned recording', async () => {
    const file = opened(writeWav(sine(2e6, 440, 8000).fill(0, 1_500_000, 1_510_000).fill(0, 700_100, 700_140)));
    const library = new PeakLibrary({ ...DEFAULT_PEAK_LIMITS, diskBytes: 0 });
    library.include(file);
    await library.scan();
    let framesRead = 0;
    const survey = new (class extends Survey {
      read(range) {
        framesRead += range.to - range.from;
        return super.read(range);
      }
    })(projectOf([file]).tracks[0], library);
    const criteria = { threshold: THRESHOLD, minFrames: 8000 };
    expect(finish(findNext(survey, 'silence', 0, criteria)).from).toBe(1_500_000);
    expect(finish(findNext(survey, 'clipping', 0, criteria))).toBeUndefined();
    expect(finish(findNext(survey, 'dropout', 0, { ...criteria, minFrames: 1 })).to).toBe(700_140);
    expect(framesRead).toBeLessThan(20_000);
  });
});

describe('the time of day', () => {
  const secondsOf = (name, rest = {}) => {
    const origin = clockOriginOf({ tracks: [{ name }], sampleRate: 100, headFrames: 0, ...rest });
    return origin === undefined ? undefined : origin / 100;
  };

  it.each([
    '20240131_140509.WAV',
    'SMA01234_20240131$140509.wav',
    'rec-2024-01-31T14-05-09.flac',
    'Meeting 2024-01-31 at 14.05.09.wav',
    '240131-140509.WAV',
    '20240131140509.wav',
    '2024_01_31_14h05m09s.wav',
  ])('is read from the name %s', (name) => expect(secondsOf(name)).toBe(14 * 3600 + 5 * 60 + 9));

  it.each(['take.wav', '20240131_0001.wav', '20241331_140509.wav', '2024-01-31.wav', '1706709909.wav'])(
    'is not read from the name %s',
    (name) => expect(secondsOf(name)).toBeUndefined(),
  );

  it('is the origination time where the time reference is 0 and the name tells none', () => {
    const metadata = { timeReference: 0, broadcast: { originationTime: '01-00-05' } };
    expect(['take.wav', '20240131_000009.wav'].map((name) => secondsOf(name, { metadata }))).toEqual([3605, 9]);
  });

  it('comes from the metadata first, follows a head trim, and wraps at midnight', () => {
    expect(secondsOf('20240131_140509.wav', { metadata: { timeReference: 8_639_900 }, headFrames: 300 })).toBe(2);
  });
});
