import { expect, it } from 'vitest';
import { emptySummary, FIELDS, MAX, MIN, Quality, SUM } from '../../src/peaks/index.ts';
import { itemsOf, timelineOf, trackFrames, voicesIn } from '../../src/project/index.ts';
import { readTrack, ViewPeaks } from '../../src/render/index.ts';
import { noise, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { Trials } from '../support/law.ts';

/** Tracks that have been split, cut and turned round, each with its samples and two views that overlap. */
async function* views(seed, arrange) {
  const trials = await Trials.open(seed);
  const { editor, int, pick } = trials;
  for (let round = 0; round < 12; round++) {
    await arrange(trials);
    for (let edit = 0; edit < 8; edit++) {
      const from = int(0, editor.frames - 3000);
      await trials.select({ from, to: from + pick([20, 300, 3000]) });
      await trials.attempt(pick(['split', 'split', 'split', 'delete', 'clear', 'gain -6', 'reverse', 'silence']));
    }
    const library = await editor.scanning.finish();
    const { track } = editor;
    const frames = trackFrames(track);
    const samples = new Float64Array(frames * track.channels);
    readTrack(track, 0, samples);
    const scale = { columnFrames: pick([10, 200, 1000]), reachFrames: pick([100, 3000]), rough: round % 2 === 0 };
    const part = { from: int(0, frames / 2), to: int(Math.ceil(frames / 2), frames) };
    const [whole, partial] = [{ from: 0, to: frames }, part].map(
      (range) => new ViewPeaks(track, range, scale, library),
    );
    const worstError = (view, from, to) => {
      const summary = emptySummary(track.channels);
      expect(view.add(summary, from, to, Infinity)).toBe(Quality.Exact);
      const errors = Array.from({ length: track.channels }, (_, channel) => {
        const own = samples
          .subarray(from * track.channels, to * track.channels)
          .filter((_, at) => at % track.channels === channel);
        const [low, high, sum] = [MIN, MAX, SUM].map((field) => summary[channel * FIELDS + field]);
        const truth = [Math.min(0, ...own), Math.max(0, ...own), own.reduce((a, b) => a + b)];
        return [Math.min(0, low), Math.max(0, high), sum].map((value, at) => Math.abs(value - truth[at]));
      });
      return Math.max(...errors.flat());
    };
    yield { int, track, frames, whole, partial, part, worstError };
  }
}

it('finds each sample as it is heard, at the edges of fades, crossfades and overlaps too', async () => {
  for await (const { int, track, frames, whole, worstError } of views(1, (trials) => trials.arrange())) {
    const edges = voicesIn(track.clips, { from: 0, to: frames }).flatMap(({ from, to }) => [
      from - 1,
      from,
      to - 1,
      to,
    ]);
    const probes = [...edges, ...Array.from({ length: 150 }, () => int(0, frames))].filter(
      (at) => at >= 0 && at < frames,
    );
    expect(probes.filter((at) => worstError(whole, at, at + 1) > 1e-4)).toEqual([]);
  }
});

it('gives the extremes and the sum of any range, and the same edges whatever is in view', async () => {
  const plain = async (trials) => {
    const [, track] = trials.opened.tracks;
    const [clip] = itemsOf(track.clips);
    // The pieces follow each other in the recording, and most of them in the track too.
    let position = 0;
    const clips = Array.from({ length: Math.floor(clip.frames / 700) }, (_, at) => {
      position += 700 + trials.pick([0, 0, 0, 0, 0, 0, 90]);
      return { ...clip, offset: 700 * at, frames: 700, position };
    });
    trials.editor.commit('pieces', { ...trials.opened, tracks: [{ ...track, clips: timelineOf(clips) }] });
    await trials.run('set splice-fade 0');
  };
  for await (const { int, whole, partial, part, worstError } of views(2, plain)) {
    for (let probe = 0; probe < 30; probe++) {
      const from = int(part.from, part.to - 1);
      expect(worstError(partial, from, int(from + 1, Math.min(part.to, from + 4000)))).toBeLessThan(1e-3);
      if (from > part.from + 3000 && from < part.to - 3000) expect(partial.edgeNear(from)).toBe(whole.edgeNear(from));
    }
  }
});

it.each(['normalize -3', 'reverse', 'highpass 80; gain -6', 'goto 50%; split; select all; invert'])(
  'is exact once the scan has ended, also in a frame that has a deadline, after %s',
  async (line) => {
    const editor = await openEditor(writeWav(noise(200_000, 's16', 1, 0.5)));
    await run(editor, line);
    const library = await editor.scanning.finish();
    const scale = { columnFrames: 10_000, reachFrames: 2500, rough: false };
    const view = new ViewPeaks(editor.track, { from: 0, to: 200_000 }, scale, library);
    const summary = emptySummary(1);
    expect(view.add(summary, 20_000, 30_000, performance.now() + 1e6)).toBe(Quality.Exact);
    expect(summary[MAX]).toBeCloseTo(Math.max(...samplesOf(editor).subarray(20_000, 30_000)), 5);
  },
);
