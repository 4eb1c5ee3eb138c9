// Both builds of the kernel that decodes FLAC, on stereo from the reference encoder and ffmpeg.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { chunk, difference, fmtChunk, noise, pcmBytes, riff, scratchFolder } from '../support/audio.ts';
import { lacks, output } from '../support/programs.ts';

const FRAMES = 12_003;

/** Loud tones that differ a little between the channels, under noise in one of them, and then in the other or neither. */
function sound(bits) {
  const scale = 2 ** (bits - 1);
  return noise(2 * FRAMES, 'f64').map((x, at) => {
    const [frame, channel] = [at >> 1, at & 1];
    const tones = [3, 7, 11, 19, 29, 41].reduce((sum, step) => sum + Math.sin((frame * step) / 17 + channel / 9), 0);
    const value = tones / 4 + (Math.floor(frame / 3000) === channel ? x / 20 : 0);
    return Math.max(-scale, Math.min(scale - 1, Math.round(value * scale))) / scale + 0;
  });
}

function wavOf(samples, validBits) {
  const [path, format] = [join(scratchFolder(), 'in.wav'), `s${8 * Math.ceil(validBits / 8)}`];
  // The extensible form, which can say that some bits are not used.
  const extension = Buffer.from('16000000030000000100000000001000800000aa00389b71', 'hex').fill(validBits, 2, 3);
  const plain = fmtChunk({ format, channels: 2, rate: 48000 }).subarray(10);
  const head = chunk('fmt ', Buffer.concat([Buffer.of(0xfe, 0xff), plain, extension]));
  writeFileSync(path, riff(head, chunk('data', pcmBytes(samples, format))));
  return path;
}

describe.skipIf(lacks('flac', 'ffmpeg')).each([true, false])('stereo FLAC, with SIMD %s', (simd) => {
  const loaded = [];
  let formats: typeof import('../../src/formats/index.ts');

  beforeAll(async () => {
    vi.resetModules();
    vi.doMock('../../src/system/kernel/index.ts', async (original) => {
      const real = await original();
      const loadKernel = (name, sizeBytes) => {
        const kernel = real.loadKernel(name, sizeBytes, simd || name.endsWith('-plain'));
        if (kernel.exports && name.startsWith('flac')) loaded.push(name);
        return kernel;
      };
      return { ...real, loadKernel };
    });
    formats = await import('../../src/formats/index.ts');
  });

  async function expectExact(path, samples) {
    const file = await formats.loadAudioFile(path, {});
    const read = new Float64Array(2 * file.frames);
    formats.readPcm(file, 0, read);
    formats.closeAudioFile(file);
    expect(difference(read, samples)).toBe(0);
    expect(loaded.at(-1)).toBe(simd ? 'flac-decode' : 'flac-decode-plain');
  }

  it.each([
    [12, 12, '-8'],
    [16, 16, '-0 -b 17'],
    [16, 16, '-5 -b 1001'],
    [16, 16, '-8 -b 4000'],
    [16, 13, '-8'],
    [20, 20, '-l 3 -m'],
    [24, 24, '-8 -q 15 -b 1022'],
    [24, 24, '-l 13 -m'],
    [32, 32, '-8'],
  ])('of %i bits, of which %i are used, from flac %s is exact', async (bits, usedBits, options) => {
    const samples = sound(usedBits);
    const wav = wavOf(samples, bits);
    output('flac', '-s', '--lax', '--channel-map=none', ...options.split(' '), '-o', `${wav}.flac`, wav);
    await expectExact(`${wav}.flac`, samples);
  });

  it.each(['indep', 'left_side', 'right_side', 'mid_side'])('coded as %s is exact', async (mode) => {
    for (const bits of [16, 24]) {
      const samples = sound(bits);
      const wav = wavOf(samples, bits);
      output('ffmpeg', '-v', 'error', '-i', wav, '-ch_mode', mode, '-compression_level', 8, `${wav}.flac`);
      await expectExact(`${wav}.flac`, samples);
    }
  });
});
