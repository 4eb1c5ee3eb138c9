import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { itemsOf } from '../../src/project/index.ts';
import { rawFile } from '../peaks/brute.ts';
import { chunk, fmtChunk, noise, pcmBytes, riff, scratchFolder, seeded, sine, writeWav } from '../support/audio.ts';
import { openEditor, run, trimbin } from '../support/editor.ts';

const RATE = 8000;

/** Ten seconds of tone: silent from 2 to 3, with a dropout at 5, clipping at 7, and a quiet end from 8. */
function take(options = {}) {
  const samples = Float64Array.from({ length: 10 * RATE }, (_, i) => {
    const second = Math.floor(i / RATE);
    return (second === 2 ? 0.001 : second >= 8 ? 0.05 : 0.5) * Math.cos((i * Math.PI) / 4 + 0.5);
  });
  return writeWav(samples.fill(0, 5 * RATE, 5 * RATE + 80).fill(-1, 7 * RATE, 7 * RATE + 3), options);
}

const said = async (editor, line) => (await run(editor, line)).words;

describe('going to what is in a recording', () => {
  it.each([
    ['next silence', 'Silence at 0:02.000, 1 second'],
    ['next sound', 'Sound at 0:03.000, 7 seconds'],
    ['next dropout', 'Dropout at 0:05.000, 10 milliseconds'],
    ['next clipping', 'Clipping at 0:07.000, 3 samples'],
    ['goto 4; next silence --threshold -20', 'Silence at 0:08.000, 2 seconds'],
    ['set silence-length 5ms; goto end; previous silence', 'Silence at 0:05.000, 10 milliseconds'],
    ['goto 3; previous sound', 'Sound at 0:00.000, 2 seconds'],
    ['loudest', 'Loudest at 0:07.000, 0 dB'],
    ['select 1 4; cut; goto 0; next clipping', 'Clipping at 0:04.000, 3 samples'],
  ])('%s says: %s', async (line, words) => {
    const editor = await openEditor(take());
    expect(await said(editor, line)).toBe(words);
    expect(words).toContain(editor.words.time(editor.place.cursor));
  });

  it('stays put, and says what was looked for, when there is no more', async () => {
    const editor = await openEditor(take());
    await expect(run(editor, 'goto 2; next silence')).rejects.toThrow('No later silence, below -40 dB for 0.3 seconds');
    expect(editor.place.cursor).toBe(2 * RATE);
  });

  it('takes a silence that an edit made for a silence, and not for a dropout', async () => {
    const editor = await openEditor(take());
    expect(await said(editor, 'select 3.5 9; silence; find dropout')).toBe('No dropout');
    expect(await said(editor, 'goto 6; select silence')).toBe('Selected silence, 5.5 seconds, 0:03.500 to 0:09.000');
  });

  it('names the channel of a dropout that is not in all', async () => {
    const samples = new Float64Array(2 * RATE).map((_, i) => (i % 2 && i > 4000 && i < 4400 ? 0 : 0.25));
    const editor = await openEditor(writeWav(samples, { channels: 2 }));
    expect(await said(editor, 'next dropout')).toBe('Dropout at 0:00.250, 25 milliseconds, channel 2');
  });

  it('lists findings in rows that go there, and marks them once, in one step', async () => {
    const editor = await openEditor(take());
    const { words, list } = await run(editor, 'find sound');
    expect([words, ...list.rows.map(({ text }) => text)]).toEqual([
      '2 sounds, 9 seconds in all',
      '0:00.000\t2 seconds',
      '0:03.000\t7 seconds',
    ]);
    expect(await said(editor, list.rows[1].run)).toBe('0:03.000');
    expect(await said(editor, 'find sound --mark; find sound --mark')).toBe('Already marked, 2 sounds');
    expect(itemsOf(editor.project.markers)[1]).toEqual({ position: 3 * RATE, frames: 7 * RATE, name: 'Sound 2' });
    await run(editor, 'undo');
    expect(editor.project.markers).toBeUndefined();
  });
});

describe('clipping below full scale', () => {
  const rate = 48000;
  /** A chord that swells past full scale once a second. */
  const swelling = Float64Array.from(
    { length: 3 * rate },
    (_, i) => 0.8 * Math.sin((Math.PI * i) / rate) ** 2 * (Math.sin(i / 30) + Math.sin(i / 47)),
  );
  const clipped = swelling.map((sample) => Math.max(-1, Math.min(1, sample)));
  const placesIn = async (editor, line = 'where') =>
    (await run(editor, `${line}; select none; find clipping`)).data.rows;

  it.each(['gain -6', 'select 0.9 2; gain -20', 'invert; gain -1'])('is found where it was before %s', async (line) => {
    const editor = await openEditor(writeWav(clipped, { rate, format: 'f32' }));
    const before = await placesIn(editor);
    expect(before).toHaveLength(3);
    expect(await placesIn(editor, line)).toEqual(before);
    expect((await run(editor, 'goto 1; next clipping')).data).toEqual(before[1]);
  });

  it('is found under dither, in one channel beside a louder one', async () => {
    const random = seeded(3);
    const dithered = (sample) => Math.round(sample * 32768 + random() - random()) / 32768;
    const stereo = Float64Array.from({ length: 6 * rate }, (_, i) =>
      dithered(i % 2 ? 0.3 * clipped[i >> 1] : 0.5 * swelling[i >> 1]),
    );
    expect(await placesIn(await openEditor(writeWav(stereo, { rate, channels: 2 })))).toHaveLength(3);
  });

  it.each([
    ['round peaks', (i) => 0.5 * swelling[i]],
    ['a low, quiet tone whose peaks repeat a sample', (i) => 0.02 * Math.sin(i / 300)],
    ['a square wave', (i) => (i % 200 < 100 ? 0.5 : -0.5)],
  ])('is not found in %s', async (_, sampleAt) => {
    const samples = swelling.map((_, i) => Math.round(32768 * sampleAt(i)) / 32768);
    expect(await placesIn(await openEditor(writeWav(samples, { rate })))).toEqual([]);
  });
});

describe('a threshold of auto', () => {
  /** Tone in the odd seconds of seven, over steady noise, with a tick in the middle of each pause. */
  function noisy(floor) {
    const random = seeded(5);
    const gaussian = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    const samples = Float64Array.from({ length: 7 * 8000 }, (_, i) => {
      const sound = Math.floor(i / 8000) % 2 ? 0.5 * Math.cos((i * Math.PI) / 8) : i % 8000 === 4000 ? 0.4 : 0;
      return sound + floor * gaussian();
    });
    return openEditor(writeWav(samples, { rate: 8000, format: 'f32' }));
  }

  it.each([0.0001, 0.004, 0.015])('finds the pauses, ticks and all, over noise of %s', async (floor) => {
    const editor = await noisy(floor);
    const { rows } = (await run(editor, 'find silence --threshold auto')).data;
    expect(rows.map(({ start, end }) => [start / 8000, end / 8000])).toEqual([
      [0, 1],
      [2, 3],
      [4, 5],
      [6, 7],
    ]);
    await run(editor, 'set silence-level auto; goto 1.5; next sound');
    expect(editor.place.cursor).toBe(3 * 8000);
    await run(editor, 'shorten silences --threshold auto --padding 0');
    expect(editor.frames).toBe(3 * 8000);
  });

  it.each(['find silence', 'next silence', 'select silence', 'shorten silences', 'split silences'])(
    'is named when %s finds none',
    async (line) => {
      const words = await said(await noisy(0.015), line).catch(({ message }) => message);
      expect(words).toMatch(/^No .*Try --threshold auto$/);
    },
  );
});

describe('clicks', () => {
  /** Three seconds of a loud low tone in stereo, with what `spoil` does to it. */
  function tone(spoil) {
    const samples = Float64Array.from({ length: 6 * 48000 }, (_, i) => 0.8 * Math.sin((i >> 1) / 40));
    spoil(samples);
    return openEditor(writeWav(samples, { channels: 2, rate: 48000, format: 's24' }));
  }

  it('are found far below the level of the sound, at their very frames, and marked', async () => {
    const editor = await tone((samples) => {
      samples[2 * 24_000 + 1] += 0.01;
      // A block of samples that a recorder lost, in both channels.
      samples.copyWithin(2 * 100_000, 2 * 100_064);
    });
    const { list } = await run(editor, 'select 0 2.5; find click');
    expect(list.rows.map(({ text }) => text)).toEqual([
      '0:00.500\t-40 dB\tchannel 2',
      expect.stringMatching(/^0:02.083\t\S+ dB$/),
    ]);
    await run(editor, 'goto 0; next click; next click; previous click');
    expect(editor.place.cursor).toBe(24_000);
    await run(editor, 'find click --mark');
    expect(itemsOf(editor.project.markers)[0]).toEqual({ position: 24_000, frames: 0, name: 'Click 1' });
  });

  it('are found in twos and threes that lie 5 to 24 ms apart', async () => {
    const frames = Array.from({ length: 20 }, (_, row) =>
      Array.from({ length: 2 + (row % 2) }, (_, click) => 4000 + 6700 * row + 48 * (5 + row) * click),
    ).flat();
    const editor = await tone((samples) => {
      for (const [order, frame] of frames.entries()) samples[2 * frame] += order % 3 ? 0.1 : -0.02;
    });
    expect((await run(editor, 'find click')).data.rows.map(({ start }) => start)).toEqual(frames);
  });

  it.each([
    ['the pulses of a buzz', (samples) => samples.set(samples.map((sample, i) => sample + (i % 1600 === 0 ? 0.1 : 0)))],
    ['a burst of noise', (samples) => samples.set(noise(9600, 's24'), 48_000)],
    ['a tick below the threshold', (samples) => samples.fill(0).fill(0.005, 48_000, 48_001)],
  ])('are not %s', async (_, spoil) => {
    expect(await said(await tone(spoil), 'find click')).toBe('No click, above -40 dB');
  });
});

describe('a search of a long recording that has not been scanned', () => {
  const tone = pcmBytes(sine(100 * RATE, 1000, RATE), 's16');
  const bytes = riff(fmtChunk(), chunk('data', Buffer.concat([...Array(40).fill(tone), Buffer.alloc(2 * RATE), tone])));

  it.each([
    ['', true],
    ['--cache-memory 0 --cache-disk 0', false],
    ['config', false],
  ])('gives the same answer with the limits %j', (limits, cached) => {
    const home = scratchFolder();
    mkdirSync(join(home, 'trimbin'));
    if (limits === 'config')
      writeFileSync(join(home, 'trimbin', 'config.toml'), 'cache-disk = 0\ncache-memory = "1 KiB"\n');
    const env = { ...process.env, XDG_CACHE_HOME: home, XDG_CONFIG_HOME: home };
    const flags = limits.startsWith('-') ? limits.split(' ') : [];
    const result = trimbin(['edit', rawFile(bytes), ...flags, '-e', 'next silence; peak'], { env });
    expect(result).toMatchObject({ stderr: '', stdout: 'Silence at 1:06:40.000, 1 second\nPeak -6 dB, no clipping\n' });
    expect(existsSync(join(home, 'trimbin', 'peaks'))).toBe(cached);
  });

  it('is a job that can be cancelled', async () => {
    const editor = await openEditor(rawFile(bytes));
    editor.subscribe(() => editor.job?.cancel());
    await expect(run(editor, 'next silence')).rejects.toThrow('Cancelled');
    expect([editor.place.cursor, editor.job]).toEqual([0, undefined]);
  });
});

describe('measuring', () => {
  it.each([
    ['peak', 'Peak 0 dB, 3 samples clipped'],
    ['select 0 1; stats', 'Peak -6.4 dB, RMS -9 dB, DC 0.000%, no clipping, in 1 second'],
    ['goto 9; level', 'Peak -26.4 dB, RMS -29 dB'],
    ['select 0 2; loudness', expect.stringMatching(/^Loudness -9.\d LUFS, range 0.0 LU, true peak -6.0 dBTP$/)],
    ['track gain -10; select 0 2; loudness --mix', expect.stringMatching(/^Loudness -19.\d LUFS.*-16.0 dBTP$/)],
    ['track gain -10; select 0 2; peak', 'Peak -6.4 dB, no clipping, before envelope and gain'],
  ])('%s says: %s', async (line, words) => expect(await said(await openEditor(take()), line)).toEqual(words));

  it('speaks a minus sign as a word', async () => {
    const editor = await openEditor(take());
    editor.frontEnd = { kind: 'speech', keysOf: () => [] };
    expect(await said(editor, 'select 0 2; loudness')).toMatch(/^Loudness minus [^-]*$/);
  });

  it('finds the tones of a chord, between bins, and plots them', async () => {
    const hum = sine(3 * RATE, 50.3, RATE, 0.01);
    const editor = await openEditor(writeWav(sine(3 * RATE, 440, RATE).map((sample, i) => sample + hum[i])));
    const { words, list, plot } = await run(editor, 'spectrum');
    expect(words).toMatch(/^Strongest 440 Hz, -6 dB, then 50\.\d+ Hz$/);
    expect(list.rows.map(({ text }) => text.split('\t').slice(1))).toEqual([
      ['-6 dB', 'near A4'],
      ['-40 dB', 'near G1'],
    ]);
    expect([plot.decibelsAt(445) > -8, plot.decibelsAt(2000) < -90, plot.toHz]).toEqual([true, true, 4000]);
  });

  it('outlines a recording in rows that cover it', async () => {
    const { words, list } = await run(await openEditor(take()), 'describe');
    expect(words).toMatch(/^10 seconds in 4 parts, .*3 samples clipped, steady 1 kHz tone at/);
    expect(list.rows.map(({ text }) => text.split('\t').slice(0, 2).join(' '))).toEqual([
      '0:00.000 Very loud sound',
      '0:02.000 Silence',
      '0:03.000 Very loud sound',
      '0:06.500 Loud sound',
    ]);
  });

  it('keeps the outline of a thousand pauses to a screenful', async () => {
    const samples = new Float64Array(400_000).map((_, i) => (i % 400 < 200 ? 2 ** -(Math.floor(i / 9000) % 6) : 0));
    const { list } = await run(await openEditor(writeWav(samples, { rate: 400 })), 'describe');
    expect(list.rows.length).toBeGreaterThan(8);
    expect(list.rows.length).toBeLessThanOrEqual(27);
  });

  it.each(['stats', 'peak', 'loudest', 'loudness', 'spectrum', 'describe', 'find sound'])(
    '%s refuses an empty track',
    async (line) => {
      await expect(run(await openEditor([]), line)).rejects.toThrow('Track 1 is empty');
    },
  );

  it('warns once of NaN', () => {
    const path = writeWav(sine(RATE, 440, RATE).fill(Number.NaN, 9, 12), { format: 'f32' });
    expect(trimbin(['edit', path, '-e', 'peak; peak']).stderr).toBe(
      `trimbin: ${path}: 3 samples are NaN or infinite; taken as silence\n`,
    );
  });
});

describe('the time of day', () => {
  const night = () => openEditor(take({ path: join(scratchFolder(), 'owl_20240131_235955.wav') }));

  it('is gone to, across midnight and after a head trim', async () => {
    const editor = await night();
    expect(await said(editor, 'goto clock 11:59:57.5pm')).toBe('23:59:57.500, 0:02.500 from the start');
    expect(await said(editor, 'select 0 2; cut; goto clock 0:00:01')).toBe(
      '00:00:01 on day 2, 0:04.000 from the start',
    );
    await expect(run(editor, 'goto clock 12:00')).rejects.toThrow('runs from 23:59:57 to 00:00:05 on day 2');
    await expect(run(editor, 'goto clock 24:61')).rejects.toThrow('not a time of day');
  });

  it('goes on the ruler only if it is known', async () => {
    const editor = await night();
    expect([await said(editor, 'ruler'), editor.place.view.timeOfDay]).toEqual(['Time of day, from 23:59:55', true]);
    expect([await said(editor, 'ruler'), editor.place.view.timeOfDay]).toEqual(['Elapsed time', false]);
    await expect(run(await openEditor(take()), 'ruler clock')).rejects.toThrow('No time of day');
  });
});
