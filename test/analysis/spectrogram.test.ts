import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SpectraLibrary, spectrumColumn } from '../../src/analysis/index.ts';
import { scanTile } from '../../src/analysis/spectrogram/scan.ts';
import { PowerMeter } from '../../src/dsp/fourier/index.ts';
import { chunk, fmtChunk, noise, pcmBytes, riff, scratchFolder, seeded, sine, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';

const [RATE, SIZE] = [8000, 64];
const db = (power) => 10 * Math.log10(power);

/** Noise with tones in it, each a start and a length in seconds, a frequency and a level. */
function field(seconds, calls, noiseLevel = 0.01) {
  const [samples, random] = [new Float64Array(seconds * RATE), seeded(5)];
  for (let at = 0; at < samples.length; at++) samples[at] = noiseLevel * (2 * random() - 1);
  for (const [start, length, hertz, level] of calls)
    sine(length * RATE, hertz, RATE, level).forEach((sample, at) => {
      samples[Math.round(start * RATE) + at] += sample;
    });
  return samples;
}

it.each([
  [64, true],
  [128, true],
  [64, false],
])('a power meter of size %i, with SIMD %s, agrees with a plain Fourier sum', (size, simd) => {
  const samples = noise(20 * size, 'f32');
  const audio = {
    from: 0,
    to: 10 * size,
    read: (from, out) => out.set(samples.slice(2 * from, 2 * from + out.length)),
  };
  const meter = new PowerMeter(size, 2, simd);
  meter.measure(audio, size, 5 * size);
  for (const bin of [0, 1, 7, size / 4, size / 2 - 1, size / 2]) {
    const powers = Array.from({ length: 8 }, (_, index) => {
      const part = (wave) =>
        Array.from(
          { length: size },
          (_, i) =>
            samples[2 * (0.75 * size + (index * size) / 2 + i) + 1] *
            Math.sin((Math.PI * i) / size) ** 2 *
            wave((2 * Math.PI * bin * i) / size),
        ).reduce((sum, term) => sum + term);
      return (part(Math.cos) ** 2 + part(Math.sin) ** 2) * (4 / size) ** 2;
    });
    expect(db(meter.sums[meter.bins + bin])).toBeCloseTo(db(powers.reduce((sum, power) => sum + power)), 2);
    expect(db(meter.maxima[meter.bins + bin])).toBeCloseTo(db(Math.max(...powers)), 2);
  }
});

it.each([
  ['s16', 1],
  ['s16', 2],
  ['s24', 3],
  ['s32', 1],
])('a power meter finds in %s integers of %i channels what it finds in their samples', (format, channels) => {
  const samples = noise(999 * channels, format);
  const stored = pcmBytes(samples, format);
  const bytes = stored.length / samples.length;
  const read = (from, out) => out.set(samples.subarray(from * channels, from * channels + out.length));
  const readIntegers = (from, frames, out) => {
    out.set(stored.subarray(from * channels * bytes, (from + frames) * channels * bytes));
    return bytes;
  };
  for (const simd of [true, false]) {
    const [slow, quick] = [{ read }, { readIntegers }].map((ways) => {
      const meter = new PowerMeter(SIZE, channels, simd);
      meter.measure({ from: 0, to: 999, ...ways }, 101, 778);
      return meter.sums;
    });
    expect(quick).toEqual(slow);
  }
});

it('the cells of a tile have the same bytes with and without SIMD', () => {
  const samples = noise(2 * 70 * 512, 'f32').map((x, at) => (at % 9000 < 2000 ? 0 : x / (1 + (at % 7000))));
  const audio = {
    from: 0,
    to: 70 * 512,
    read: (from, out) => out.set(samples.subarray(2 * from, 2 * from + out.length)),
  };
  const [fast, plain] = [true, false].map((simd) => {
    const batches = [];
    const keep = (row, bytes) => batches.push([row, Buffer.from(bytes).toString('hex')]);
    scanTile(audio, { size: SIZE, cellFrames: 512, channels: 2, seed: 7 }, 0, keep, simd);
    return batches;
  });
  expect([fast.length, fast]).toEqual([1, plain]);
});

describe('the columns of a spectrogram', () => {
  function libraryIn(folder, diskBytes = 1e9) {
    const library = new SpectraLibrary({ memoryBytes: 64e6, diskBytes }, undefined, folder);
    onTestFinished(() => library.close());
    return library;
  }

  /** The level at 1 kHz in each of some columns, and whether any was provisional at first. */
  async function levels({ track, frames }, library, count, statistic = 'max') {
    const query = { library, size: SIZE, statistic, channels: { from: 0, to: 1 }, framesPerColumn: frames / count };
    const edge = (index) => Math.round((index * frames) / count);
    const columns = () =>
      Array.from({ length: count }, (_, at) => spectrumColumn(track, { from: edge(at), to: edge(at + 1) }, query));
    const waited = columns().some((column) => column.provisional);
    while (library.left > 0) await library.next();
    expect(columns().some((column) => column.provisional)).toBe(false);
    return Object.assign(
      columns().map(({ powers }) => db(powers[8])),
      { waited },
    );
  }

  it('show a short sound wherever it lies, at every zoom, and its power in their mean', async () => {
    const starts = [0.3, 7.01, 13.333, 21.9, 32.768, 39.9];
    const editor = await openEditor(
      writeWav(
        field(
          40,
          starts.map((start) => [start, 0.02, 1000, 0.5]),
        ),
      ),
    );
    const library = libraryIn(scratchFolder());
    for (const count of [1, 7, 50, 333, 900]) {
      const found = await levels(editor, library, count);
      const reach = (start) =>
        found.slice(Math.max(0, Math.floor((start / 40) * count) - 1), Math.floor((start / 40) * count) + 2);
      for (const start of starts) expect(Math.abs(Math.max(...reach(start)) + 6)).toBeLessThan(0.6);
      expect(found.filter((level) => level > -30).length).toBeLessThanOrEqual(2 * starts.length);
    }
    const [mean] = await levels(editor, library, 1, 'mean');
    expect(Math.abs(mean - db((0.25 * 6 * 0.02) / 40))).toBeLessThan(0.6);
  });

  it('follow cuts, fades and undo without another scan', async () => {
    const editor = await openEditor(writeWav(field(20, [[5, 0.1, 1000, 0.5]])));
    const library = libraryIn(scratchFolder());
    await levels(editor, library, 4);
    await run(editor, 'select 4.999 5.101; delete');
    const cut = await levels(editor, library, 4);
    expect([cut.waited, Math.max(...cut) < -40]).toEqual([false, true]);
    await run(editor, 'undo; select 0 4; delete');
    expect((await levels(editor, library, 4)).map((level) => level > -7)).toEqual([true, false, false, false]);
    await run(editor, 'select 0 16; fade-in');
    expect((await levels(editor, library, 16))[1]).toBeLessThan(-20);
  });

  it('come from the cache the next time, are scanned again where that is damaged, and do without one', async () => {
    const [editor, folder] = [await openEditor(writeWav(field(20, [[5, 0.1, 1000, 0.5]]))), scratchFolder()];
    const first = await levels(editor, libraryIn(folder), 10);
    const again = async (...where) => {
      const found = await levels(editor, libraryIn(...where), 10);
      expect([...found]).toEqual([...first]);
      return found.waited;
    };
    expect([first.waited, await again(folder)]).toEqual([true, false]);
    const path = join(folder, fs.readdirSync(folder)[0]);
    fs.writeFileSync(path, fs.readFileSync(path).fill(200, 1000, 9000));
    expect(await again(folder)).toBe(true);
    await again(join(folder, 'none'), 0);
    expect(fs.readdirSync(folder)).toHaveLength(1);
  });
});

describe('find band', () => {
  const seconds = ({ start, end }) => [start, end].map((frame) => Math.round((4 * frame) / RATE) / 4);

  it('finds faint and short calls in their band alone, and steps through them', async () => {
    // The first has a tenth of the power of the noise, and the last lies across two of the search's stretches.
    const calls = [
      [30, 2, 2500, 0.0026],
      [100, 0.1, 2200, 0.1],
      [200, 3, 700, 0.5],
      [523.5, 2, 2800, 0.01],
    ];
    const path = join(scratchFolder(), 'night.wav');
    const bytes = Buffer.from(new Float32Array(field(540, calls)).buffer);
    fs.writeFileSync(path, riff(fmtChunk({ format: 'f32' }), chunk('data', bytes)));
    const editor = await openEditor(path);
    const { rows } = (await run(editor, 'find band 2.1-2.9k')).data;
    expect(rows.map(seconds)).toEqual(
      [
        [30, 32],
        [100, 100.25],
        [523.5, 525.5],
      ].map((pair) => pair.map((time) => expect.closeTo(time, 0))),
    );
    expect(rows.slice(1).map(({ frequencyHz }) => Math.round(frequencyHz / 20) * 20)).toEqual([2200, 2800]);
    expect(rows[1].levelDb).toBeCloseTo(-20, 0);
    expect((await run(editor, 'goto 60; next band; next band')).data.start).toBe(rows[2].start);
    expect((await run(editor, 'previous band')).data.start).toBe(rows[1].start);
    await expect(run(editor, 'goto 530; next band')).rejects.toThrow('No later rise from 2.1 kHz to 2.9 kHz');
  });

  it('is not set off where files cut through a hum', async () => {
    const folder = scratchFolder();
    for (const time of ['220000', '220005', '220012'])
      writeWav(field(5, [[0, 5, 110.3, 0.8]], 0.001), { path: join(folder, `20240501_${time}.wav`) });
    expect((await run(await openEditor(folder, { sequence: 'by clock' }), 'find band 1k-3k')).data.rows).toEqual([]);
  });

  it('finds a tone in digital silence, and nothing in steady noise or a steady tone', async () => {
    const found = async (samples) =>
      (await run(await openEditor(writeWav(samples)), 'find band 900-1100')).data.rows.map(seconds);
    expect(
      await found(
        field(
          6,
          [
            [2, 1, 1000, 0.3],
            [4, 1, 3000, 0.9],
          ],
          0,
        ),
      ),
    ).toEqual([[2, 3]]);
    expect(await found(field(10, [[1, 8, 1000, 0.3]]))).toEqual([[1, 9]]);
    expect(await found(field(60, []))).toEqual([]);
    expect(await found(field(6, [[0, 6, 1000, 0.3]]))).toEqual([]);
  });
});

it('describe tells of hum and a whine, but not of a call, and readout gives the tone at the cursor', async () => {
  const tones = [
    [0, 10, 60, 0.01],
    [0, 10, 180, 0.003],
    [0, 10, 3150, 0.002],
    [4, 2, 1000, 0.5],
  ];
  const editor = await openEditor(writeWav(field(10, tones)));
  const { words, data } = await run(editor, 'describe');
  expect(words).toMatch(/steady 60 Hz hum at -40\S* dB with 1 harmonic, steady 3.15 kHz tone at -5[34]\S* dB$/);
  expect(data.tones).toHaveLength(3);
  expect((await run(editor, 'goto 5; readout')).data).toMatchObject({
    frequencyHz: expect.closeTo(1000, 0),
    levelDb: expect.closeTo(-6, 1),
  });
  expect((await run(await openEditor(writeWav(field(10, []))), 'describe')).data.tones).toEqual([]);
});
