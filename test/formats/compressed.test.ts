import { readdirSync, readFileSync, renameSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  closeAudioFile,
  decodingOf,
  describeAudioFile,
  refreshAudioFile,
  startAudioFile,
} from '../../src/formats/index.ts';
import { difference, noise, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { ffmpegSamples, lacks } from '../support/programs.ts';
import { bytes, encoded, fileOf, id3, read, verbatimFlac } from './files.ts';

const FRAMES = 30_011;

/** A tone of its own in each channel. */
function tones(channels, rate = 44100) {
  const each = Array.from({ length: channels }, (_, channel) => sine(FRAMES, 60 + 13 * channel, rate));
  const samples = Float64Array.from(
    { length: FRAMES * channels },
    (_, i) => each[i % channels][Math.floor(i / channels)],
  );
  return writeWav(samples, { channels, rate });
}

function flacOf(samples, format = 's16') {
  return encoded(writeWav(samples, { format, channels: 2, rate: 44100 }), 'take.flac');
}

/** Reads a file as on a machine that has no ffmpeg. */
async function readAlone(path) {
  const programs = process.env.PATH;
  vi.stubEnv('PATH', scratchFolder());
  try {
    return await read(path);
  } finally {
    vi.stubEnv('PATH', programs);
  }
}

const cacheFolder = () => join(process.env.XDG_CACHE_HOME, 'trimbin', 'decoded');
const cached = () => readdirSync(cacheFolder()).map((name) => join(cacheFolder(), name));

beforeEach(() => void vi.stubEnv('XDG_CACHE_HOME', scratchFolder()));
afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(lacks('ffmpeg'))('with no system tool', () => {
  it.each([
    ['s16', 'take.flac'],
    ['s24', 'take.flac'],
    ['s24', 'take.oga'],
  ])('%s in %s decodes exactly, at full scale too', async (format, name) => {
    const samples = noise(2 * FRAMES, format);
    samples.set([-1, 1 - 2 ** (1 - format.slice(1))]);
    const file = await readAlone(encoded(writeWav(samples, { format, channels: 2 }), name, '-c:a', 'flac'));
    expect([file.encoding, file.warnings, difference(file.samples, samples)]).toEqual([format, [], 0]);
  });

  it.each([
    ['stereo MP3', 2, 44100, 'take.mp3', []],
    ['mono MP3 of varying bit rate', 1, 22050, 'take.mp3', ['-q:a', 4]],
    ['stereo Vorbis', 2, 44100, 'take.ogg', []],
    ['5.1 Vorbis', 6, 48000, 'take.ogg', []],
  ])('%s is as long as what was encoded, and agrees with ffmpeg', async (_, channels, rate, name, options) => {
    const path = encoded(tones(channels, rate), name, ...options);
    const file = await readAlone(path);
    expect(file).toMatchObject({ channels, sampleRate: rate, frames: FRAMES, warnings: [] });
    expect((await describeAudioFile(path)).frames).toBe(FRAMES);
    const shared = (samples) => samples.subarray(0, (FRAMES - 2048) * channels);
    expect(difference(shared(file.samples), shared(ffmpegSamples(path)))).toBeLessThan(1e-4);
  });

  it.each([
    ['take.mp3', ['-write_xing', 0, '-q:a', 2]],
    ['take.mp2', []],
  ])(
    '%s with no count of its frames has the length that ffmpeg finds, and its tags are not played',
    async (name, options) => {
      const path = encoded(tones(2), name, ...options);
      const tagged = fileOf(bytes(id3('Dawn', 5000), readFileSync(path), 'TAG', Buffer.alloc(125, 0xff)), name);
      const frames = ffmpegSamples(path).length / 2;
      expect(await readAlone(tagged)).toMatchObject({ frames, warnings: [], metadata: { tags: { title: 'Dawn' } } });
      expect((await describeAudioFile(tagged)).frames).toBe(frames);
    },
  );

  it('chained Vorbis streams are all decoded', async () => {
    const path = fileOf(bytes(...[1, 2].map(() => readFileSync(encoded(tones(2), 'part.ogg')))));
    expect([(await describeAudioFile(path)).frames, (await readAlone(path)).frames]).toEqual([2 * FRAMES, 2 * FRAMES]);
  });

  it('damage in FLAC becomes silence, and what follows keeps its time', async () => {
    const samples = noise(2 * 3 * FRAMES);
    const content = readFileSync(flacOf(samples));
    const path = fileOf(content.fill(0x55, 100_000, 130_000));
    const file = await readAlone(path);
    expect(file.warnings).toEqual([expect.stringMatching(/^it is damaged at 0\.\d+ s/)]);
    expect(difference(file.samples.subarray(-60_000), samples.subarray(-60_000))).toBe(0);
    expect(file.samples.every((sample, i) => sample === 0 || sample === samples[i])).toBe(true);
    expect((await readAlone(path)).warnings).toEqual(file.warnings);
  });

  it.each(['take.flac', 'take.mp3', 'take.ogg'])(
    '%s that is cut short gives what is there, and says so',
    async (name) => {
      const path = encoded(writeWav(noise(20 * FRAMES), { channels: 2, rate: 44100 }), name);
      truncateSync(path, Math.floor(0.7 * statSync(path).size));
      const { frames, warnings } = await readAlone(path);
      expect(frames / FRAMES / 10).toBeCloseTo(0.65, 0.7);
      expect(warnings).toEqual([expect.stringMatching(/cut short/)]);
      expect(await describeAudioFile(path)).toMatchObject({ frames, warnings });
    },
  );

  it('FLAC whose length was never filled in has that of its frames', async () => {
    const content = readFileSync(flacOf(noise(2 * FRAMES))).fill(0, 22, 26);
    expect(await describeAudioFile(fileOf(content))).toMatchObject({ frames: FRAMES, warnings: [] });
  });

  it.each(['take.caf', 'take.m4a'])('%s gets one line that says to install ffmpeg', async (name) => {
    await expect(readAlone(encoded(tones(1), name))).rejects.toThrow(new RegExp(`${name}: .*install ffmpeg`));
  });
});

describe.skipIf(lacks('ffmpeg', 'ffprobe'))('through ffmpeg', () => {
  it.each([
    ['take.webm', []],
    ['take.m4a', []],
    ['take.wav', ['-c:a', 'adpcm_ms']],
    ['film.mkv', ['-f', 'lavfi', '-i', 'color=s=16x16:d=0.3', '-c:v', 'ffv1', '-c:a', 'libmp3lame']],
  ])('%s gives the samples that ffmpeg does', async (name, options) => {
    const path = encoded(tones(2, 48000), name, ...options);
    expect(difference((await read(path)).samples, ffmpegSamples(path))).toBe(0);
  });

  it('lossless audio keeps its format, tags and very samples, whatever the name looks like', async () => {
    const samples = noise(4000, 's24');
    const made = encoded(writeWav(samples, { format: 's24' }), 'take.m4a', '-c:a', 'alac', '-metadata', 'title=Dawn');
    const path = join(dirname(made), '-i concat:a|b.m3u8');
    renameSync(made, path);
    expect(await read(path)).toMatchObject({ encoding: 's24', samples, metadata: { tags: { title: 'Dawn' } } });
  });

  it.each([
    ['list.m3u8', (path) => `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${path}\n#EXT-X-ENDLIST\n`],
    ['list.ffconcat', () => 'ffconcat version 1.0\nfile take.mp3\n'],
  ])('the playlist %s is not followed to another file', async (name, text) => {
    const other = encoded(tones(1), 'take.mp3');
    const path = join(dirname(other), name);
    writeFileSync(path, text(other));
    expect(ffmpegSamples(path).length).toBeGreaterThan(0);
    await expect(read(path)).rejects.toThrow(/not an audio file/);
  });

  it.each([12, 20])('FLAC of %i bits decodes exactly', async (bits) => {
    const integers = [...noise(1024)].map((sample) => Math.floor(sample * 2 ** (bits - 1)));
    const file = await read(verbatimFlac(integers, bits));
    expect([file.validBits, ...file.samples.map((sample) => sample * 2 ** (bits - 1))]).toEqual([bits, ...integers]);
  });

  it('an MP4 that lost its index says so', async () => {
    const path = fileOf(readFileSync(encoded(tones(1), 'take.m4a')).subarray(0, 2000));
    await expect(read(path)).rejects.toThrow('cut short before its index');
  });

  it('a film with no sound says so', async () => {
    const path = encoded(tones(1), 'film.mkv', '-f', 'lavfi', '-i', 'color=s=16x16:d=0.1', '-an', '-c:v', 'ffv1');
    await expect(read(path)).rejects.toThrow(/film.mkv: it has no audio/);
  });
});

describe.skipIf(lacks('ffmpeg'))('decoded audio', () => {
  const alacOf = (samples) => encoded(writeWav(samples, { channels: 2, rate: 44100 }), 'take.m4a', '-c:a', 'alac');

  it('can be read while it arrives, and is there at once the next time', async () => {
    const path = alacOf(noise(2 * FRAMES));
    const file = await startAudioFile(path);
    expect([file.path, file.frames > 0, file.partial]).toEqual([path, true, true]);
    await decodingOf(file).finished;
    expect(decodingOf(file).share).toBe(1);
    refreshAudioFile(file);
    expect([file.frames, file.partial, decodingOf(file)]).toEqual([FRAMES, false, undefined]);
    const again = await startAudioFile(path);
    expect([again.frames, decodingOf(again)]).toEqual([FRAMES, undefined]);
    for (const open of [file, again]) closeAudioFile(open);
  });

  it('is made again when the file has changed, or the cached copy is cut short', async () => {
    const [path, samples] = [alacOf(noise(2000)), noise(3000, 's16', 2)];
    await read(path);
    writeFileSync(path, readFileSync(alacOf(samples)));
    expect((await read(path)).samples).toEqual(samples);
    for (const copy of cached()) truncateSync(copy, 5000);
    expect((await read(path)).samples).toEqual(samples);
  });

  it('leaves nothing behind when it is cancelled', async () => {
    const file = await startAudioFile(encoded(tones(2), 'long.m4a', '-c:a', 'alac', '-af', 'aloop=200:30000'));
    const { finished } = decodingOf(file);
    closeAudioFile(file);
    await expect(finished).rejects.toThrow('Cancelled');
    expect(cached()).toEqual([]);
  });

  it('keeps within its limit by dropping what was used longest ago', async () => {
    vi.stubEnv('TRIMBIN_DECODED_CACHE_MB', '0.3');
    const [first, second, third] = [1, 2, 3].map((seed) => alacOf(noise(2 * FRAMES, 's16', seed)));
    for (const path of [first, second, first, third]) await read(path);
    expect(
      [first, second, third].map((path) => cached().some((copy) => copy.includes(`-${statSync(path).ino}-`))),
    ).toEqual([true, false, true]);
  });

  it.each([
    ['the cache folder cannot be made', () => vi.stubEnv('XDG_CACHE_HOME', fileOf('in the way')), {}],
    ['the limit is 0', () => vi.stubEnv('TRIMBIN_DECODED_CACHE_MB', '0'), {}],
    ['the editor is read-only', () => {}, { readOnly: true }],
  ])('goes into a file with no name when %s', async (_, arrange, options) => {
    const [samples, folder] = [noise(2000), process.env.XDG_CACHE_HOME];
    const path = alacOf(samples);
    vi.stubEnv('TMPDIR', folder);
    arrange();
    expect((await read(path, options)).samples).toEqual(samples);
    expect(readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())).toEqual([]);
  });
});
