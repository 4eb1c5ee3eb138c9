import { expect, it, onTestFinished } from 'vitest';
import { ComputingAhead } from '../../src/streamer/play/computing-ahead.ts';
import { AHEAD_PAGE_FRAMES, readPlayable } from '../../src/streamer/play/playable.ts';
import { playablesOf } from '../../src/streamer/play/projects-in-play.ts';
import { difference, noise, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';

it('what is computed ahead is read in place of computing, as far as its limit lets it reach', async () => {
  const frames = 5 * AHEAD_PAGE_FRAMES;
  const editor = await openEditor(
    [1, 2].map((channels) => writeWav(noise(frames * channels, 's16', channels), { channels })),
  );
  await run(editor, 'highpass 200; track 2; chain add compress -30');
  const [ahead, playables] = [new ComputingAhead(), playablesOf(editor.project, { from: 0 })];
  onTestFinished(() => ahead.close());
  await ahead.start(playables, { from: 1000, to: frames }, 2.5 * 4 * 3 * AHEAD_PAGE_FRAMES, () => {});
  const end = 1000 + 2 * AHEAD_PAGE_FRAMES;
  expect([999, 1000, end - 1, end].map((frame) => ahead.covers(playables, frame))).toEqual([false, true, true, false]);
  for (const playable of playables) {
    const [live, kept] = [0, 1].map(() => new Float64Array((frames - 2000) * playable.channels));
    readPlayable(playable, 2000, live);
    readPlayable({ ...playable, ahead: ahead.of(playable) }, 2000, kept);
    // What was kept has been rounded to 32 bits, and what lies beyond has not.
    expect(
      difference(
        kept,
        live.map((x, at) => (at < (end - 2000) * playable.channels ? Math.fround(x) : x)),
      ),
    ).toBe(0);
  }
  await run(editor, 'chain edit 1 -20');
  expect(playablesOf(editor.project, { from: 0 }).map((playable) => ahead.of(playable) !== undefined)).toEqual([
    true,
    false,
  ]);
});
