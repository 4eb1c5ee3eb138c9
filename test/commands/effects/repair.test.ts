import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { mixProject } from '../../../src/render/index.ts';
import { decibels, difference, rms, scratchFolder, sine, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { added, gaussian, joined, scaled, siSdr, snr, voice, withClicks } from '../../support/voice.ts';

const RATE = 16000;
const pause = (seconds) => new Float64Array(seconds * RATE);
const part = (samples, from, to) => samples.subarray(Math.round(from * RATE), Math.round(to * RATE));
const levelDb = (samples, from, to) => decibels(rms(part(samples, from, to)));
const open = (samples, channels = 1) => openEditor(writeWav(samples, { format: 'f64', rate: RATE, channels }));
async function mixAfter(line, samples) {
  const editor = await open(samples);
  await run(editor, line);
  return samplesOf(editor);
}
const changedPlaces = (a, b) => [...a.keys()].filter((at) => a[at] !== b[at]);

const speech = added(voice(3, RATE), gaussian(3 * RATE, 0.001));
const chord = added(
  ...[220, 277, 331, 1109].map((hz) => Float64Array.from(sine(RATE, hz, RATE, 0.1))),
  gaussian(RATE, 0.001),
);

describe('declick', () => {
  it('mends clicks, and changes no sample away from them', async () => {
    const { damaged, places } = withClicks(speech, 3000);
    const out = await mixAfter('declick', damaged);
    expect(snr(speech, out)).toBeGreaterThan(snr(speech, damaged) + 15);
    expect(changedPlaces(damaged, out).filter((at) => !places.some((click) => Math.abs(at - click) < 40))).toEqual([]);
  });

  it('mends clicks in audio whose top band is empty, as that of a decoded MP3 is', async () => {
    const clean = await mixAfter('resample 48k', scaled(added(chord, gaussian(RATE, 0.02)), 0.5));
    const { damaged } = withClicks(clean, 9000);
    const editor = await openEditor(writeWav(damaged, { format: 'f32', rate: 48000 }));
    await run(editor, 'declick');
    expect(snr(clean, samplesOf(editor))).toBeGreaterThan(snr(clean, damaged) + 20);
  });

  it('leaves clean audio exact, also where it starts and stops dead', async () => {
    const clean = joined(chord, pause(0.2), speech);
    expect(changedPlaces(clean, await mixAfter('declick', clean))).toEqual([]);
  });

  it('replaces all of a short selection and nothing else', async () => {
    const damaged = chord.slice().fill(0, 8000, 8160);
    const out = await mixAfter('select 0.5 0.51; declick', damaged);
    expect(changedPlaces(damaged, out)).toEqual(Array.from({ length: 160 }, (_, i) => 8000 + i));
    expect(snr(part(chord, 0.5, 0.51), part(out, 0.5, 0.51))).toBeGreaterThan(20);
  });
});

describe('declip', () => {
  it.each([1, 0.1])('rebuilds unequal flat tops that were then scaled by %d, and nothing else', async (gain) => {
    const truth = scaled(chord, gain);
    const clipped = truth.map((sample) => Math.max(-0.2 * gain, Math.min(0.25 * gain, sample)));
    const out = await mixAfter('declip', clipped);
    expect(snr(truth, out)).toBeGreaterThan(snr(truth, clipped) + 12);
    expect(
      changedPlaces(clipped, out).filter((at) => clipped[at] < 0.248 * gain && clipped[at] > -0.198 * gain),
    ).toEqual([]);
  });

  it('leaves round crests exact', async () => {
    const clean = joined(speech, sine(RATE, 50, RATE, 0.5)).map((sample) => Math.round(sample * 32768) / 32768);
    expect(changedPlaces(clean, await mixAfter('declip', clean))).toEqual([]);
  });
});

describe('gate', () => {
  const take = added(joined(pause(1), scaled(chord, 0.1), pause(1)), gaussian(3 * RATE, 0.0005));

  it('finds its threshold, turns the pauses down by its range, and passes the sound whole', async () => {
    const out = await mixAfter('gate', take);
    for (const [from, to] of [
      [0, 0.9],
      [2.4, 3],
    ])
      expect(levelDb(out, from, to) - levelDb(take, from, to)).toBeCloseTo(-24, 0);
    expect(difference(part(out, 1, 2), part(take, 1, 2))).toBe(0);
  });

  it('expands by its ratio', async () => {
    const tone = Float64Array.from(sine(RATE, 1000, RATE, Math.SQRT2 / 100));
    expect(levelDb(await mixAfter('gate -34 --ratio 2', tone), 0.5, 0.9)).toBeCloseTo(-46, 1);
  });
});

it('deess turns an s down, and leaves a vowel', async () => {
  const hiss = added(...[5500, 6300, 7100].map((hz) => Float64Array.from(sine(RATE, hz, RATE, 0.1))));
  const take = joined(added(chord, scaled(hiss, 0.1)), hiss);
  const out = await mixAfter('deess', take);
  expect(difference(part(out, 0.1, 0.9), part(take, 0.1, 0.9))).toBeLessThan(1e-9);
  expect(levelDb(out, 1.1, 1.9) - levelDb(take, 1.1, 1.9)).toBeCloseTo(-8, 0);
});

describe('denoise', () => {
  const talk = joined(pause(1), voice(5, RATE));

  it('speech follows noise that swells, with no sample', async () => {
    const noisy = added(
      talk,
      gaussian(talk.length, 0.04).map((sample, at) => sample * (1 + 0.8 * Math.sin((1.5 * at) / RATE))),
    );
    expect(siSdr(talk, await mixAfter('denoise speech', noisy))).toBeGreaterThan(siSdr(talk, noisy) + 5);
  });

  it('speech leaves clean speech nearly alone', async () => {
    expect(snr(talk, await mixAfter('denoise speech', talk))).toBeGreaterThan(25);
  });

  it('keeps its sample, and that of the room, through undo and a save', async () => {
    const [editor, path] = [await open(added(talk, gaussian(talk.length, 0.01))), join(scratchFolder(), 'a.trimbin')];
    await run(editor, `save '${path}'; gain 0; select 0 1; noise sample; select 0 1; room sample; undo; save`);
    const line = 'denoise; select 2 3; room fill';
    await run(editor, line);
    const expected = samplesOf(editor);
    await editor.close();
    const again = await openEditor(path, { fresh: true });
    await run(again, `select none; ${line}`);
    expect(samplesOf(again)).toEqual(expected);
  });
});

describe('room fill', () => {
  const hum = (frames) => Float64Array.from(sine(frames, 100.3, RATE, 0.004));
  const room = (frames) =>
    added(
      gaussian(frames, 0.001).map((sample, at, all) => sample + (all[at - 1] ?? 0)),
      hum(frames),
    );
  const take = added(room(8 * RATE), joined(pause(2), voice(6, RATE)));
  const slope = (samples) => samples.slice(1).map((sample, at) => sample - samples[at]);

  it('has the level, colour and steady hum of the sample, never repeats, and changes nothing else', async () => {
    const out = await mixAfter('select 0 1; room sample; select 1.5 7.5; room fill', take);
    expect(changedPlaces(take, out).filter((at) => at < 1.5 * RATE || at >= 7.5 * RATE)).toEqual([]);
    for (let from = 1.6; from < 7.2; from += 0.25) {
      expect(Math.abs(levelDb(out, from, from + 0.25) - levelDb(take, 0, 1))).toBeLessThan(0.6);
    }
    const [made, sampled] = [slope(part(out, 2, 7)), slope(part(take, 0, 1))];
    expect(Math.abs(decibels(rms(made) / rms(sampled)))).toBeLessThan(0.4);
    const piece = made.subarray(0, 400);
    let likest = 0;
    for (let lag = 50; lag < made.length - 400; lag++) {
      let sum = 0;
      for (let i = 0; i < 400; i++) sum += piece[i] * made[lag + i];
      likest = Math.max(likest, sum / 400);
    }
    expect(likest / rms(sampled) ** 2).toBeLessThan(0.4);
  });

  it('finds a pause by itself, fills the gap at the cursor with no step or dip, and inserts a length', async () => {
    const editor = await open(take);
    await run(editor, 'room sample; ripple off; select 1 1.5; delete; goto 1.2; room fill');
    const out = samplesOf(editor);
    for (const join of [1, 1.5]) expect(out[join * RATE]).toBeCloseTo(out[join * RATE - 1], 3);
    await run(editor, 'goto end; room fill 3s');
    expect(editor.frames).toBe(11 * RATE);
    await expect(run(editor, 'goto 3; room fill')).rejects.toThrow(/no gap at the cursor/);
  });

  it('keeps two channels as alike as they were', async () => {
    const stereo = Float64Array.from({ length: 4 * RATE }, (_, at) => take[at >> 1] * (at % 2 ? 0.5 : 1));
    const editor = await open(stereo, 2);
    await run(editor, 'select 0 1; room sample; select 1 2; room fill');
    const [left, right] = [0, 1].map((channel) => samplesOf(editor).filter((_, at) => at % 2 === channel));
    expect(snr(right, scaled(left, 0.5))).toBeGreaterThan(40);
  });
});

it.each(['declick', 'declip', 'gate -35', 'deess --threshold -70', 'denoise speech'])(
  '%s sounds the same in a chain, and from wherever it is read',
  async (line) => {
    const talk = added(voice(9, RATE), gaussian(9 * RATE, 0.004));
    const take = withClicks(
      talk.map((sample) => Math.min(sample, 0.3)),
      30_000,
    ).damaged;
    const whole = await mixAfter(line, take);
    const editor = await open(take);
    await run(editor, `chain add ${line}`);
    const [from, late] = [Math.round(7.3 * RATE), new Float64Array(RATE)];
    mixProject(editor.project, from, late);
    expect(difference(whole, take)).toBeGreaterThan(1e-4);
    expect(difference(late, whole.subarray(from, from + RATE))).toBeLessThan(1e-6);
  },
);

it('normalize --rms brings the RMS to a level, or to -20 dB', async () => {
  expect(decibels(rms(await mixAfter('normalize --rms -26', speech)))).toBeCloseTo(-26, 6);
  expect(decibels(rms(await mixAfter('normalize --rms', speech)))).toBeCloseTo(-20, 6);
});
