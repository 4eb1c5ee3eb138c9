import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeAudioFile } from '../../src/formats/index.ts';
import { chunk, difference, noise, pcmBytes, riff, scratchFolder, writeWav } from '../support/audio.ts';
import { ffmpegSamples, lacks, output } from '../support/programs.ts';
import { bytes, encoded, fileOf, fmt, le, read } from './files.ts';

const source = () => writeWav(noise(3 * 1001, 'f64', 1, 0.99), { format: 'f64', channels: 3 });

describe('reading in place', () => {
  it.skipIf(lacks('ffmpeg')).each([
    ['wav', 'pcm_u8', 'u8'],
    ['wav', 'pcm_s64le', 's64'],
    ['wav', 'pcm_alaw', 'alaw'],
    ['wav', 'pcm_mulaw', 'ulaw'],
    ['w64', 'pcm_s24le', 's24'],
    ['w64', 'pcm_f64le', 'f64'],
    ['aiff', 'pcm_s8', 's8'],
    ['aiff', 'pcm_s16be', 's16be'],
    ['aiff', 'pcm_s24be', 's24be'],
    ['aiff', 'pcm_s32be', 's32be'],
    ['aifc', 'pcm_s16le', 's16'],
    ['aifc', 'pcm_f32be', 'f32be'],
    ['aifc', 'pcm_f64be', 'f64be'],
    ['aifc', 'pcm_alaw', 'alaw'],
    ['aifc', 'pcm_mulaw', 'ulaw'],
  ])('gives the samples that ffmpeg does for %s in %s', async (container, codec, encoding) => {
    const path = encoded(source(), `take.${container}`, '-c:a', codec);
    const file = await read(path);
    expect(file).toMatchObject({ container, encoding, channels: 3, sampleRate: 8000, frames: 1001, warnings: [] });
    expect(file.compression).toBeUndefined();
    expect(difference(file.samples, ffmpegSamples(path).subarray(0, 3003))).toBe(0);
  });

  it.skipIf(lacks('sndfile-convert')).each([
    ['s16', 'wav', ['-endian=big', '-pcm16'], 'rifx'],
    ['s24', 'wav', ['-endian=big', '-pcm24'], 'rifx'],
    ['s24', 'rf64', ['-pcm24'], 'rf64'],
    ['s24', 'aiff', ['-endian=little', '-pcm24'], 'aifc'],
    ['s32', 'w64', ['-pcm32'], 'w64'],
  ])('reads %s as libsndfile writes it in %s with %s', async (format, ending, options, container) => {
    const samples = noise(2002, format);
    const path = join(scratchFolder(), `take.${ending}`);
    output('sndfile-convert', ...options, writeWav(samples, { format, channels: 2 }), path);
    const file = await read(path);
    expect([file.container, difference(file.samples, samples)]).toEqual([container, 0]);
  });

  it('reads BW64 by the size in its ds64 chunk', async () => {
    const samples = noise(100);
    const ds64 = chunk('ds64', le(4, 0, 0, 200, 0, 100, 0, 0));
    const body = bytes(
      'WAVE',
      ds64,
      fmt({}),
      chunk('data', pcmBytes(samples, 's16'), 0xffffffff),
      chunk('axml', bytes('<a/>')),
    );
    expect(await read(chunk('BW64', body, 0xffffffff))).toMatchObject({ container: 'bw64', samples, warnings: [] });
  });

  it.each([36, 45, 53])('reads integers of %i bits in the bytes that they need', async (bits) => {
    const size = Math.ceil(bits / 8);
    const top = (value) => bytes(Buffer.alloc(size - 2), le(2, value & 0xffff));
    const data = bytes(top(-0x8000), top(0x4000), le(1, 0x80), Buffer.alloc(size - 1));
    const { samples } = await read(riff(fmt({ bits, align: size }), chunk('data', data)));
    expect([...samples]).toEqual([-1, 0.5, 2 ** (8 - 8 * size)]);
  });

  it.skipIf(lacks('sox')).each([
    ['alaw', 'al'],
    ['mu-law', 'ul'],
  ])('expands every %s code as sox does', async (format, type) => {
    const path = fileOf(le(1, ...Array(256).keys()));
    const { samples } = await read(path, { raw: { sampleRate: 8000, channels: 1, format } });
    expect(pcmBytes(samples, 's16')).toEqual(output('sox', '-t', type, '-r8000', '-c1', path, '-t', 's16', '-'));
  });

  it.each([
    ['s16', 's16', (data) => data],
    ['S16_BE', 's16', (data) => data.swap16()],
    ['S24_3LE', 's24', (data) => data],
    ['f64be', 'f64', (data) => data.swap64()],
    ['FLOAT_LE', 'f32', (data) => data],
  ])('reads raw samples that are said to be %s', async (format, held, arrange) => {
    const samples = noise(200, held);
    const raw = { sampleRate: 44100, channels: 2, format };
    expect(await read(arrange(pcmBytes(samples, held)), { raw })).toMatchObject({
      container: 'raw',
      frames: 100,
      samples,
    });
  });

  it('says which raw formats there are, and warns of a broken last frame', async () => {
    const raw = (format) => ({ raw: { sampleRate: 8000, channels: 2, format } });
    await expect(read(Buffer.alloc(9), raw('s17'))).rejects.toThrow(/s17 is not a raw format; use u8/);
    expect(await read(Buffer.alloc(9), raw('s16'))).toMatchObject({
      frames: 2,
      warnings: [expect.stringMatching(/4-byte/)],
    });
  });
});

describe('limits', () => {
  const data = chunk('data', Buffer.alloc(4000));

  it.each([
    ['no channels', [fmt({ channels: 0 }), data], /0 channels, and trimbin reads 1 to 1024/],
    ['too many channels', [fmt({ channels: 1025 }), data], /1025 channels/],
    ['no rate', [fmt({ rate: 0 }), data], /rate of 0 Hz/],
    ['too high a rate', [fmt({ rate: 10_000_001 }), data], /rate of 10000001 Hz/],
    ['too wide a sample', [fmt({ bits: 128 }), data], /128-bit integer/],
    ['too many chunks', [fmt({}), Buffer.alloc(8 * 100_001, chunk('JUNK', bytes())), data], /more than 100000 chunks/],
  ])('refuses %s, and names the file', async (_, chunks, cause) => {
    await expect(describeAudioFile(fileOf(riff(...chunks)))).rejects.toThrow(new RegExp(`take.wav: .*${cause.source}`));
  });

  it('leaves out metadata past its limit, and reads the audio', async () => {
    const file = await read(
      riff(fmt({}), chunk('huge', Buffer.alloc(2 ** 24 + 2)), chunk('mine', bytes('kept')), data),
    );
    expect(file).toMatchObject({
      frames: 2000,
      warnings: ['its metadata is larger than 16 MiB; left out its huge chunk'],
    });
    expect(file.metadata.chunks.map(({ id }) => id)).toEqual(['mine']);
  });

  it('believes no count in a list of cues', async () => {
    expect(await read(riff(fmt({}), chunk('cue ', le(4, 0xffffffff)), data))).toMatchObject({
      frames: 2000,
      markers: [],
    });
  });
});
