import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FrameEncoder } from '../../src/formats/writing/flac/frame-encoder.ts';
import { noise, pcmBytes, seeded, sine, writeWav } from '../support/audio.ts';
import { lacks, output } from '../support/programs.ts';
import { interleaved } from '../support/signal.ts';
import { fileOf, written } from './files.ts';

const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');
/** The reference decoder also checks every frame's checksums, and the MD5. */
const decoded = (path, ...more) =>
  output('flac', '-dcs', '--force-raw-format', '--endian=little', '--sign=signed', ...more, path);
const top = 1 - 2 ** -23;

/** Rows that lead the encoder down each of its paths. */
const ROWS = {
  silence: (frames) => new Float64Array(frames),
  offset: (frames) => new Float64Array(frames).fill(-0.25),
  noise: (frames, seed) => noise(frames, 's24', seed),
  tone: (frames, seed) => sine(frames, 20 * seed, 48000, 0.99),
  coarse: (frames, seed) => sine(frames, 300 * seed, 48000).map((sample) => Math.round(sample * 64) / 64),
  extremes: (frames, seed) => new Float64Array(frames).map((_, i) => ((i + seed) % 2 ? top : -1)),
  clicks: (frames, seed) => new Float64Array(frames).map((_, i) => (i % 1500 === seed ? top : 0)),
  toneWithClicks: (frames, seed) => sine(frames, 30, 48000, 0.9).map((sample, i) => (i === 100 * seed ? -1 : sample)),
  square: (frames, seed) => sine(frames, 100 * seed, 48000).map((sample) => (sample < 0 ? -1 : top)),
};

function randomAudio(seed) {
  const random = seeded(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const [channels, frames] = [pick([1, 2, 2, 2, 3, 8]), pick([1, 2, 15, 16, 17, 577, 4095, 4096, 4097, 9000])];
  const encoding = pick(['s16', 's24']);
  const scale = encoding === 's16' ? 2 ** 15 : 2 ** 23;
  const rows = Array.from({ length: channels }, (_, channel) => pick(Object.values(ROWS))(frames, channel + 1));
  const samples = interleaved(...rows).map((sample) => Math.min(scale - 1, Math.round(sample * scale)) / scale);
  return { samples, channels, encoding, sampleRate: pick([8000, 44100, 11025, 384_000, 700_001]) };
}

/** Two channels of resonant noise that share much, as music does. */
function musicLike(frames) {
  const [common, left, right] = [1, 2, 3].map((seed) => {
    const row = noise(frames, 'f64', seed, 0.004);
    for (let i = 2; i < frames; i++) row[i] += (1.9 - 0.1 * seed) * row[i - 1] - 0.86 * row[i - 2];
    return row;
  });
  return interleaved(
    ...[left, right].map((row) => row.map((sample, i) => Math.round((sample + 4 * common[i]) * 2 ** 15) / 2 ** 15)),
  );
}

describe.skipIf(lacks('flac', 'metaflac'))('a new FLAC file', () => {
  it('gives the reference decoder the very samples, whatever they are', async () => {
    for (let seed = 1; seed <= 60; seed++) {
      const { samples, ...shape } = randomAudio(seed);
      expect(md5(decoded(await written('flac', samples, shape))), `seed ${seed}`).toBe(
        md5(pcmBytes(samples, shape.encoding)),
      );
    }
  });

  it('is as good without SIMD', async () => {
    for (let seed = 1; seed <= 20; seed++) {
      const { samples, ...shape } = randomAudio(seed);
      const block = samples.subarray(0, 4096 * shape.channels);
      const [fast, plain] = [true, false].map((simd) =>
        new FrameEncoder({ ...shape, bits: shape.encoding === 's16' ? 16 : 24 }, simd).encode(
          pcmBytes(block, shape.encoding),
          0,
        ),
      );
      const head = readFileSync(await written('flac', block, shape)).subarray(0, -fast.length);
      expect(md5(decoded(fileOf(Buffer.concat([head, plain]), 'a.flac'))), `seed ${seed}`).toBe(
        md5(pcmBytes(block, shape.encoding)),
      );
      expect(plain.length, `seed ${seed}`).toBeLessThan(1.25 * fast.length + 16);
    }
  });

  it('is within 1% of the size of flac -5, and has its MD5 and a seek table', async () => {
    const samples = musicLike(200_000);
    const [path, wav] = [await written('flac', samples, { channels: 2 }), writeWav(samples, { channels: 2 })];
    output('flac', '-s5', '--padding=4096', wav, '-o', `${wav}.flac`);
    expect(statSync(path).size / statSync(`${wav}.flac`).size).toBeLessThan(1.01);
    expect(`${output('metaflac', '--show-md5sum', path)}`.trim()).toBe(md5(pcmBytes(samples, 's16')));

    const content = readFileSync(path);
    const points = [...`${output('metaflac', '--list', path)}`.matchAll(/sample_number=(\d+), stream_offset=(\d+)/g)];
    const audioAt = content.indexOf(Buffer.of(0xff, 0xf8), 4096);
    expect(points.map(([, at]) => Number(at))).toEqual([0, 81_920, 163_840]);
    expect(points.map(([, , offset]) => content[audioAt + Number(offset) + 4])).toEqual([0, 20, 40]);
  });

  it('that is long enough for several threads is in order', async () => {
    const part = pcmBytes(musicLike(100_003), 's16');
    const all = Buffer.concat(Array(45).fill(part));
    expect(md5(decoded(await written('flac', all, { channels: 2 })))).toBe(md5(all));
  });
});
