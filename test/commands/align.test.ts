import { describe, expect, it } from 'vitest';
import { createResampler } from '../../src/dsp/resample/index.ts';
import { gainAt, itemAt, itemsOf } from '../../src/project/index.ts';
import { writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { added, gaussian, joined, scaled, snr, voice } from '../support/voice.ts';

const RATE = 8000;
const event = voice(20, RATE);
const heard = (samples, seed) => added(samples, gaussian(samples.length, 0.01, seed));
const open = (...rows) => openEditor(rows.map((row) => writeWav(row, { format: 'f32', rate: RATE })));
const starts = ({ project }) => project.tracks.map(({ clips }) => itemAt(clips, 0).position);

describe('align', () => {
  it('moves a later recording with an echo and noise of its own to the sample, with its envelope', async () => {
    const part = event.subarray(43_217, 130_000);
    const editor = await open(
      heard(event, 1),
      heard(added(scaled(part, 0.4), joined(new Float64Array(171), scaled(part, 0.2))), 2),
    );
    const { words, warning, data } = await run(editor, 'track 2; envelope add 1s -6; align');
    expect(starts(editor)).toEqual([0, 43_217]);
    expect(itemsOf(editor.track.envelope.points)[0].position).toBe(43_217 + RATE);
    expect([words, warning, data.offset]).toEqual([
      expect.stringMatching(/^Aligned, 5.402 seconds later, sure/),
      undefined,
      43_217,
    ]);
  });

  it('moves the rest and the markers later for a recording that began first, and notices its polarity', async () => {
    const editor = await open(heard(event.subarray(100_001), 1), heard(scaled(event.subarray(0, 140_000), -1), 2));
    expect((await run(editor, 'goto 1s; marker add; track 2; align')).warning).toMatch(/opposite polarity/);
    expect(starts(editor)).toEqual([100_001, 0]);
    expect(itemAt(editor.project.markers, 0).position).toBe(100_001 + RATE);
    await run(editor, 'undo');
    expect(starts(editor)).toEqual([0, 0]);
  });

  it('corrects a clock that runs fast, and without --drift warns of it', async () => {
    const fast = createResampler({ channels: 1, fromRate: RATE, toRate: RATE * 1.0003 }).push(event.slice(20_000));
    const editor = await open(heard(event, 1), heard(fast, 2));
    expect((await run(editor, 'track 2; align')).warning).toMatch(/align --drift corrects/);
    const { words, data } = await run(editor, 'align --drift');
    expect(words).toMatch(/drift of .* corrected/);
    expect(Math.abs(data.driftPpm + 300)).toBeLessThan(4);
    await run(editor, 'track 1; track mute');
    for (const from of [21_000, 145_000]) {
      const [truth, result] = [event, samplesOf(editor)].map((all) => all.subarray(from, from + RATE));
      expect(snr(truth, result)).toBeGreaterThan(8);
    }
  });

  it('refuses unrelated audio, and a track against itself', async () => {
    const editor = await open(heard(event, 1), heard(voice(12, RATE, 77), 2));
    await expect(run(editor, 'align')).rejects.toThrow(/track 1 itself/);
    await expect(run(editor, 'align --to 2')).rejects.toThrow(/No match/);
    expect(starts(editor)).toEqual([0, 0]);
  });
});

describe('envelope duck --under', () => {
  it('is down wherever the other track speaks, through short pauses, and up elsewhere', async () => {
    const pause = (seconds) => new Float64Array(seconds * RATE);
    const talk = joined(
      pause(2),
      voice(2, RATE),
      pause(0.4),
      voice(1, RATE, 2),
      pause(4),
      scaled(voice(1, RATE, 3), 0.4),
      pause(2),
    );
    const editor = await open(gaussian(talk.length, 0.1), added(talk, gaussian(talk.length, 0.002)));
    expect((await run(editor, 'envelope duck -20 --under 2')).words).toMatch(/^Ducked 2 times by -20 dB/);
    const gains = [1, 2.2, 4.2, 5, 7.5, 9.9, 11.5].map((seconds) => gainAt(editor.track.envelope, seconds * RATE));
    expect(gains.map((gain) => Number(gain.toFixed(6)))).toEqual([1, 0.1, 0.1, 0.1, 1, 0.1, 1]);
    await expect(run(editor, 'envelope duck --under 2 --threshold -3')).rejects.toThrow(/never stays above -3 dB/);
  });
});
