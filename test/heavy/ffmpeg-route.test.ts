import { fstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { closeAudioFile, describeAudioFile, loadAudioFile, picturesOf } from '../../src/formats/index.ts';
import { fileOf, read } from '../formats/files.ts';
import { rms, scratchFolder } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { ffmpegSamples, lacks, output } from '../support/programs.ts';
import { channelOf, pitchOf } from '../support/signal.ts';

function made(name, options) {
  const path = join(scratchFolder(), name);
  output('ffmpeg', '-v', 'error', ...options.split(' '), path);
  return path;
}

const piped = (options) => output('ffmpeg', '-v', 'error', ...options.split(' '), '-');
const film = (name, codec, gap = '1,2', seconds = 3) =>
  made(
    name,
    `-f lavfi -i color=s=32x32:r=5:d=${seconds} -f lavfi -i sine=440:r=48000:d=${seconds} -af aselect='not(between(t,${gap}))' -c:v mpeg4 -c:a ${codec}`,
  );
const during = ({ samples, sampleRate, channels }, from, to) =>
  channelOf(samples, channels, 0).slice(from * sampleRate, to * sampleRate);

describe.skipIf(lacks('ffmpeg', 'ffprobe'))('what ffmpeg decodes', () => {
  it.each([
    ['gap.mkv', 'aac', 1, 2],
    ['gap.mp4', 'aac', 1, 2],
    ['gap.ts', 'mp2', 1, 14],
    ['gap.mkv', 'pcm_u8', 1, 2],
    ['late.mkv', 'pcm_s16le', 0, 1],
  ])('has silence for a gap in the timestamps of %s with %s, and info knows it', async (name, codec, from, to) => {
    const path = film(name, codec, `${from},${to}`, to + 1);
    const file = await read(path);
    expect(file.frames / 48000).toBeCloseTo(to + 1, 0.7);
    expect(rms(during(file, from + 0.15, to - 0.1))).toBe(0);
    expect(rms(during(file, to + 0.15, to + 0.9))).toBeGreaterThan(0.08);
    expect(file.warnings).toEqual([
      expect.stringMatching(/timestamps skip [\d.]+ s at [01]\.\d+ s; put silence there/),
    ]);
    expect(await describeAudioFile(path)).toMatchObject({ frames: file.frames, warnings: file.warnings });
  });

  it('keeps a gap open in a saved project, and closed in one that was made without it', async () => {
    const path = film('gap.mkv', 'aac');
    const [saved, out] = [`${path}.trimbin`, `${path}.wav`];
    const editor = await openEditor(path);
    await run(editor, `select 1.2 1.8; trim; save ${saved}`);
    await editor.close();
    const reopened = await openEditor(saved);
    await run(reopened, `export ${out}`);
    expect(rms((await read(out)).samples)).toBe(0);
    expect((await read(path, { closeGaps: true })).samples).toEqual(ffmpegSamples(path));
  });

  it.each([
    [
      [44100, 1],
      [22050, 1],
    ],
    [
      [22050, 2],
      [48000, 1],
    ],
    [
      [48000, 1],
      [48000, 2],
    ],
  ])('is converted where AAC of %j goes on as %j', async (...shapes) => {
    const parts = shapes.map(([rate, channels]) => piped(`-f lavfi -i sine=440:r=${rate}:d=1 -ac ${channels} -f adts`));
    const file = await read(fileOf(Buffer.concat(parts), 'joined.aac'));
    expect(Math.abs(file.frames / file.sampleRate - 2.08)).toBeLessThan(0.08);
    for (const from of [0.3, 1.4])
      expect(pitchOf(during(file, from, from + 0.5), file.sampleRate)).toBeCloseTo(440, -1);
    expect(file.warnings).toEqual([expect.stringContaining('change part-way; converted')]);
  });

  it.each([
    ['live.webm', () => fileOf(piped('-f lavfi -i sine=440:r=48000:d=3 -c:a libopus -f webm'))],
    ['padded.m4a', () => made('take.m4a', '-f lavfi -i sine=440:r=44100:d=1')],
  ])('is as long as info says of %s', async (_, make) => {
    const path = make();
    const { frames, estimated } = await describeAudioFile(path);
    expect([frames, estimated]).toEqual([ffmpegSamples(path).length, undefined]);
  });

  it('has about the length of its packets if it is long and has no index', async () => {
    const [loud, quiet] = ['anoisesrc=r=8000:d=5', 'anullsrc=r=8000:cl=mono:d=10'].map((source) =>
      piped(`-f lavfi -i ${source} -f adts`),
    );
    const path = fileOf(Buffer.concat([...Array(10).fill(quiet), ...Array(60).fill(loud)]), 'long.aac');
    const { frames, estimated } = await describeAudioFile(path);
    expect([frames, estimated]).toEqual([ffmpegSamples(path).length, true]);
  });

  it.each([
    ['take.m4a', 'alac -sample_fmt s16p', 2],
    ['take.mka', 'pcm_s24le', 3],
    ['take.au', 'pcm_mulaw', 1],
  ])('is cached no wider than %s in %s is', async (name, codec, sampleBytes) => {
    const path = made(name, `-f lavfi -i anoisesrc=r=8000:d=1:seed=1 -c:a ${codec}`);
    const file = await loadAudioFile(path);
    expect(fstatSync(file.fd).size - file.dataOffsetBytes).toBe(8000 * sampleBytes);
    closeAudioFile(file);
    expect((await read(path)).samples).toEqual(ffmpegSamples(path));
  });

  it.each([
    ['quad', 0x33],
    ['4.0', 0x107],
    ['2.1', 0xb],
    ['6.0', 0x707],
    ['FL+FR+SL', 0x203],
  ])('keeps the channels and speakers of %s', async (layout, channelMask) => {
    const path = made(
      'take.wv',
      `-f lavfi -i aevalsrc=${[...Array(channelMask.toString(2).replaceAll('0', '').length).keys()].map((i) => (i + 1) / 16).join('|')}:c=${layout}:d=0.1`,
    );
    const file = await read(path);
    expect([file.channelMask, ...file.samples.subarray(0, file.channels)]).toEqual([
      channelMask,
      ...[...Array(file.channels).keys()].map((i) => (i + 1) / 16),
    ]);
  });

  it('has the cover of an MP4', async () => {
    const cover = made('cover.png', '-f lavfi -i color=red:s=8x8 -frames:v 1');
    const path = made(
      'take.m4a',
      `-f lavfi -i sine=d=0.2 -i ${cover} -map 0 -map 1 -c:v copy -disposition:v attached_pic`,
    );
    expect(picturesOf((await read(path)).metadata)).toMatchObject([
      { mediaType: 'image/png', data: readFileSync(cover) },
    ]);
  });
});
