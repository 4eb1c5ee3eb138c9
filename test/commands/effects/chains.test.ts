import { describe, expect, it } from 'vitest';
import { difference, noise, readWav, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { nullDb } from '../../support/signal.ts';
import { editorOn, exported, mixAfter, RATE } from './support.ts';

const samples = noise(3 * RATE, 'f32', 1, 0.8);

describe.each(['chain', 'master'])('%s', (verb) => {
  it('sounds as its effects do when applied in order, is exported, and can be changed and undone', async () => {
    const editor = await editorOn(samples);
    const steps = [
      ['add highpass 300', 'highpass 300'],
      ['add compress -30 --ratio 4', 'highpass 300; compress -30 --ratio 4'],
      ['edit 2 --ratio 8', 'highpass 300; compress -30 --ratio 8'],
      ['move 2 1', 'compress -30 --ratio 8; highpass 300'],
      ['bypass 2', 'compress -30 --ratio 8'],
      ['bypass 2', 'compress -30 --ratio 8; highpass 300'],
      ['edit 1 --defaults --ratio 2', 'compress --ratio 2; highpass 300'],
      ['remove 1', 'highpass 300'],
      ['apply', 'highpass 300'],
    ];
    for (const [line, applied] of steps) {
      await run(editor, `${verb} ${line}`);
      expect(nullDb(readWav(await exported(editor)).samples, await mixAfter(applied, samples)), line).toBeLessThan(
        -120,
      );
    }
    expect((await run(editor, `${verb} list`)).words).toMatch(/^No effects/);
    await run(editor, `undo ${steps.length}`);
    expect([difference(samplesOf(editor), samples), editor.work.store.written]).toEqual([0, 0]);
  });

  it('keeps its sound when it is applied over fades, overlaps and several tracks', async () => {
    const editor = await openEditor(
      [samples, noise(4 * RATE, 'f32', 2, 0.5)].map((audio) => writeWav(audio, { format: 'f32' })),
    );
    await run(
      editor,
      `set splice-fade 30ms; select 1 1.5; delete; track gain -3; track pan 0.5; chain add fourier lowpass 2k`,
    );
    await run(editor, `${verb} add limit -12; ${verb} add lowpass 400`);
    const live = samplesOf(editor);
    await run(editor, `${verb} apply`);
    expect(nullDb(samplesOf(editor), live)).toBeLessThan(-120);
  });

  it.each([
    ['add normalize', 'must measure'],
    ['add stretch', 'changes the length'],
    ['add fade-in', 'stretch of time'],
    ['add pitch 2', 'must be stored'],
    ['add compress --release 10', 'remembers too long'],
    ['add gain -3 --channel 2', 'no channel 2'],
    ['remove 1', 'has no effects'],
    ['apply', 'no effect to apply'],
  ])('refuses %s, with the reason', async (line, reason) => {
    await expect(run(await editorOn(samples), `${verb} ${line}`)).rejects.toThrow(reason);
  });

  it('refuses a level that a compressor in it would take back, and reaches one through a filter', async () => {
    const editor = await editorOn(samples.map((x) => x ** 5));
    await run(editor, `${verb} add compress -40 --ratio 20`);
    const { project } = editor;
    for (const line of ['loudnorm -8', 'loudnorm -14 --true-peak -1', 'normalize --rms'])
      await expect(run(editor, line)).rejects.toThrow(/live compress .*apply its chain first/);
    expect(editor.project).toBe(project);
    await run(editor, `${verb} remove 1; ${verb} add lowpass 2k`);
    const { words, warning } = await run(editor, 'loudnorm -13 --true-peak -1');
    expect([words, warning]).toEqual([expect.stringMatching(/^Loudness -13 LUFS.*by limiting/), undefined]);
  });

  it('keeps the noise sample of a denoise whose values are changed', async () => {
    const editor = await editorOn(samples.map((x, i) => (i < RATE ? x / 30 : x)));
    await run(editor, `select 0 1; noise sample; ${verb} add denoise 6; select 2 3; noise sample; ${verb} edit 1 12`);
    const edited = samplesOf(editor);
    await run(editor, `${verb} remove 1; select 0 1; noise sample; ${verb} add denoise 12`);
    expect(difference(edited, samplesOf(editor))).toBe(0);
  });

  it('keeps its frequencies through a change of rate, which is refused if they cannot be kept', async () => {
    const live = await mixAfter(`${verb} add lowpass 1k; resample 16000`, samples);
    expect(nullDb(live, await mixAfter('resample 16000; lowpass 1k', samples))).toBeLessThan(-120);
    await expect(mixAfter(`${verb} add lowpass 3k; resample 4000`, samples)).rejects.toThrow('Apply or remove lowpass');
  });
});

it("a track's chain comes before its gain, and the master's after", async () => {
  const before = await mixAfter('track gain -20; chain add limit -6', samples);
  expect(nullDb(before, await mixAfter('limit -6; gain -20', samples))).toBeLessThan(-120);
  const after = await mixAfter('track gain -20; master add limit -6', samples);
  expect(nullDb(after, await mixAfter('gain -20', samples))).toBeLessThan(-120);
});

it('loudnorm reaches its target through a chain, and the track is said to have one', async () => {
  const editor = await editorOn(samples);
  expect(await run(editor, 'chain add compress -30; loudnorm -30')).toMatchObject({
    words: expect.stringMatching(/^Loudness -30 LUFS/),
    warning: expect.stringContaining('changes what the live compress does'),
  });
  expect((await run(editor, 'track')).words).toMatch(/with 1 effect/);
});

describe('the one channel of a mono track, named in a chain,', () => {
  it('is listed and heard as all channels once the track is stereo, also after a change', async () => {
    const editor = await editorOn(samples);
    const { words } = await run(editor, 'chain add gain -6 --channel 1');
    expect(words).not.toContain('channel');
    const stereo = writeWav(samples, { format: 'f32', rate: RATE, channels: 2 });
    await run(editor, `append ${stereo}; chain edit 1 50%`);
    const halved = samples.map((sample) => sample / 2);
    expect(nullDb(samplesOf(editor).subarray(-samples.length), halved)).toBeLessThan(-120);
  });
});

describe('a live denoise', () => {
  it.each([
    ['chain add denoise', undefined],
    ['master add denoise', undefined],
    ['track gain 12; chain add denoise; chain add gain 12', undefined],
    ['chain add gain 12; chain add denoise; chain move 2 1', undefined],
    [
      'chain add gain 12; chain add denoise',
      'taken without gain. If that changes the noise, put denoise first, with chain move 2 1',
    ],
    ['chain add denoise; chain add gain 12; chain move 2 1', 'taken without gain'],
    ['track gain 12; master add denoise', 'does not fit the mix'],
    ['chain add gain 12; master add denoise', 'does not fit the mix'],
  ])('says whether it hears the noise as it was sampled, after %s', async (line, warned) => {
    const { warning } = await run(await editorOn(samples), `select 0 1; noise sample; ${line}`);
    expect(warning).toEqual(warned && expect.stringContaining(warned));
  });
});
