import { readFileSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeAudioFile } from '../../src/formats/index.ts';
import { fileOf, probed, read, written } from '../formats/files.ts';
import { difference, noise, sine, writeWav } from '../support/audio.ts';
import { trimbin } from '../support/editor.ts';
import { ffmpegSamples, lacks } from '../support/programs.ts';
import { interleaved, middle } from '../support/signal.ts';

const tone = (frames, sampleRate, channels) => interleaved(...Array(channels).fill(sine(frames, 300, sampleRate)));

describe.skipIf(lacks('ffmpeg', 'ffprobe'))('a new lossy file', () => {
  it.each([
    ['mp3', 8000, 1, 8, 5000],
    ['mp3', 11025, 2, 64, 5001],
    ['mp3', 22050, 2, 144, 9999],
    ['mp3', 24000, 2, 8, 9216],
    ['mp3', 44100, 1, 56, 100_000],
    ['mp3', 48000, 2, 32, 11_520],
    ['mp3', 48000, 2, 320, 10_945],
    ['ogg', 8000, 1, undefined, 5000],
    ['ogg', 16000, 6, undefined, 9000],
    ['ogg', 22050, 2, undefined, 9999],
    ['ogg', 44100, 2, 500, 20_000],
  ])(
    'as %s at %i Hz, %i channels and %s kbit/s decodes in time and to its length',
    async (container, sampleRate, channels, kilobits, frames) => {
      const samples = tone(frames, sampleRate, channels);
      const path = await written(container, samples, {
        sampleRate,
        channels,
        bitsPerSecond: kilobits && 1000 * kilobits,
      });
      expect(await describeAudioFile(path)).toMatchObject({ frames, sampleRate, channels, warnings: [] });
      // ffmpeg does not cut a short Vorbis stream to its length.
      const decoded = container === 'mp3' ? ffmpegSamples(path) : (await read(path)).samples;
      expect(decoded.length).toBe(samples.length);
      expect(difference(middle(decoded), middle(samples))).toBeLessThan(0.25);
      if (container === 'mp3') expect(Number(probed(path).streams[0].bit_rate)).toBe(1000 * kilobits);
    },
  );

  it.each(['mp3', 'ogg'])('of one frame is a whole %s file', async (container) => {
    expect((await read(await written(container, [0.5], { sampleRate: 44100 }))).frames).toBe(1);
  });

  it('as Vorbis is larger for a higher bit rate, and refuses one that it does not have', async () => {
    const at = (bitsPerSecond) => written('ogg', noise(44100, 's16', 1, 0.1), { sampleRate: 44100, bitsPerSecond });
    expect(statSync(await at(160_000)).size / statSync(await at(64_000)).size).toBeGreaterThan(1.7);
    await expect(at(900_000)).rejects.toThrow(/ogg takes a bit rate of \d+ to \d+ kbit\/s/);
  });

  it('as MP3 lists more chapters than one table of contents holds', async () => {
    const markers = Array.from({ length: 300 }, (_, index) => ({ position: 80 * index, frames: 80, name: `${index}` }));
    const path = await written('mp3', new Float64Array(24_000), { markers });
    expect([(await describeAudioFile(path)).markers, probed(path).chapters.length]).toEqual([markers, 300]);
    expect(readFileSync(path, 'latin1').match(/CTOC/g).length).toBe(3);
  });
});

it.each([
  ['flac', 2],
  ['mp3', 2],
  ['ogg', 2],
  ['ogg', 8],
])('%s of %i channels is written to a pipe with no system tool', async (container, channels) => {
  const source = writeWav(tone(4000, 8000, channels), { channels });
  const call = ['edit', source, '-e', `export - --container ${container}`];
  const { status, stdout } = trimbin(call, { encoding: 'buffer', env: { ...process.env, PATH: '' } });
  expect([status, (await read(fileOf(stdout))).frames]).toEqual([0, 4000]);
});
