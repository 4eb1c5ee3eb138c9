// The kernel that decodes Layer III, against ffmpeg and libmpg123.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Mp3Kernel } from '../../src/formats/coded/mp3-kernel.ts';
import { frameOf } from '../../src/formats/coded/mpeg-frames.ts';
import { closeAudioFile, loadAudioFile, readPcm, warningsOf } from '../../src/formats/index.ts';
import { difference, noise, scratchFolder, seeded, writeWav } from '../support/audio.ts';
import { ffmpegSamples, lacks, output } from '../support/programs.ts';
import { peak } from '../support/signal.ts';
import { RATES, randomStream } from './mp3-streams.ts';

/** Of sums in single precision, against the loudest sample. */
const ROUNDING = 1e-5;

function written(...parts) {
  const path = join(scratchFolder(), 'made.mp3');
  writeFileSync(path, Buffer.concat(parts));
  return path;
}

/** Tones that the channels share, under bursts of noise, so that encoders use short blocks and both kinds of stereo. */
function sound(rate, channels = 2, seconds = 1) {
  const samples = noise(seconds * rate * channels, 'f64').map((x, at) => {
    const frame = Math.floor(at / channels);
    return 0.4 * Math.sin(frame / 9) + (frame % 5000 < 400 ? 0.5 : 0.003) * x;
  });
  return writeWav(samples, { channels, rate, format: 's16' });
}

const byLame = (wav, options) => output('lame', '--quiet', ...options.split(' '), wav, '-');
const byFfmpeg = (wav, options) => output('ffmpeg', '-v', 'error', '-i', wav, ...options.split(' '), '-');

async function opened(path) {
  const file = await loadAudioFile(path, {});
  onTestFinished(() => closeAudioFile(file));
  expect(file.coded).toBeDefined();
  return file;
}

function read(file, from = 0, to = file.frames) {
  const samples = new Float64Array((to - from) * file.channels);
  readPcm(file, from, samples);
  return samples;
}

/** What a machine without SIMD reads. */
async function byLibrary(path) {
  const take = vi.spyOn(Mp3Kernel, 'take').mockReturnValue(undefined);
  try {
    const samples = read(await opened(path));
    expect(take).toHaveBeenCalled();
    return samples;
  } finally {
    take.mockRestore();
  }
}

/** Reads backwards, so that each read is a seek. */
function expectExactSeeks(file, whole, count = 6) {
  const step = Math.ceil(file.frames / count);
  for (let from = file.frames - 1; from >= 0; from -= step) {
    const to = Math.min(file.frames, from + 1500);
    expect(difference(read(file, from, to), whole.subarray(from * file.channels, to * file.channels))).toBe(0);
  }
}

async function expectAsJudges(path, judges) {
  const file = await opened(path);
  const whole = read(file);
  expect([warningsOf(file), peak(whole) > 0.001]).toEqual([[], true]);
  for (const judge of judges)
    expect(difference(whole, await judge(path)) / peak(whole), judge.name).toBeLessThan(ROUNDING);
  expectExactSeeks(file, whole);
}

function framesIn(bytes) {
  const frames = [];
  for (let at = 0; at < bytes.length; at += frames.at(-1).sizeBytes) frames.push(frameOf(bytes.subarray(at), at));
  return frames;
}

describe.skipIf(lacks('ffmpeg', 'lame'))('MP3', () => {
  it.each([
    [44100, 2, '-b 128'],
    [44100, 2, '-b 320 -m s -p'],
    [48000, 2, '-V 0 -m f'],
    [48000, 1, '--abr 56 --resample 48 -p'],
    [32000, 2, '-b 320 -m d'],
    [24000, 2, '-b 8 --resample 24 -p'],
    [22050, 1, '-V 5'],
    [16000, 2, '-b 160'],
    [12000, 2, '-V 2'],
    [11025, 1, '-b 32 --nores'],
    [8000, 2, '-b 64'],
  ])('at %i Hz in %i channels from lame %s is what others decode, from anywhere', async (rate, channels, options) => {
    await expectAsJudges(written(byLame(sound(rate, channels), `-t ${options}`)), [ffmpegSamples, byLibrary]);
  });

  it('that keeps its data hundreds of frames back gives from anywhere what it gives from the start', async () => {
    // These frames have room for one byte each.
    const path = written(randomStream({ rate: 24000, frames: 450, isTiny: true }));
    const [file, expected] = [await opened(path), await byLibrary(path)];
    const loud = peak(expected.subarray(-200_000)) / 2;
    const from = expected.findLastIndex((x) => Math.abs(x) > loud) >> 1;
    expect(from).toBeGreaterThan(350 * 576);
    const sought = read(file, from, from + 100);
    expect(difference(sought, expected.subarray(2 * from, 2 * from + 200)) / peak(sought)).toBeLessThan(ROUNDING);
  });

  describe.each(RATES)('of random codes at %i Hz', (rate) => {
    // At 24 kHz ffmpeg has one band edge other than LAME's and libmpg123's. Below 32 kHz libmpg123 reads some mixed blocks
    // in a way of its own. Each also has widths of intensity positions in which it leaves the standard.
    const judges = ({ isMixed, joint }) => [
      ...(rate === 24000 ? [] : [{ judge: ffmpegSamples, avoidedWidths: rate < 32000 ? [3] : [] }]),
      ...(isMixed && rate < (joint ? 32000 : 16000) ? [] : [{ judge: byLibrary, avoidedWidths: [4, 5] }]),
    ];

    const shapes = [
      ['one channel', { modes: [3] }],
      ['left, right, mid and side', { modes: [0, 1], joint: 2 }],
      ['intensity stereo', { modes: [1], joint: 1 }],
      ['intensity stereo above mid and side', { modes: [1], joint: 3 }],
      ['mixed blocks', { modes: [0], isMixed: true }],
      ['mixed blocks and intensity stereo', { modes: [1], joint: 3, isMixed: true }],
    ];

    it.each(shapes.filter(([, shape]) => judges(shape).length > 0))(
      'with %s is what others decode',
      async (_, shape) => {
        for (const { judge, avoidedWidths } of judges(shape))
          await expectAsJudges(written(randomStream({ rate, seed: rate, avoidedWidths, ...shape })), [judge]);
      },
    );
  });

  it.each([[[3, 0, 1]], [[0, 1, 3]]])(
    'whose frames have the modes %j keeps the channels of the first',
    async (modes) => {
      const bytes = randomStream({ rate: 44100, modes, joint: 2 });
      const file = await opened(written(bytes));
      const whole = read(file);
      expect(file.channels).toBe(modes[0] === 3 ? 1 : 2);
      expectExactSeeks(file, whole, 40);
    },
  );

  it('that goes from one channel to two and back is mixed or doubled to the channels of its start', async () => {
    const [mono, stereo] = [1, 2].map((channels) => byLame(sound(44100, channels), '-t -b 128'));
    const [one, two] = [ffmpegSamples(written(mono)), ffmpegSamples(written(stereo))];
    const [mixed, doubled] = [
      one.map((_, at) => (two[2 * at] + two[2 * at + 1]) / 2),
      two.map((_, at) => one[at >> 1]),
    ];
    for (const [parts, expected] of [
      [
        [mono, stereo, mono],
        [one, mixed, one],
      ],
      [
        [stereo, mono, stereo],
        [two, doubled, two],
      ],
    ]) {
      const whole = read(await opened(written(...parts)));
      // The end of each part rings into the start of the next.
      for (const [index, part] of expected.entries())
        expect(
          difference(whole.subarray(index * part.length + 2304, (index + 1) * part.length), part.subarray(2304)),
        ).toBeLessThan(ROUNDING);
    }
  });

  it('that is joined to MP2 is read through both', async () => {
    const wav = sound(48000);
    const parts = [byLame(wav, '-t -b 128'), byFfmpeg(wav, '-f mp2'), byLame(wav, '-t -V 3')];
    const alone = [];
    for (const part of parts) alone.push(read(await opened(written(part))));
    const file = await opened(written(...parts));
    const whole = read(file);
    let start = 0;
    for (const part of alone) {
      expect(difference(whole.subarray(start + 2304, start + part.length), part.subarray(2304))).toBeLessThan(ROUNDING);
      start += part.length;
    }
    expect([whole.length, warningsOf(file)]).toEqual([start, []]);
    expectExactSeeks(file, whole, 60);
  });

  it('that starts without the data of its first frames is silent there, and not called damaged', async () => {
    const bytes = byLame(sound(44100), '-t -b 128');
    const whole = read(await opened(written(bytes)));
    const file = await opened(written(bytes.subarray(framesIn(bytes)[10].offsetBytes)));
    const rest = read(file);
    expect([peak(rest.subarray(0, 2304)), warningsOf(file)]).toEqual([0, []]);
    expect(difference(rest.subarray(4 * 2304), whole.subarray(14 * 2304))).toBe(0);
  });

  it('keeps its time through a frame whose side information cannot be right, and says where that is', async () => {
    const bytes = byLame(sound(48000), '-t -b 128');
    const expected = read(await opened(written(bytes)));
    const at = framesIn(bytes)[20].offsetBytes + 7;
    const file = await opened(written(bytes.fill(0xfe, at, at + 4)));
    const whole = read(file);
    expect(warningsOf(file)).toEqual([expect.stringMatching(/^it is damaged at 0\.480 s/)]);
    expect(difference(whole.subarray(22 * 2304), expected.subarray(22 * 2304))).toBe(0);
    expect(peak(whole)).toBeLessThan(1.01 * peak(expected));
  });
});

describe('damaged MP3 frames', () => {
  const SEEDS = 90;

  function damaged(seed) {
    const random = seeded(seed);
    const shape = { rate: RATES[seed % 9], frames: 12, modes: [0, 1, 1, 3], joint: seed % 4, isMixed: seed % 5 === 0 };
    const bytes = randomStream({ ...shape, seed });
    return framesIn(bytes).map((frame) => {
      const own = bytes.subarray(frame.offsetBytes, frame.offsetBytes + frame.sizeBytes);
      // Any bit rate, a check or none, and any mode.
      if (random() < 0.2)
        own.set([own[1] ^ 1, (own[2] & 0x0d) | ((1 + Math.floor(14 * random())) << 4), 256 * random()], 1);
      for (let count = Math.floor(6 * random() ** 2); count > 0; count--)
        own[4 + Math.floor(32 * random())] = 256 * random();
      if (random() < 0.1) own.fill(random() < 0.5 ? 0 : 0xff, 4 + Math.floor(60 * random()));
      return own.subarray(0, frameOf(own, 0).sizeBytes);
    });
  }

  function decoded(kernel, frames) {
    kernel.reset();
    return Buffer.concat(frames.map((bytes) => Buffer.from(kernel.decode(bytes, frameOf(bytes, 0)))));
  }

  it.each([1, 2])('give finite samples in %i channels, whatever the kernel decoded before', (channels) => {
    const kernels = [Mp3Kernel.take(channels), Mp3Kernel.take(channels)];
    const intact = () => decoded(kernels[0], damaged(0));
    const before = intact();
    for (let seed = 1; seed <= SEEDS; seed++) {
      const frames = damaged(seed);
      decoded(kernels[1], damaged(seed + 1e6));
      const [first, second] = kernels.map((kernel) => decoded(kernel, frames));
      expect(first.equals(second), `seed ${seed}`).toBe(true);
      expect(new Float32Array(Uint8Array.from(first).buffer).every(Number.isFinite), `seed ${seed}`).toBe(true);
    }
    // None of them has written over a table.
    expect(intact().equals(before)).toBe(true);
  });

  it('give from anywhere what they give from the start', async () => {
    for (let seed = 1; seed <= SEEDS / 5; seed++) {
      const start = randomStream({ rate: RATES[seed % 9], frames: 7, seed });
      const file = await opened(written(start, ...damaged(seed), ...damaged(seed + 9), ...damaged(seed + 18)));
      expectExactSeeks(file, read(file));
    }
  });
});
