import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { assign, FAMILIES, isNamed, paramsOf, valuesOf } from '../../../src/commands/index.ts';
import { biquad, createCascade } from '../../../src/dsp/filters/index.ts';
import { itemsOf } from '../../../src/project/index.ts';
import { mixProject } from '../../../src/render/index.ts';
import { eachRun } from '../../../src/sequence/index.ts';
import { difference, FORMATS, noise, readWav, scratchFolder, writeWav } from '../../support/audio.ts';
import { CLI, openEditor, run, samplesOf } from '../../support/editor.ts';
import { output } from '../../support/programs.ts';
import { nullDb, peak } from '../../support/signal.ts';
import { editorOn, mixAfter, RATE } from './support.ts';

function leavesOf(editor) {
  const leaves = [];
  for (const { sequence } of itemsOf(editor.track.clips))
    eachRun(sequence.root, 0, Infinity, (leaf) => leaves.push(leaf));
  return leaves;
}

const blockFiles = (editor) => readdirSync(editor.work.blockFolder()).filter((name) => name.endsWith('.wav'));

describe('an effect', () => {
  it('changes the selection alone, in one undo step, and deselects', async () => {
    const samples = noise(2 * 5 * RATE, 's16');
    const editor = await editorOn(samples, { format: 's16', channels: 2 });
    expect((await run(editor, 'select 1 3; gain 50%')).words).toBe('Gain -6 dB, 2 seconds');
    expect(samplesOf(editor)).toEqual(samples.map((x, i) => (i >= 2 * RATE && i < 6 * RATE ? x / 2 : x)));
    expect(editor.range).toBeUndefined();
    await run(editor, 'undo');
    expect(samplesOf(editor)).toEqual(samples);
  });

  it('acts on every selected track, whatever its channels, and on no other', async () => {
    const editor = await openEditor(
      [1, 5, 2].map((channels) => writeWav(new Float64Array(800 * channels).fill(0.125), { channels })),
    );
    editor.move({ otherTracks: [1] });
    await run(editor, 'invert');
    expect([...samplesOf(editor).subarray(-5)]).toEqual([-0.125, -0.125, -0.125, -0.125, -0.125]);
  });

  it.each(FORMATS)('loses no bit of %s in a reverse and an invert', async (format) => {
    const samples = noise(2 * 40_001, format);
    const expected = samples.map((_, i) => -samples[samples.length - 2 - i + 2 * (i % 2)]);
    expect(difference(await mixAfter('reverse; invert', samples, { format, channels: 2 }), expected)).toBe(0);
  });

  it('keeps what goes over full scale, and says so', async () => {
    const samples = noise(1000, 's16');
    const editor = await editorOn(samples, { format: 's16' });
    expect((await run(editor, 'gain 400%')).warning).toMatch(/^Peaks reach \+12 dB/);
    expect((await run(editor, 'gain 25%')).warning).toBeUndefined();
    expect(samplesOf(editor)).toEqual(samples);
  });

  it('that stores its result writes few blocks, and reads a damaged part of one as silence', async () => {
    const editor = await editorOn(noise(150 * RATE, 'f32', 1, 0.5));
    const saved = join(scratchFolder(), 'piped.trimbin');
    await run(editor, `pipe cat; save ${saved}`);
    const [{ source }, ...others] = leavesOf(editor);
    expect([source.frames, others]).toEqual([150 * RATE, []]);
    const [whole, bytes] = [samplesOf(editor), readFileSync(source.path)];
    expect(Number(output('soxi', '-s', source.path))).toBe(whole.length);
    bytes[source.dataOffsetBytes + 4 * 100 * RATE] ^= 1;
    await editor.close();
    writeFileSync(source.path, bytes);
    const again = await openEditor(saved);
    const heard = samplesOf(again);
    expect(difference(heard.subarray(0, 90 * RATE), whole.subarray(0, 90 * RATE))).toBe(0);
    expect(peak(heard.subarray(100 * RATE, 100 * RATE + 10))).toBe(0);
    expect((await run(again, 'project info')).warning).toMatch(/damaged/);
  });

  it('gives the samples of one pass over many tiles', async () => {
    const second = noise(2 * 70_001, 's16', 1, 0.5);
    const editor = await editorOn(second, { format: 's16', channels: 2 });
    await run(editor, `${'select all; copy; goto end; paste;'.repeat(5)}`);
    const before = samplesOf(editor);
    await run(editor, 'highpass 20 --q 3');
    const expected = createCascade(2, [biquad('highpass', { centre: 20 / RATE, q: 3 })]).push(before);
    expect(nullDb(samplesOf(editor), expected)).toBeLessThan(-140);
  });

  it.each(['s16', 's24', 'f32'])('gives the same samples from %s on a machine without WebAssembly', async (format) => {
    const samples = noise(3 * 12_001, format);
    if (format === 'f32') samples.set([Number.NaN, Number.POSITIVE_INFINITY], 100);
    const path = writeWav(samples, { format, channels: 3 });
    const [editor, out] = [await openEditor(path), `${path}.out.wav`];
    const line = 'lowpass 1k; normalize';
    await run(editor, line);
    output(process.execPath, '--jitless', CLI, 'edit', path, '-e', `${line}; export ${out} --format f32`);
    expect(difference(readWav(out).samples, samplesOf(editor).map(Math.fround))).toBe(0);
  });

  it('stores no block for silence', async () => {
    const editor = await editorOn(new Float64Array(100_000));
    await run(editor, 'pitch 2');
    expect([editor.frames, blockFiles(editor)]).toEqual([100_000, []]);
  });

  it('shows progress, and when cancelled leaves the project and the disk as they were', async () => {
    const editor = await editorOn(noise(100));
    await run(editor, 'generate pink 10h');
    const { project } = editor;
    const generating = run(editor, 'stretch 120');
    await vi.waitUntil(() => editor.job?.share > 0 && blockFiles(editor).length > 0, { timeout: 20_000, interval: 5 });
    editor.job.cancel();
    await expect(generating).rejects.toThrow('Cancelled');
    expect(editor.project).toBe(project);
    await vi.waitUntil(() => blockFiles(editor).length === 0, 20_000);
  });

  it('is repeated on another selection, with its curve fitted to that', async () => {
    const out = await mixAfter(
      'select 0 4smp; gain curve 0%=0% 100%=100%; select 4smp 6smp; repeat',
      new Float64Array(7).fill(1),
    );
    expect([...out]).toEqual([0, 0.25, 0.5, 0.75, 0, 0.5, 1]);
  });

  it.each([
    ['lowpass 4k', 'below 4000 Hz'],
    ['bandpass 3k-300', 'low edge must be under'],
    ['notch 100 --q 0', 'from 0.01 to 1000'],
    ['peaking 100 -inf', 'from -60 to 60 dB'],
    ['highpass 0.0000001', 'would not be stable'],
    ['chebyshev lowpass 1k --poles 5', 'even number of poles from 2 to 20'],
    ['chebyshev lowpass 1k --ripple 30', 'from 0% to 29%'],
    ['fourier lowpass 1k --size 1000', 'power of two from 64 to 65536'],
    ['fourier lowpass 1k --overlap 1', 'needs 2 to 32'],
    ['fourier bandstop 2k 1k', 'must be over 2 kHz'],
    ['gain curve', 'at least one point'],
    ['gain curve 50%', 'is not a point'],
    ['gain curve 120%=0', 'from 0% to 100%'],
    ['stretch 1.5', 'from 5 to 2000'],
    ['select 0 1smp; stretch 10', 'less than one sample'],
    ['pitch 40', 'from -36 to 36'],
    ['limit --lookahead 2', 'from 0 to 0.5 seconds'],
    ['loudnorm 23', 'from -69 to 0 LUFS'],
    ['loudnorm -23', 'at least 0.4 seconds'],
    ['resample 44.1', 'from 1000 to 768000 Hz'],
    ['generate sine 0', 'at least one sample'],
    ['generate sine 1 --freq 5k', 'below 4000 Hz'],
    ['denoise', 'no noise sample'],
    ['select 0 9smp; noise sample', 'too short'],
    ['repeat', 'No effect'],
    ['preview cut', 'not an effect'],
  ])('refuses %s, and says what is allowed', async (line, allowed) => {
    const editor = await editorOn(noise(800));
    await expect(run(editor, line)).rejects.toThrow(allowed);
    expect(editor.work.history.index).toBe(0);
  });
});

describe('a form', () => {
  const withForms = FAMILIES.filter(({ name }) => /effects$|^Generate/.test(name)).flatMap(({ commands }) =>
    commands.filter(({ form }) => form),
  );

  /** An editor whose auditions are listed, and not played. */
  async function listening(samples) {
    const editor = await editorOn(samples);
    const heard = [];
    editor.playback.audition = (project, range) => {
      const mix = new Float64Array(range.to - range.from);
      mixProject(project, range.from, mix);
      heard.push({ range, mix });
      return new Promise(() => {});
    };
    return [editor, heard];
  }

  it.each(withForms.map((command) => [command.name, command]))(
    'of %s previews with its first values',
    async (_, command) => {
      const [editor, heard] = await listening(noise(RATE, 'f32', 1, 0.5));
      if (command.name === 'denoise') await run(editor, 'select all; noise sample');
      const words = paramsOf(command).flatMap(([, param]) =>
        isNamed(param) ? [] : { text: param.fallback ?? param.type.choices()[0] },
      );
      const values = valuesOf(command, assign(command, words), editor);
      expect(command.form.plot?.(editor, values).decibelsAt(1100) ?? 0).toBeLessThan(3.01);
      await command.form.preview(editor, values, false);
      expect(peak(heard[0].mix)).toBeGreaterThan(0.01);
      expect(editor.work.history.index).toBe(0);
    },
  );

  it('previews a short stretch from the cursor, as the whole effect will make it, and can bypass it', async () => {
    const samples = noise(20 * RATE, 'f32');
    const [editor, heard] = await listening(samples);
    await run(editor, 'goto 5; preview fade-in; preview bypass; fade-in');
    expect(heard[0].range).toEqual({ from: 5 * RATE, to: 11 * RATE });
    expect(heard.map(({ mix }) => mix)).toEqual(
      [samplesOf(editor), samples].map((all) => all.subarray(5 * RATE, 11 * RATE)),
    );
  });

  it('plays only the latest preview, takes no job, and stores nothing', async () => {
    const [editor, heard] = await listening(new Float64Array(RATE).fill(0.5));
    const previews = ['10%', '20%', '50%'].map((level) => run(editor, `preview gain ${level}`));
    expect(editor.job).toBeUndefined();
    await Promise.all(previews);
    expect(heard.map(({ mix }) => mix[0])).toEqual([0.25]);
    expect(blockFiles(editor)).toEqual([]);
  });

  it('keeps the blocks of a preview that is stored only until it ends', async () => {
    const [editor] = await listening(noise(RATE, 'f32'));
    await run(editor, 'preview pitch 2');
    expect(blockFiles(editor).length).toBe(1);
    await run(editor, 'preview stop');
    await vi.waitUntil(() => blockFiles(editor).length === 0, 20_000);
  });

  it('shows how far a slow preview has come, until it plays', async () => {
    const [editor, heard] = await listening(noise(RATE, 'f32'));
    const shown = [];
    editor.subscribe(() => shown.push(...editor.badges.values()));
    let nowMs = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (nowMs += 2000));
    await run(editor, 'preview pitch 2').finally(() => clock.mockRestore());
    expect([shown.at(-1), editor.badges.size, heard.length]).toEqual(['making preview 100%', 0, 1]);
  });

  it('has a plot that response also puts into words', async () => {
    const { plot, list } = await run(await editorOn(noise(10)), 'response peaking 1k -6');
    expect(plot.decibelsAt(1000)).toBeCloseTo(-6, 9);
    expect(list.rows).toContainEqual({ text: '1 kHz\t-6 dB' });
  });
});
