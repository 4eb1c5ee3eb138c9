import { describe, expect, it, vi } from 'vitest';
import { mixProject } from '../../src/render/index.ts';
import { drawPlot } from '../../src/tui/canvas/graph.ts';
import { Grid, textOf } from '../../src/tui/canvas/grid.ts';
import { decibels, rms, sine, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { DOWN, ESCAPE, LEFT, mount, RIGHT, UP } from '../support/mount.tsx';
import { narrated } from '../support/narrated.ts';

const CLEAR = '\x15';
const TONE_RMS = 0.5 * Math.SQRT1_2;

/** Lists the level of each audition, in place of playing it. */
function auditionsOf(editor) {
  const levelsDb = [];
  editor.playback.audition = (project, range) => {
    const mix = new Float64Array(8000);
    mixProject(project, range.from, mix);
    levelsDb.push(Math.round(decibels(rms(mix) / TONE_RMS)) + 0);
    return new Promise(() => {});
  };
  return levelsDb;
}

describe('a form', () => {
  it('adjusts and applies an effect, and starts from those values the next time', async () => {
    const { editor, press, until } = await mount();
    expect(press(':gain\r')).toMatch(/▶ level/);
    expect(press(`-6\r${LEFT}${LEFT}`)).toMatch(/▶ level +-8/);
    press('\r');
    await until('unsaved');
    expect(decibels(rms(samplesOf(editor)) / TONE_RMS)).toBeCloseTo(-8, 2);
    expect(press(':gain\r')).toMatch(/▶ level +-8/);
  });

  it('refuses a value out of range with the range, and keeps the old one', async () => {
    const { press } = await mount();
    expect(press(':lowpass\r500\r9k\r')).toMatch(/▶ \w+ +500 .*below 4000 Hz/s);
  });

  it('steps a frequency through round numbers, and back to where it was', async () => {
    const { press } = await mount();
    expect(press(`:notch\r${LEFT}${LEFT}`)).toMatch(/frequency +800 /);
    expect(press(RIGHT.repeat(4))).toMatch(/frequency +1\.25k /);
    expect(press(`300-3k\r${LEFT}`)).toMatch(/frequency +280-2\.8k /);
  });

  it('shows the default of a field that is emptied', async () => {
    const { press } = await mount();
    expect(press(`:notch\r${DOWN}5\re${CLEAR}\r`)).toMatch(/▶ q +0\.7071/);
  });

  it('previews, follows a change, and bypasses', async () => {
    const { editor, press } = await mount();
    const levelsDb = auditionsOf(editor);
    for (const [index, keys] of [':gain\r ', LEFT, 'b', 'b'].entries()) {
      press(keys);
      await vi.waitUntil(() => levelsDb.length > index, 20_000);
    }
    expect(levelsDb).toEqual([-6, -7, 0, -7]);
  });

  it('does not play a preview that was still being made when it closed', async () => {
    const { editor, press } = await mount();
    const levelsDb = auditionsOf(editor);
    press(`:gain\r ${ESCAPE}`);
    await run(editor, 'invert');
    expect(levelsDb).toEqual([]);
  });

  it('has no preview of an outside program', async () => {
    const { press } = await mount();
    expect(press(':pipe\r b')).not.toMatch(/previewing|bypass/);
  });
});

describe('a curve in a form', () => {
  const editing = (points) => `:gain curve\re:${CLEAR}${points}\r`;

  it('is edited with the keys of envelopes', async () => {
    const { editor, press, until } = await mount();
    expect(press(`${editing('0%=0 100%=0')}Gd${'h'.repeat(25)}${DOWN.repeat(25)}`)).toContain('0%=0 50%=50% ');
    press(`${ESCAPE}\r`);
    await until('unsaved');
    expect(decibels(rms(samplesOf(editor).slice(-8000)) / TONE_RMS)).toBeCloseTo(-6.02, 1);
  });

  it('reads every way of typing a point as the effect does, and keeps the spelling of what stays', async () => {
    const { press } = await mount();
    expect(press(`${editing('end-1=-inf 2500ms=-6dB')}n`)).toContain('50.1% at 25%, point 1 of 2');
    expect(press('n')).toContain('0% at 90%, point 2 of 2');
    expect(press(UP)).toContain('2500ms=-6dB end-1=2% ');
    expect(press('NL')).toContain('26%=-6dB end-1=2% ');
  });

  it('stops the cursor on each point, also on both of a step, and keeps them in order', async () => {
    const { press } = await mount();
    expect(press(`${editing('3%=0 3%=-inf')}ll`)).toContain('100% at 3%, point 1 of 2');
    expect(press('L')).toContain('100% at 3%, point 1 of 2');
    expect(press('lL')).toContain('0% at 4%, point 2 of 2');
  });

  it.each([
    ['0=loud', 'loud is not a level'],
    ['11s=0', 'a point lies from 0% to 100%'],
    ['', 'at least one point'],
  ])('refuses the points "%s", and keeps the old ones', async (points, cause) => {
    const { press } = await mount();
    expect(press(editing(points))).toMatch(new RegExp(`▶ points +0%=100% 100%=25% .*${cause}`, 's'));
  });

  it('keeps its last point', async () => {
    const { press } = await mount();
    expect(press(':gain curve\redGd')).toMatch(/▶ points +100%=25% .*at least one point/s);
  });

  it('switches its shape, and is previewed as it is edited', async () => {
    const { editor, press } = await mount();
    const levelsDb = auditionsOf(editor);
    expect(press(`${editing('0%=50%')}s `)).toMatch(/previewing.*shape +spline/s);
    await vi.waitUntil(() => levelsDb.length > 0, 20_000);
    press(UP.repeat(25));
    await vi.waitUntil(() => levelsDb.length > 1, 20_000);
    expect(levelsDb).toEqual([-6, 0]);
  });
});

describe('a form in screen-reader mode', () => {
  /** What is said last after a command and some keys. */
  async function saidAfter(line, keys) {
    const { controller, press } = await narrated();
    controller.run(line);
    return press(keys);
  }

  it.each([
    ['gain', '', 'gain form. level minus 6dB, 1 of 2, a change of level'],
    ['notch', '1 0 0 - 2 0 0 enter', 'frequency 100 to 200'],
    ['fourier curve', '', 'fourier curve form. 3 points, 1 of 6, e edits the curve'],
    ['fourier curve', 'e n j', 'minus 1 dB at 1 kHz, point 2 of 3'],
    ['gain curve', "e '", '2 points. 100% at 0%, 25% at 100%'],
  ])('of %s, after the keys "%s", says: %s', async (line, keys, words) => {
    expect(await saidAfter(line, keys)).toBe(words);
  });
});

describe('a plot', () => {
  /** For each labelled row of its picture, how many cells the line passes through. */
  async function cellsByLabel(line, rows) {
    const { plot } = await run(await openEditor(writeWav(sine(8000, 440, 8000))), line);
    const grid = new Grid(80, rows);
    drawPlot(grid, {}, { left: 0, top: 0, columns: 80, rows }, plot);
    const lines = [...grid.codes].map(textOf).join('').match(/.{80}/g);
    const labelled = lines.filter((line) => line.includes('dB'));
    return new Map(labelled.map((line) => [Number.parseInt(line, 10), line.replace(/[^⠁-⣿]/g, '').length]));
  }

  it.each([6, 11, 16])('runs along a line that is labelled 0 dB, in %i rows', async (rows) => {
    expect((await cellsByLabel('response highpass 30', rows)).get(0)).toBeGreaterThan(40);
  });

  it('reaches the label of its gain, and no higher', async () => {
    const cells = await cellsByLabel('response peaking 1k 3', 16);
    expect([cells.get(6), cells.get(3) > 0]).toEqual([0, true]);
  });

  it('of a spectrum starts at its peak, and reaches down to the noise', async () => {
    const labels = [...(await cellsByLabel('spectrum', 16)).keys()];
    expect([Math.max(...labels) <= 0, Math.min(...labels) <= -96]).toEqual([true, true]);
  });

  it('shows the depth of notches that are narrower than a dot', async () => {
    expect((await cellsByLabel('response dehum 400 --harmonics 3', 16)).get(-48)).toBe(3);
  });
});
