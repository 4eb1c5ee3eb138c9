import { describe, expect, it, vi } from 'vitest';
import { Announcer, InputMonitor } from '../../src/editor/index.ts';
import { sine, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { hideOtherEditors } from '../support/sound.ts';

hideOtherEditors();

const RATE = 8000;

/** An editor that plays to nobody, and all that it announces. */
async function announcing(samples, line) {
  const editor = await openEditor(writeWav(samples, { rate: RATE, format: 'f32' }));
  editor.frontEnd = { kind: 'speech', keysOf: () => [] };
  editor.service(Announcer);
  const told = [];
  editor.subscribe((notice) => notice?.live && told.push(notice.words));
  await run(editor, `set output none; ${line}`);
  return { editor, told, play: async (more) => (await run(editor, more)).finished };
}

function spiked(seconds, spikes) {
  const samples = sine(seconds * RATE, 200, RATE, 0.05);
  for (const [second, height] of Object.entries(spikes)) samples[Math.round(second * RATE)] = height;
  return samples;
}

describe('playback', REAL_TIME, () => {
  const MARKED = 'set announce words; goto 0.2; marker add one; select 0.4 0.6; marker add two; select none';

  it('names what it passes, in either direction, but not what it starts on or jumps over', async () => {
    const { told, play } = await announcing(spiked(1.2, {}), `${MARKED}; mark in 0.7; goto 0.2`);
    await play('play');
    expect(told.splice(0).join(', ')).toBe('two, End of two, Selection start');
    await play('goto 0; play; goto 0.65');
    expect(told.splice(0)).toEqual(['Selection start']);
    await play('goto 0.5; shuttle backwards');
    expect(told.join(', ')).toBe('two, one');
  });

  it('confirms a marker at once, and does not then announce it', async () => {
    const { editor, told } = await announcing(spiked(60, {}), 'set announce words; play');
    expect(await run(editor, 'marker add')).toMatchObject({ words: 'Added Marker 1', live: true });
    const { here } = editor;
    await vi.waitUntil(() => editor.here > here + RATE / 10, 20_000);
    expect(told).toEqual([]);
  });

  it('tells of a peak over the threshold once, and of none under it', async () => {
    const { told, play } = await announcing(spiked(1, { 0.1: 0.4, 0.5: 0.6, 0.52: -0.8 }), 'set peak-watcher -6');
    await play('play');
    expect(told).toEqual([expect.stringMatching(/^Peak minus 1.9 dB at 0.[5-9] seconds$/)]);
  });
});

it('the level tone is 440 Hz at -24 dB and rises an octave in 12 dB, while the input is monitored', async () => {
  const { editor } = await announcing(spiked(1, {}), 'set level-tone on');
  const beep = vi.spyOn(editor.playback, 'beep').mockReturnValue(undefined);
  const now = vi.spyOn(performance, 'now');
  const comesIn = (levelDb, atMs) => {
    now.mockReturnValue(atMs);
    editor.meters = { source: 'in', channels: [{ peak: 10 ** (levelDb / 20) }] };
    editor.changed();
  };
  comesIn(-3, 1000);
  editor.service(InputMonitor).meter = {};
  for (const [index, levelDb] of [-24, -3, -12, -3, -90].entries()) comesIn(levelDb, 2000 + 150 * index);
  now.mockRestore();
  expect(beep.mock.calls.map(([hertz]) => Math.round(hertz))).toEqual([440, 880, 110]);
});

describe('gain reduction', () => {
  // A steady -6 dB for a second, and then -30 dB.
  const STEPS = Float64Array.from({ length: 2 * RATE }, (_, i) => (i % 2 ? 1 : -1) * 10 ** (i < RATE ? -0.3 : -1.5));

  it.each([
    ['compress -18 --ratio 4 --knee 0 --attack 0 --makeup 5', 9],
    ['limit -10 --gain 3', 7],
    ['compress -3 --knee 0 --makeup 5', 0],
  ])('in a preview of %s is %i dB', async (effect, mostDb) => {
    const { editor } = await announcing(STEPS, `preview ${effect}`);
    expect((await run(editor, 'preview reduction')).data.mostDb).toBeCloseTo(mostDb, 1);
  });

  it('is refused once the project has changed', async () => {
    const { editor } = await announcing(STEPS, 'preview compress; gain -3');
    await expect(run(editor, 'preview reduction')).rejects.toThrow('changed since the preview');
  });
});

describe('next and previous peak', () => {
  const SPIKES = { 0: 0.9, 1: 0.5, 1.1: -0.8, 2: 0.3, 3: 0.95 };
  const visits = async (editor, line) => {
    const seconds = [];
    while (await run(editor, line).catch(() => false)) seconds.push(editor.place.cursor / RATE);
    return seconds;
  };

  it('go to the top of each burst near the highest, or over a level', async () => {
    const { editor } = await announcing(spiked(4, SPIKES), 'goto 0');
    expect(await visits(editor, 'next peak')).toEqual([1.1, 3]);
    await run(editor, 'goto end');
    expect(await visits(editor, 'previous peak --threshold -12')).toEqual([3, 2, 1.1, 0]);
    expect((await run(editor, 'set peak-watcher -12; goto 1.05; next peak')).words).toBe(
      'Peak minus 1.9 dB at 1.1 seconds',
    );
    expect(await visits(editor, 'next peak')).toEqual([2, 3]);
  });

  it('find none in silence', async () => {
    const { editor } = await announcing(new Float64Array(RATE), 'goto 0');
    await expect(run(editor, 'next peak')).rejects.toThrow('No later peak');
  });
});

it.skipIf(lacks('ffmpeg'))('the loudest passage and the loudness now are those that ffmpeg logs', async () => {
  // The low tone has the higher peak and RMS, and is the quieter to the ear.
  const [low, high] = [sine(48_000 * 9, 30, 48_000, 0.5), sine(48_000 * 9, 2000, 48_000, 0.3)];
  const swell = (second) => Math.max(0, 1 - Math.abs(second - 6.5) / 2);
  const path = writeWav(
    low.map((sample, i) => (i < 4 * 48_000 ? sample : high[i] * swell(i / 48_000))),
    { rate: 48_000 },
  );
  const filter = 'ebur128=metadata=1,ametadata=print:file=-';
  const log = String(output('ffmpeg', '-v', 'error', '-i', path, '-af', filter, '-f', 'null', '-'));
  const [momentary, shortTerm] = ['M', 'S'].map((key) =>
    [...log.matchAll(new RegExp(`r128.${key}=(\\S+)`, 'g'))].map(([, lufs]) => Number(lufs)),
  );
  const editor = await openEditor(path);
  const { data } = await run(editor, 'goto 7; loudness now');
  expect([data.momentaryLufs, data.shortTermLufs]).toEqual([
    expect.closeTo(momentary[69], 1),
    expect.closeTo(shortTerm[69], 1),
  ]);
  const most = Math.max(...shortTerm);
  expect((await run(editor, 'loudest passage')).data.loudnessLufs).toBeCloseTo(most, 1);
  expect([editor.range, shortTerm.indexOf(most)]).toEqual([{ from: 5 * 48_000, to: 8 * 48_000 }, 79]);
});
