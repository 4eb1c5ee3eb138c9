import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ExtremesReader } from '../../src/peaks/whole-file/index.ts';
import { opened } from '../peaks/brute.ts';
import { FORMATS, noise, readWav, writeWav } from '../support/audio.ts';
import { trimbin } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

/** The 16-bit samples that audiowaveform works on. */
function shortsOf(samples, format) {
  const short = (sample) =>
    format[0] === 'f' ? Math.trunc(Math.fround(Math.fround(sample) * 32767)) : Math.floor(sample * 32768);
  return Int16Array.from(samples, (sample) => Math.max(-32768, Math.min(32767, short(sample))));
}

/** Its arithmetic: the mean of the channels cut towards zero, the least and greatest of each bin, and a last, short bin. */
function pointsOf(shorts, channels, zoom, split) {
  const values = [];
  for (let at = 0; at < shorts.length; at += zoom * channels) {
    for (let channel = 0; channel < (split ? channels : 1); channel++) {
      let [least, greatest] = [32767, -32768];
      for (let i = at; i < Math.min(shorts.length, at + zoom * channels); i += channels) {
        let value = shorts[i + channel];
        for (let other = 1; !split && other < channels; other++) value += shorts[i + other];
        if (!split) value = Math.trunc(value / channels) + 0;
        [least, greatest] = [Math.min(least, value), Math.max(greatest, value)];
      }
      values.push(least, greatest);
    }
  }
  return values;
}

const integers = (...values) => Buffer.from(Int32Array.from(values).buffer);

function peaks(path, name, ...flags) {
  const out = join(dirname(path), name);
  expect(trimbin(['peaks', '-i', path, '-o', out, ...flags])).toMatchObject({ status: 0, stdout: '', stderr: '' });
  return readFileSync(out);
}

describe('the points of waveform data', () => {
  it.each(FORMATS)('are those of a plain loop for %s, with and without SIMD', (format) => {
    const readers = [new ExtremesReader(), new ExtremesReader(false)];
    const zoom = fc.oneof(fc.integer({ min: 2, max: 300 }), fc.constant(9000));
    fc.assert(
      fc.property(
        fc.constantFrom(1, 2, 3, 6, 8, 11),
        fc.integer({ min: 1, max: 10_000 }),
        zoom,
        fc.boolean(),
        (channels, frames, binFrames, splitChannels) => {
          const samples = noise(frames * channels, format, frames, format[0] === 'f' ? 1.1 : 1);
          const file = opened(writeWav(samples, { format, channels }));
          const expected = pointsOf(shortsOf(samples, format), channels, binFrames, splitChannels);
          for (const reader of readers)
            expect(reader.read(file, 0, frames, { binFrames, splitChannels, rounds: false }).join()).toBe(
              expected.join(),
            );
        },
      ),
      { numRuns: 15 },
    );
  });

  it.skipIf(lacks('sndfile-convert')).each(['u8', 's24', 's32'])(
    'start from the 16 bits that libsndfile makes of %s',
    (format) => {
      const samples = noise(3000, format);
      const path = writeWav(samples, { format });
      output('sndfile-convert', '-pcm16', path, `${path}.wav`);
      expect(shortsOf(samples, format)).toEqual(shortsOf(readWav(`${path}.wav`).samples, 's16'));
    },
  );
});

describe('trimbin peaks', () => {
  const samples = noise(2 * 1000, 's24');
  const take = () => writeWav(samples, { format: 's24', channels: 2 });
  const points = (zoom, split) => pointsOf(shortsOf(samples, 's24'), 2, zoom, split);
  const narrowed = (values) => values.map((value) => Math.trunc(value / 256) + 0);

  it('mixes to one channel, as version 1, and replaces an earlier output', () => {
    const path = take();
    peaks(path, 'out.dat', '-z', '2');
    const body = Buffer.from(Int16Array.from(points(256, false)).buffer);
    expect(peaks(path, 'out.dat')).toEqual(Buffer.concat([integers(1, 0, 8000, 256, 4), body]));
  });

  it('writes split channels as version 2, with its data from byte 24', () => {
    const body = Buffer.from(Int8Array.from(narrowed(points(266, true))).buffer);
    const written = peaks(take(), 'out.DAT', '--split-channels', '-b', '8', '--pixels-per-second', '30', '-q');
    expect(written).toEqual(Buffer.concat([integers(2, 1, 8000, 266, 4, 2), body]));
  });

  it('writes JSON with no spaces and a last line feed, also from a pipe to a pipe', () => {
    const head = '{"version":2,"channels":1,"sample_rate":8000,"samples_per_pixel":2,"bits":';
    expect(peaks(take(), 'out.json', '-z', '2').toString()).toBe(
      `${head}16,"length":500,"data":[${points(2, false)}]}\n`,
    );
    const piped = trimbin(['peaks', '--input-format', 'wav', '--output-format', 'json', '-z2', '-b8'], {
      input: readFileSync(take()),
    });
    expect(piped.stdout).toBe(`${head}8,"length":500,"data":[${narrowed(points(2, false))}]}\n`);
  });

  it('joins the parts of a long output in order', () => {
    const long = noise(400_001, 's16');
    const { data } = JSON.parse(peaks(writeWav(long), 'out.json', '-z', '2'));
    expect(data.join()).toBe(pointsOf(shortsOf(long, 's16'), 1, 2, false).join());
  });

  it.each([
    [2, '-o out.gif'],
    [2, '-o out.dat -z 1'],
    [2, '-o out.dat -b 12'],
    [2, '-o out.dat -z 64 --pixels-per-second 10'],
    [1, '-o out.dat --pixels-per-second 5000'],
    [1, '-o take.wav --output-format dat'],
    [1, '-o nowhere/out.dat'],
  ])('exits with %d for %s, in one line, and writes nothing', (status, flags) => {
    const cwd = dirname(take());
    const result = trimbin(['peaks', '-i', 'take.wav', ...flags.split(' ')], { cwd });
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(/^trimbin: .*\n$/) });
    expect([readdirSync(cwd), readWav(join(cwd, 'take.wav')).samples.length]).toEqual([['take.wav'], 2000]);
  });
});
