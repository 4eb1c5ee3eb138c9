// What the peaks are checked against: a plain loop over a plain array.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { closeAudioFile, openAudioFile } from '../../src/formats/index.ts';
import { CLIPPED, FIELDS, MAX, MIN, SQUARES, SUM } from '../../src/peaks/index.ts';
import { scratchFolder } from '../support/audio.ts';

/** A recording that is closed when the test ends. */
export function opened(path, options = {}) {
  const file = openAudioFile(path, options);
  onTestFinished(() => closeAudioFile(file));
  return file;
}

export function rawFile(bytes) {
  const path = join(scratchFolder(), 'take.raw');
  writeFileSync(path, bytes);
  return path;
}

export function bruteSummary(samples, channels, from, to, format) {
  const top = format[0] === 'f' ? 1 : 1 - 2 ** (1 - Math.min(24, Number(format.slice(1))));
  return Array.from({ length: channels }, (_, channel) => {
    const own = { min: Infinity, max: -Infinity, sum: 0, squares: 0, clipped: 0, frames: to - from };
    for (let frame = from; frame < to; frame++) {
      const sample = samples[frame * channels + channel];
      own.min = Math.min(own.min, sample);
      own.max = Math.max(own.max, sample);
      own.sum += sample;
      own.squares += sample * sample;
      if (sample >= top || sample <= -1) own.clipped++;
    }
    return own;
  });
}

/** Extremes must be the same as float32, and sums as near as float32 allows. */
export function expectSummary(summary, expected) {
  const single = (value) => Math.fround(value) + 0;
  expected.forEach(({ min, max, sum, squares, clipped, frames }, channel) => {
    const own = summary.subarray(channel * FIELDS);
    expect([own[MIN], own[MAX], own[CLIPPED]].map(single)).toEqual([min, max, clipped].map(single));
    expect(Math.abs(own[SUM] - sum)).toBeLessThanOrEqual(1e-6 * Math.sqrt(squares * frames));
    expect(Math.abs(own[SQUARES] - squares)).toBeLessThanOrEqual(1e-5 * squares);
  });
}
