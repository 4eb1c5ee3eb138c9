import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { decibels, noise, scratchFolder, sine, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { lacks, output } from '../../support/programs.ts';
import { interleaved, middle, nullDb, pitchOf } from '../../support/signal.ts';
import { editorOn, exported, mixAfter, RATE } from './support.ts';

describe.skipIf(lacks('sox'))('beside sox', () => {
  it.each([
    ['lowpass 1.5k', 'lowpass 1500 0.7071q'],
    ['highpass 80', 'highpass 80 0.7071q'],
    ['highpass 20Hz --q 4', 'highpass 20 4q'],
    ['bandpass 1k --q 2', 'bandpass 1000 2q'],
    ['bandpass 500-2k', 'bandpass 1000 2o'],
    ['notch 50 --q 30', 'bandreject 50 30q'],
    ['peaking 3k -9', 'equalizer 3000 0.7071q -9'],
    ['peaking 2k..8k 6dB', 'equalizer 4000 2o 6'],
    ['lowshelf 200 6 --q 1.2', 'bass 6 200 1.2q'],
    ['highshelf 5k -12', 'treble -12 5000 0.7071q'],
    ['gain 50%', 'vol 0.5'],
    ['fade-in', 'fade t 0.5'],
    ['reverse', 'reverse'],
  ])('%s nulls against %s', async (command, peer) => {
    const path = writeWav(noise(3 * 22050, 's24', 1, 0.2), { format: 's24', channels: 3, rate: 44100 });
    const editor = await openEditor(path);
    await run(editor, command);
    const expected = new Float64Array(
      Uint8Array.from(output('sox', path, '-t', 'f64', '-', ...peer.split(' '))).buffer,
    );
    expect(nullDb(samplesOf(editor), expected)).toBeLessThan(-120);
  });

  it('pipes the selection through it, and takes its length, rate and channels as they come', async () => {
    const tone = sine(2 * RATE, 400, RATE).map(Math.fround);
    const editor = await editorOn(interleaved(tone, tone), { channels: 2 });
    await run(editor, 'select 1 2; pipe sox -V1 - -t wav -r 11025 -c 1 - speed 2');
    const samples = samplesOf(editor);
    expect(Math.abs(editor.frames - 1.5 * RATE)).toBeLessThanOrEqual(1);
    expect(samples.subarray(0, 2 * RATE)).toEqual(interleaved(tone, tone).subarray(0, 2 * RATE));
    expect(pitchOf(middle(samples.subarray(2 * RATE).filter((_, i) => i % 2)), RATE)).toBeCloseTo(800, 0);
  });
});

describe.skipIf(lacks('ffmpeg'))('loudnorm, as ffmpeg measures it', () => {
  /** Bursts like speech, a quieter passage, and a floor that the gain lifts across the meter's gate. */
  function programme(channels, scale = 1) {
    const levels = [0.05, 0.03, 0.003, 0.05, 0.004, 0.0002, 0.0002, 0.0002];
    return noise(8 * 48000 * channels, 'f64').map((x, i) => {
      const seconds = i / channels / 48000;
      return scale * levels[Math.floor(seconds)] * x ** 3 * (1 + Math.sin(20 * seconds));
    });
  }

  async function measured(editor) {
    const filter = 'ebur128=peak=true:metadata=1,ametadata=print:file=-';
    const text = output(
      'ffmpeg',
      '-v',
      'error',
      '-i',
      await exported(editor),
      '-af',
      filter,
      '-f',
      'null',
      '-',
    ).toString();
    const last = (key) => Number([...text.matchAll(new RegExp(`r128\\.${key}=(.*)`, 'g'))].at(-1)[1]);
    return { lufs: last('I'), peakDb: decibels(last('true_peak')) };
  }

  it.each([
    ['mono', 1, 1, ''],
    ['stereo with a track gain and an envelope', 2, 1, 'track gain -5; envelope add 0 0; envelope add 4 -9;'],
    ['audio that is all under the gate', 2, 0.005, ''],
  ])('brings %s within 0.1 LU', async (_, channels, scale, before) => {
    const editor = await editorOn(programme(channels, scale), { channels, rate: 48000 });
    await run(editor, `${before} loudnorm -23`);
    expect(Math.abs((await measured(editor)).lufs + 23)).toBeLessThan(0.1);
  });

  it('reaches the target under a true-peak ceiling, for the mix of two tracks', async () => {
    const samples = programme(2).map((x, i) => (i < 2 ? 0 : x));
    const editor = await openEditor(
      [1, 0.5].map((scale) =>
        writeWav(
          samples.map((x) => scale * x),
          { format: 'f32', channels: 2, rate: 48000 },
        ),
      ),
    );
    editor.move({ otherTracks: [1] });
    expect((await run(editor, 'loudnorm -14 --true-peak -4')).words).toContain('by limiting');
    const { lufs, peakDb } = await measured(editor);
    expect(Math.abs(lufs + 14)).toBeLessThan(0.1);
    expect(peakDb).toBeLessThan(-3.9);
  });
});

describe('an outside program', () => {
  const samples = noise(4000, 'f32');
  const leftovers = () =>
    readdirSync(join(process.env.XDG_CACHE_HOME, 'trimbin')).filter((name) => name.startsWith('pipe'));

  it.each(['pipe cat', 'pipe cp {in} {out}', 'pipe cat {in}'])('gets and gives every bit in %s', async (line) => {
    expect(await mixAfter(line, samples)).toEqual(samples);
    expect(leftovers()).toEqual([]);
  });

  it.each([
    ['pipe no-such-program-at-all', /^Cannot run no-such-program-at-all: no such program$/],
    ['pipe cat "$HOME; *"', /^cat failed: cat: .*\$HOME; \*/],
    ['pipe true', /^true wrote no audio$/],
    ['pipe echo some words that are no audio', /^What echo wrote: /],
  ])('changes nothing when %s fails', async (line, message) => {
    const editor = await editorOn(samples);
    await expect(run(editor, line)).rejects.toThrow(message);
    expect([editor.work.history.index, leftovers()]).toEqual([0, []]);
  });

  it('is ended by a cancel', async () => {
    const [editor, mark] = [await editorOn(samples), join(scratchFolder(), 'pid')];
    const piping = run(editor, `pipe sh -c 'echo $$ > ${mark}.new; mv ${mark}.new ${mark}; exec sleep 600'`);
    await vi.waitUntil(() => existsSync(mark), 20_000);
    editor.job.cancel();
    await expect(piping).rejects.toThrow('Cancelled');
    expect(spawnSync('sh', ['-c', 'kill -0 "$0"', readFileSync(mark, 'utf8').trim()]).status).not.toBe(0);
    expect(leftovers()).toEqual([]);
  });
});
