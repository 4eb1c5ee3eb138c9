import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { itemsOf } from '../../src/project/index.ts';
import { difference, noise, scratchFolder, sine } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { editorOn, RATE } from './effects/support.ts';

const steepest = (samples) => difference(samples.subarray(1), samples.subarray(0, -1));

describe('with ripple off', () => {
  const samples = noise(4 * RATE, 's16', 1, 0.5);

  it.for([
    ['generate sine 2', 2, 'The last 1 second did not fit'],
    ['generate sine 0.5', 1.5],
    ['stretch 200', 2, 'The last 1 second did not fit'],
    ['varispeed 200', 1.5],
    ['pipe sox -V1 - -t wav - speed 0.8', 2, 'The last 0.25 seconds did not fit'],
    ['select 2.5 4; copy; select 1 2; paste', 2, 'The last 0.5 seconds did not fit'],
  ])('%s stays inside the selection', async ([line, end, warned], { skip }) => {
    skip(line.includes('sox') && lacks('sox'));
    const editor = await editorOn(samples);
    const { warning } = await run(editor, `goto 3; marker add; ripple off; select 1 2; ${line}`);
    const mix = samplesOf(editor);
    expect(warning).toEqual(warned && expect.stringContaining(warned));
    expect(difference(mix.subarray(end * RATE - 400, end * RATE), Array(400).fill(0))).toBeGreaterThan(0.1);
    const expected = Float64Array.from(samples).fill(0, RATE, 2 * RATE);
    expect(difference(mix.fill(0, RATE, end * RATE), expected)).toBe(0);
    expect(itemsOf(editor.project.markers)).toMatchObject([{ position: 3 * RATE }]);
  });

  it('audio that nothing follows may grow, and a tone at the cursor writes over what is there', async () => {
    const editor = await editorOn(samples);
    await run(editor, 'ripple off; varispeed 50');
    expect(editor.frames).toBe(8 * RATE);
    await run(editor, 'undo; goto 1; generate silence 1');
    expect(difference(samplesOf(editor), Float64Array.from(samples).fill(0, RATE, 2 * RATE))).toBe(0);
  });
});

describe('a clipboard at another rate', () => {
  it.each([11025, 6000])(
    'is pasted at %d Hz with its pitch, length, fades and envelope, also after a save',
    async (rate) => {
      const editor = await editorOn(sine(3 * RATE, 500, RATE));
      const path = join(scratchFolder(), 'a.trimbin');
      await run(
        editor,
        'select 1 1.2; delete; crossfade 0.3; clip fade-out 1.5; envelope add 0 0; envelope add 2.5 -12',
      );
      await run(editor, `select 0.6 1.6; copy; resample ${rate}; save ${path}`);
      editor.close();
      const again = await openEditor(path, { script: false });
      const before = samplesOf(again);
      expect((await run(again, 'goto end; paste')).words).toMatch(/^Pasted 1 second.*converted from 8/);
      const pasted = samplesOf(again).subarray(before.length);
      expect(pasted).toHaveLength(rate);
      // The first 3 ms bridge the step in level.
      expect(difference(pasted.subarray(40), before.subarray(0.6 * rate + 40, 1.6 * rate))).toBeLessThan(0.002);
    },
  );
});

describe('a short paste', () => {
  it.each([
    'crossfade 10ms; goto 1; crossfade 10ms',
    'select 0.99 1.06; crossfade',
    'select 1 1.05; crossfade 10ms',
    'highpass 20; select 0.99 1.06; crossfade',
  ])('is smooth on both sides after %s', async (line) => {
    const editor = await editorOn(sine(3 * RATE, 50, RATE));
    await run(editor, 'select 0.505 0.555; copy; goto 1; paste');
    expect(steepest(samplesOf(editor))).toBeGreaterThan(0.4);
    const { warning } = await run(editor, line);
    expect([warning, editor.frames]).toEqual([undefined, 3.05 * RATE]);
    expect(steepest(samplesOf(editor))).toBeLessThan(0.035);
  });
});

describe('an outcome', () => {
  it('gives a speed with all its digits', async () => {
    expect((await run(await editorOn(sine(RATE, 500, RATE)), 'varispeed 100.005')).words).toMatch(/^Speed 100.005%/);
  });

  it('says what a change of channels does to the loudness just set', async () => {
    const editor = await editorOn(sine(2 * RATE, 500, RATE));
    const exporting = `export ${join(scratchFolder(), 'out.wav')} --force --channels 2`;
    expect((await run(editor, exporting)).warning).toBeUndefined();
    expect((await run(editor, `loudnorm -16; ${exporting}`)).warning).toMatch(
      /stereo raises the loudness from -16 LUFS to -13 LUFS/,
    );
    expect((await run(editor, `${exporting} --loudness -16`)).warning).toBeUndefined();
  });
});

describe('a command that is there to move audio', () => {
  const tone = noise(RATE, 's16', 1, 0.5);
  const paused = Float64Array.from([...tone, ...new Float64Array(2 * RATE), ...tone]);

  it.each([
    ['ripple off; goto 2; insert silence 1', 5, true],
    ['ripple off; shorten silences', 2.5, true],
    ['goto 2; insert silence 1', 5, false],
    ['shorten silences', 2.5, false],
  ])('does so in %s, and says it if ripple is off', async (line, seconds, says) => {
    const editor = await editorOn(paused);
    const { words } = await run(editor, line);
    expect(editor.frames / RATE).toBeCloseTo(seconds, 2);
    expect(words.endsWith('; later audio moved, though ripple is off')).toBe(says);
  });

  it('says nothing of it where no audio follows', async () => {
    const { words } = await run(await editorOn(paused), 'ripple off; goto end; insert silence 1');
    expect(words).not.toContain('ripple');
  });
});
