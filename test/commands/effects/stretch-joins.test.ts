import { describe, expect, it } from 'vitest';
import { difference, noise, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';

const RATE = 16000;

function tones(...frequenciesHz) {
  const sampleAt = (i) => frequenciesHz.reduce((sum, hz) => sum + 0.3 * Math.sin((2 * Math.PI * hz * i) / RATE), 0);
  return writeWav(
    Float64Array.from({ length: 2 * RATE }, (_, i) => sampleAt(i)),
    { rate: RATE, format: 'f32' },
  );
}

/** The least and the greatest level of one tone, in dB from what it was, through a window of 16 ms. */
function levelsDb(samples, hz) {
  const levels = [];
  for (let from = 0; from + 256 <= samples.length; from += 64) {
    let [re, im] = [0, 0];
    for (let i = 0; i < 256; i++) {
      const weighted = samples[from + i] * Math.sin((Math.PI * i) / 256) ** 2;
      re += weighted * Math.cos((2 * Math.PI * hz * i) / RATE);
      im += weighted * Math.sin((2 * Math.PI * hz * i) / RATE);
    }
    levels.push(20 * Math.log10(Math.hypot(re, im) / 64 / 0.3));
  }
  return [Math.min(...levels), Math.max(...levels)];
}

describe('a steady sound', () => {
  it.each([
    'stretch 20',
    'stretch 77',
    'stretch 101',
    'stretch 150',
    'stretch 333',
    'stretch 130 --mode harmonic',
    'stretch curve',
    'pitch 0.03',
  ])('keeps its level through the joins of %s', async (line) => {
    const chord = [220.3, 873, 3001];
    const editor = await openEditor(tones(...chord));
    await run(editor, `select 0.5013 1.4; ${line.replace('curve', 'curve 0%=80% 100%=170%')}`);
    for (const hz of chord) expect(difference(levelsDb(samplesOf(editor), hz), [0, 0])).toBeLessThan(0.5);
  });

  it.each(['20ms', '60ms'])('has no click where %s of it is stretched', async (length) => {
    const editor = await openEditor(tones(220.3));
    await run(editor, `goto 0.5; select 0.5 +${length}; stretch 170`);
    const samples = samplesOf(editor);
    expect(difference(samples.subarray(1), samples.subarray(0, -1))).toBeLessThan(0.05);
  });
});

describe('two microphones on one source', () => {
  it.each(['stretch 95', 'pitch 2'])('come out of %s on two tracks as they do in two channels', async (line) => {
    const [source, hiss] = [noise(RATE, 'f32', 1, 0.3), noise(RATE, 'f32', 2, 0.02)];
    const microphones = [source, source.map((sample, i) => Math.fround(sample / 2 + hiss[i]))];
    const options = { rate: RATE, format: 'f32' };
    const tracks = await openEditor(microphones.map((samples) => writeWav(samples, options)));
    const woven = Float64Array.from({ length: 2 * RATE }, (_, i) => microphones[i % 2][i >> 1]);
    const channels = await openEditor(writeWav(woven, { ...options, channels: 2 }));
    await run(tracks, `select tracks all; ${line}`);
    await run(channels, line);
    const [mix, stereo] = [samplesOf(tracks), samplesOf(channels)];
    expect(
      difference(
        mix,
        mix.map((_, i) => stereo[2 * i] + stereo[2 * i + 1]),
      ),
    ).toBeLessThan(1e-6);
  });
});
