import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { refreshAudioFile } from '../../src/formats/index.ts';
import { DEFAULT_PEAK_LIMITS, emptySummary, MAX, PeakLibrary, Quality } from '../../src/peaks/index.ts';
import { noise, pcmBytes, scratchFolder, writeWav } from '../support/audio.ts';
import { bruteSummary, expectSummary, opened, rawFile } from './brute.ts';

async function scanned(file, { folder = scratchFolder(), binFrames, ...limits } = {}) {
  const library = new PeakLibrary({ ...DEFAULT_PEAK_LIMITS, ...limits }, folder);
  library.include(file, binFrames);
  await library.scan();
  return library;
}

function summaryOf(library, file, from = 0, to = file.frames, deadlineMs = Infinity) {
  const summary = emptySummary(file.channels);
  return { summary, quality: library.add(summary, file, from, to, deadlineMs) };
}

function expectExact(library, file, samples, from = 0, to = file.frames) {
  const { summary, quality } = summaryOf(library, file, from, to);
  expect(quality).toBe(Quality.Exact);
  expectSummary(summary, bruteSummary(samples, file.channels, from, to, file.encoding));
}

const sizesIn = (folder) => fs.readdirSync(folder).map((name) => fs.statSync(join(folder, name)).size);
const total = (sizes) => sizes.reduce((sum, size) => sum + size, 0);

/** 10 MB, which is three tiles of the scan. */
const long = noise(2_500_000, 'f32', 1, 0.5);
const longBytes = pcmBytes(long, 'f32');
const LONG = { raw: { sampleRate: 8000, channels: 1, format: 'f32' } };

/** Overwrites a file that is open, so that whatever is read from it afterwards shows. */
function blank({ path }, bytes = fs.statSync(path).size) {
  fs.writeFileSync(path, Buffer.alloc(bytes), { flag: 'r+' });
}

describe('the peak library', () => {
  it('answers for any range exactly, at any size of bin', async () => {
    const samples = noise(3 * 30_000, 's16');
    const file = opened(writeWav(samples, { channels: 3 }));
    for (const binFrames of [1, 7, 64, 2048, 40_000]) {
      const library = await scanned(file, { binFrames });
      fc.assert(
        fc.property(fc.nat(29_999), fc.nat(15), fc.nat(), (from, zoom, extra) =>
          expectExact(library, file, samples, from, Math.min(30_000, from + 1 + (extra % 2 ** zoom))),
        ),
      );
    }
  });

  it('shows a click of one sample at every zoom, also with no time left to read', async () => {
    const samples = new Float64Array(400_000).fill(0.5, 234_567, 234_568);
    const file = opened(writeWav(samples));
    const library = await scanned(file);
    for (let width = 1; width < 400_000; width *= 3) {
      const from = 234_567 - (234_567 % width);
      for (const deadlineMs of [Infinity, 0]) {
        expect(summaryOf(library, file, from, Math.min(400_000, from + width), deadlineMs).summary[MAX]).toBe(0.5);
      }
    }
  });

  it('answers from a sample until the scan has come by', async () => {
    const file = opened(rawFile(longBytes), LONG);
    const library = new PeakLibrary(DEFAULT_PEAK_LIMITS, scratchFolder());
    library.include(file);
    const early = summaryOf(library, file);
    expect([library.progress, early.quality]).toEqual([0, Quality.Sampled]);
    expect(early.summary[MAX]).toBeCloseTo(0.5, 2);
    await library.scan();
    expect([library.progress, library.running]).toEqual([1, false]);
    expectExact(library, file, long);
  });

  it.each([DEFAULT_PEAK_LIMITS.memoryBytes, 0])(
    'grows, scanning only what is new, within %d bytes',
    async (memoryBytes) => {
      const file = opened(rawFile(Buffer.alloc(0)), { ...LONG, follow: true });
      const library = await scanned(file, { memoryBytes });
      for (const frames of [100, 5000, 5001, 70_000, 900_000, 900_500, 2_500_000]) {
        fs.appendFileSync(file.path, longBytes.subarray(4 * file.frames, 4 * frames));
        refreshAudioFile(file);
        library.grow(file);
        await library.scan();
        expectExact(library, file, long);
        expectExact(library, file, long, Math.floor(frames / 3));
        // From here on, scanning the first quarter again would find nothing there.
        blank(file, 4 * Math.max(0, Math.floor(frames / 4) - 5000));
      }
      expect(library.of(file).binFrames).toBe(memoryBytes === 0 ? 4096 : 1024);
    },
  );

  it('takes in what a file gains while it is being scanned', async () => {
    const file = opened(rawFile(longBytes.subarray(0, 2e6)), LONG);
    const library = new PeakLibrary(DEFAULT_PEAK_LIMITS, scratchFolder());
    library.grow(file);
    fs.appendFileSync(file.path, longBytes.subarray(2e6));
    refreshAudioFile(file);
    library.grow(file);
    await library.scan();
    expect(library.progress).toBe(1);
    expectExact(library, file, long);
  });

  it('warns once of NaN and infinity, also from the cache and in the last frames', async () => {
    const bytes = Buffer.from(longBytes);
    bytes.writeFloatLE(Number.NaN, 400);
    bytes.writeFloatLE(Infinity, bytes.length - 4);
    const [file, folder] = [opened(rawFile(bytes), LONG), scratchFolder()];
    for (const _ of ['scanned', 'cached']) {
      const library = await scanned(file, { folder });
      expect(library.takeWarnings()).toEqual([`${file.path}: 2 samples are NaN or infinite; taken as silence`]);
      expect(library.takeWarnings()).toEqual([]);
    }
  });

  it('ends with one warning if the file is cut short under the scan', async () => {
    const file = opened(rawFile(longBytes), LONG);
    fs.truncateSync(file.path, 5e6);
    const library = await scanned(file);
    await library.scan();
    expect([library.progress, library.takeWarnings()]).toEqual([1, [expect.stringContaining('shorter')]]);
  });
});

describe('the peak cache', () => {
  it.each([
    ['u8', 1],
    ['s16', 2],
    ['s24', 5],
    ['f64', 1],
  ])('takes at most 1%% of a source in %s', async (format, channels) => {
    const folder = scratchFolder();
    await scanned(opened(rawFile(Buffer.alloc(1.2e6)), { raw: { sampleRate: 8000, channels, format } }), { folder });
    expect(sizesIn(folder)).toHaveLength(1);
    expect(total(sizesIn(folder))).toBeLessThanOrEqual(1.2e4);
  });

  it('spares the next scan', async () => {
    const [file, folder] = [opened(rawFile(longBytes), LONG), scratchFolder()];
    await scanned(file, { folder });
    blank(file);
    expectExact(await scanned(file, { folder }), file, long, 0, 2400 * 1024);
  });

  it('is not used for a file that has changed', async () => {
    const [file, folder] = [opened(rawFile(longBytes), LONG), scratchFolder()];
    await scanned(file, { folder });
    blank(file);
    fs.utimesSync(file.path, 1, 1);
    const changed = opened(file.path, LONG);
    expect(summaryOf(await scanned(changed, { folder }), changed).summary[MAX]).toBe(0);
  });

  it.each([
    ['cut short', (bytes) => bytes.subarray(0, bytes.length / 2)],
    ['damaged', (bytes) => bytes.fill(0x7f, bytes.length / 2, bytes.length / 2 + 4)],
  ])('keeps the whole tiles of a peak file that is %s, and scans the rest again', async (_, harm) => {
    const [file, folder] = [opened(rawFile(longBytes), LONG), scratchFolder()];
    await scanned(file, { folder });
    const path = join(folder, fs.readdirSync(folder)[0]);
    const whole = fs.readFileSync(path);
    fs.writeFileSync(path, harm(Buffer.from(whole)));
    blank(file, 4e6);
    expectExact(await scanned(file, { folder }), file, long);
    expect(fs.readFileSync(path).equals(whole)).toBe(true);
  });

  it('keeps within its limit by dropping the oldest files and the finest levels, and writes nothing at 0', async () => {
    const folder = scratchFolder();
    for (const diskBytes of [0, 130_000, 130_000, 130_000, 45_000]) {
      const file = opened(rawFile(longBytes), LONG);
      expectExact(await scanned(file, { folder, diskBytes }), file, long);
      expect(total(sizesIn(folder))).toBeLessThanOrEqual(diskBytes);
      expect(sizesIn(folder).length > 0).toBe(diskBytes > 0);
    }
  });

  it('does without a folder that cannot be made', async () => {
    const file = opened(rawFile(longBytes), LONG);
    const library = await scanned(file, { folder: join(file.path, 'peaks') });
    expect(library.takeWarnings()).toEqual([]);
    expectExact(library, file, long);
  });
});
