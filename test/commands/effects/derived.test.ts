import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Survey } from '../../../src/analysis/index.ts';
import { startRecipe } from '../../../src/dsp/effects/index.ts';
import { emptySummary, peakOf, Quality } from '../../../src/peaks/index.ts';
import { itemsOf } from '../../../src/project/index.ts';
import { mixProject, summarizeTrack } from '../../../src/render/index.ts';
import { editManifest } from '../../storage/support.ts';
import { difference, noise, readWav, scratchFolder, seeded, sine } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { lacks, output } from '../../support/programs.ts';
import { channelOf, nullDb, peak, processed } from '../../support/signal.ts';
import { editorOn, mixAfter, RATE } from './support.ts';

/** Noise that swells and fades, so that dynamics have something to follow. */
const swelling = (seconds, channels = 1) =>
  noise(seconds * RATE * channels, 'f32', 3, 0.9).map((x, at) => Math.fround(x * Math.sin(at / channels / 5000) ** 4));

const RECIPES = [
  'gain -3',
  'gain curve 0%=0 100%=-20',
  'fade-in',
  'highpass 20 --q 3',
  'dehum',
  'fourier lowpass 1k',
  'sweep lowpass 0%=200 100%=3k',
  'select 0 1; noise sample; denoise',
  'compress -30',
  'limit -12 --true-peak',
  'varispeed 93',
  'resample 11025',
];

describe('an effect that is a recipe', () => {
  it.each(RECIPES)(
    '%s stores nothing, is one pass to -120 dB, and is the same from wherever it is read',
    async (line) => {
      const samples = swelling(20);
      const [editor, other] = [await editorOn(samples), await editorOn(samples)];
      for (const one of [editor, other]) await run(one, line);
      expect(editor.work.store.written).toBe(0);
      const whole = samplesOf(editor);
      const { recipe } = itemsOf(editor.track.clips)[0].sequence.root.source;
      const continuous = processed(startRecipe(recipe, { channels: 1, sampleRate: RATE }), samples);
      expect(nullDb(whole, continuous)).toBeLessThan(-120);
      const random = seeded(5);
      for (let read = 0; read < 6; read++) {
        const [from, part] = [Math.floor(random() * (whole.length - 700)), new Float64Array(700)];
        mixProject(other.project, from, part);
        expect(difference(part, whole.subarray(from, from + 700))).toBe(0);
      }
    },
  );

  it('on top of others is within -120 dB of each in turn, and its scan agrees with its samples', async () => {
    const lines = ['highpass 60', 'compress -30', 'peaking 1k 6', 'reverse', 'limit -9', 'gain -2'];
    let expected = swelling(40);
    const editor = await editorOn(expected);
    for (const line of lines) expected = await mixAfter(line, expected, { format: 'f64' });
    await run(editor, lines.join(';'));
    const whole = samplesOf(editor);
    expect(nullDb(whole, expected)).toBeLessThan(-120);
    const [library, summary] = [await editor.scanning.finish(), emptySummary(1)];
    const range = { from: 1234, to: 300_000 };
    expect(new Survey(editor.track, library).firstUnscanned(range)).toBeUndefined();
    expect(summarizeTrack(summary, editor.track, range, { library, deadlineMs: Number.POSITIVE_INFINITY })).toBe(
      Quality.Exact,
    );
    expect(peakOf(summary)).toBeCloseTo(peak(whole.subarray(range.from, range.to)), 6);
  });

  it('is instant on a thousand hours, and is read at their end', async () => {
    const editor = await editorOn(noise(10));
    await run(editor, 'select all; generate sine 1000h --freq 1k; highpass 80; compress 0; limit; gain 50%');
    const end = new Float64Array(800);
    mixProject(editor.project, editor.frames - RATE, end);
    expect([peak(end).toFixed(2), editor.work.store.written]).toEqual(['0.25', 0]);
  });

  it('is stored where its lead-in would be too long, and is then one pass too', async () => {
    const samples = swelling(5);
    const editor = await editorOn(samples);
    await run(editor, 'compress -30 --release 10');
    const settings = { thresholdDb: -30, ratio: 3, kneeDb: 6, attackFrames: 80, releaseFrames: 10 * RATE, makeup: 1 };
    const continuous = processed(
      startRecipe({ effect: 'compress', version: 1, settings }, { channels: 1, sampleRate: RATE }),
      samples,
    );
    expect(editor.work.store.written).toBe(1);
    expect(nullDb(samplesOf(editor), continuous)).toBeLessThan(-120);
  });

  it('is stored where hundreds of short ones overlap, whose lead-ins would multiply, and sounds as each made it', async () => {
    const [expected, random] = [swelling(1), seeded(1)];
    const editor = await editorOn(expected.slice());
    await run(editor, 'lowpass 3k');
    const { recipe } = itemsOf(editor.track.clips)[0].sequence.root.source;
    await run(editor, 'undo');
    for (let edit = 0; edit < 300; edit++) {
      const from = Math.floor(random() * (RATE - 400));
      await run(editor, `select ${from}smp ${from + 400}smp; lowpass 3k`);
      const filter = startRecipe(recipe, { channels: 1, sampleRate: RATE });
      expected.set(processed(filter, expected.slice(0, from + 400)).subarray(from), from);
    }
    expect(editor.work.store.written).toBeGreaterThan(0);
    expect(nullDb(samplesOf(editor), expected)).toBeLessThan(-100);
  });

  it('starts warm on a selection, and with splice-fade blends in and out within it', async () => {
    const tone = sine(3 * RATE, 5, RATE).map(Math.fround);
    expect(nullDb(await mixAfter('select 1.03 2.03; lowpass 3900', tone), tone)).toBeLessThan(-80);
    const out = await mixAfter('set splice-fade 10ms; select 1 2; gain 50%', new Float64Array(3 * RATE).fill(0.5));
    const steps = out.subarray(1).map((x, at) => Math.abs(x - out[at]));
    expect([out[RATE - 1], out[RATE + 80], out[2 * RATE - 81], out[2 * RATE]]).toEqual([0.5, 0.25, 0.25, 0.5]);
    expect(peak(steps)).toBeLessThan(0.25 / 79);
  });

  it.each(['lowpass 500', 'compress -40', 'reverse', 'pitch 3', 'normalize'])(
    '%s acts on one channel as on a mono track',
    async (line) => {
      const samples = swelling(1, 2);
      const out = await mixAfter(`select 0.2 0.9; ${line} --channel 2`, samples, { channels: 2 });
      expect(difference(channelOf(out, 2, 0), channelOf(samples, 2, 0))).toBe(0);
      expect(difference(channelOf(out, 2, 1), channelOf(samples, 2, 1))).toBeGreaterThan(0.01);
      if (line !== 'pitch 3')
        expect(
          nullDb(channelOf(out, 2, 1), await mixAfter(`select 0.2 0.9; ${line}`, channelOf(samples, 2, 1))),
        ).toBeLessThan(-120);
    },
  );

  it.each(['highpass 20', 'lowpass 1k; gain 2', 'resample 16000', 'reverse'])(
    '%s lets a cut under it be crossfaded',
    async (line) => {
      const out = await mixAfter(
        `select 2.001 3.0035; delete; ${line}; select 1.9 2.1; crossfade 20ms`,
        sine(5 * RATE, 110, RATE, 0.25).map(Math.fround),
      );
      const inner = out.subarray(RATE / 2, -RATE / 2);
      expect(peak(inner.subarray(1).map((x, at) => x - inner[at])) / peak(inner)).toBeLessThan(0.12);
    },
  );

  it.each([
    'highpass 80',
    'limit -20',
    'chain add lowpass 300; chain apply',
    'select 1 2; gain -6',
    'select 2 3; lowpass 500',
  ])('%s after a cut leaves one seam, with all the audio beyond it', async (line) => {
    const editor = await editorOn(noise(6 * RATE, 's16', 1, 0.5));
    const { words, warning } = await run(editor, `select 2 3; delete; ${line}; select 1.8 2.2; crossfade`);
    expect([words, warning, itemsOf(editor.track.clips).length]).toEqual([
      expect.stringMatching(/^Crossfade (400 milliseconds|0.4 seconds)/),
      undefined,
      2,
    ]);
  });

  it('comes back from a save, and from the edit list alone, where a bad recipe is named', async () => {
    const editor = await editorOn(swelling(3, 2), { channels: 2 });
    const [saved, listed] = ['a', 'b'].map((name) => join(scratchFolder(), `${name}.trimbin`));
    await run(
      editor,
      `set splice-fade 5ms; select 1 1.2; delete; compress; select 0.5 2; highpass 200; chain add limit -9; master add lowpass 2k; save ${saved}`,
    );
    const whole = samplesOf(editor);
    editor.close();
    cpSync(saved, listed, { recursive: true });
    editManifest(listed, (manifest) => Object.assign(manifest, { history: [] }));
    for (const path of [saved, listed])
      expect(difference(samplesOf(await openEditor(path, { readOnly: true })), whole)).toBe(0);
    editManifest(listed, ({ edit }) => Object.assign(edit.recipes[0], { settings: {} }));
    await expect(openEditor(listed)).rejects.toThrow(/settings of a \w+ recipe are not valid/);
    editManifest(listed, ({ edit }) => Object.assign(edit.recipes[0], { version: 99 }));
    await expect(openEditor(listed)).rejects.toThrow(/does not know version 99/);
  });

  it.skipIf(lacks('sox'))('is plain audio in collect --render, which sox alone puts together', async () => {
    const editor = await editorOn(noise(6 * RATE, 's16', 1, 0.4), { format: 's16' });
    const copy = join(scratchFolder(), 'plain.trimbin');
    await run(editor, `select 1 2; highpass 300; select 4 5; reverse; collect ${copy} --render`);
    const text = readFileSync(join(copy, 'project.json'), 'utf8');
    expect([/recipe|derived/.test(text), editor.work.projectPath, readdirSync(join(copy, 'sources')).length]).toEqual([
      false,
      undefined,
      1,
    ]);
    const runs = JSON.parse(text).edit.tracks[0].clips[0].runs.map(
      ({ block, source, startFrame, frames }) =>
        `|sox ${join(copy, block ? 'blocks' : 'sources', block ?? source)} -p trim ${startFrame}s ${frames}s`,
    );
    output('sox', ...runs, '-e', 'float', '-b', '32', `${copy}.wav`);
    expect(nullDb(readWav(`${copy}.wav`).samples, samplesOf(editor))).toBeLessThan(-120);
    await run(editor, `chain add compress; master add highpass 90; collect ${copy} --render --force`);
    expect(nullDb(samplesOf(await openEditor(copy)), samplesOf(editor))).toBeLessThan(-120);
  });
});
