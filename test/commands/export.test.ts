import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { describeAudioFile } from '../../src/formats/index.ts';
import { NeedsConsent } from '../../src/system/index.ts';
import { bytes, encoded, fileOf, fmt, probed, read } from '../formats/files.ts';
import {
  chunk,
  decibels,
  difference,
  FORMATS,
  noise,
  pcmBytes,
  readWav,
  riff,
  rms,
  sine,
  writeWav,
} from '../support/audio.ts';
import { CLI, openEditor, run, trimbin } from '../support/editor.ts';
import { ffmpegSamples, lacks, output } from '../support/programs.ts';

/** An editor on a file, whose statements name the files beside that one with @. */
async function editing(path, request) {
  const [editor, folder] = [await openEditor(path, request), dirname(path)];
  const say = (line) => run(editor, line.replaceAll('@', `${folder}/`));
  return {
    editor,
    say,
    at: (name) => join(folder, name),
    names: () => fs.readdirSync(folder, { recursive: true }).sort(),
  };
}

afterEach(() => void vi.unstubAllEnvs());

describe('export', () => {
  it.skipIf(lacks('ffmpeg', 'sndfile-cmp')).each(FORMATS)('writes %s bit for bit in each container', async (format) => {
    const samples = noise(3 * 1001, format);
    const { say, at } = await editing(writeWav(samples, { format, channels: 3 }));
    for (const ending of ['wav', 'rf64', 'w64', 'aiff', 'rifx']) {
      expect((await say(`export @out.${ending}`)).words).toMatch(
        new RegExp(`${ending}, ${format === 'u8' ? '[us]8' : format}$`),
      );
      expect(difference((await read(at(`out.${ending}`))).samples, samples)).toBe(0);
      if (ending === 'w64') expect(difference(ffmpegSamples(at('out.w64')), samples)).toBe(0);
      else output('sndfile-cmp', at('take.wav'), at(`out.${ending}`));
    }
  });

  it('dithers only when bits that are in use are dropped', async () => {
    const [coarse, fine] = [noise(4000, 's16'), noise(4000, 's24', 2, 0.9)];
    const { say, at } = await editing(writeWav([...coarse, ...fine], { format: 's24' }));
    expect((await say('select 0 0.5; export @a.wav --format s16 --selection')).words).toMatch(/s16$/);
    expect(readWav(at('a.wav')).samples).toEqual(coarse);
    expect((await say('export @b.wav --format s16')).words).toMatch(/s16, dithered$/);
    expect(readWav(at('b.wav')).samples.subarray(0, 4000)).toEqual(coarse);
    expect(
      32768 *
        rms(
          readWav(at('b.wav'))
            .samples.subarray(4000)
            .map((sample, i) => sample - fine[i]),
        ),
    ).toBeCloseTo(0.5, 1);
    await say('export @c.wav --format s16 --no-dither');
    expect(readWav(at('c.wav')).data.subarray(8000)).toEqual(pcmBytes(fine, 's16'));
  });

  it('keeps overs in floats, saturates integers and says where, and writes NaN as silence', async () => {
    const samples = new Float64Array(300_000);
    samples.set([Number.NaN, 0, 1.5, -2], 280_000);
    const { say, at } = await editing(writeWav(samples, { format: 'f32', channels: 2 }));
    expect((await say('export @a.wav')).warning).toMatch(/a.wav: 1 NaN or infinite sample written as silence$/);
    expect([...readWav(at('a.wav')).samples.subarray(280_000, 280_004)]).toEqual([0, 0, 1.5, -2]);
    for (const format of ['s16', 's32']) {
      const { warning } = await say(`select 10 end; export @${format}.wav --selection --format ${format}`);
      expect(warning).toMatch(/: 2 samples clipped, the first at 0:17.500; 1 NaN/);
      expect(readWav(at(`${format}.wav`)).samples[120_003]).toBe(-1);
    }
  });

  it('changes the rate with no aliasing, and the markers with it', async () => {
    const mixed = sine(96_000, 1000, 48000, 0.4).map(
      (sample, i) => sample + 0.4 * Math.sin((2 * Math.PI * 9000 * i) / 48000),
    );
    const { say, at } = await editing(writeWav(mixed, { format: 'f32', rate: 48000 }));
    expect((await say('goto 0.5; marker add; export @out.wav --rate 16k')).words).toMatch(/f32, 16 kHz$/);
    const { samples, sampleRate, markers } = await read(at('out.wav'));
    expect([sampleRate, samples.length, markers[0].position]).toEqual([16000, 32_000, 8000]);
    const errors = sine(32_000, 1000, 16000, 0.4).map((sample, i) => sample - samples[i]);
    expect(decibels(rms(errors.subarray(4000, 28_000)))).toBeLessThan(-110);
  });

  it.each([
    [2, 1, [0.375]],
    [1, 2, [0.5, 0.5]],
    [2, 3, [0.5, 0.25, 0]],
    [4, 2, [0.3125, 0.15625]],
  ])('turns %i channels into %i', async (channels, wanted, frame) => {
    const { say, at } = await editing(writeWav([0.5, 0.25, 0.125, 0.0625].slice(0, channels), { channels }));
    await say(`export @out.wav --channels ${wanted}`);
    expect(readWav(at('out.wav'))).toMatchObject({ channels: wanted, samples: Float64Array.from(frame) });
  });

  it('asks before it replaces a file, and then keeps its mode', async () => {
    const { say, at } = await editing(writeWav(noise(100)));
    fs.writeFileSync(at('out.wav'), 'precious', { mode: 0o640 });
    await expect(say('export @out.wav')).rejects.toSatisfy(
      (error) => error instanceof NeedsConsent && /--force/.test(error.message),
    );
    expect(fs.readFileSync(at('out.wav'), 'utf8')).toBe('precious');
    await say('export @out.wav --force');
    expect([readWav(at('out.wav')).samples.length, fs.statSync(at('out.wav')).mode & 0o777]).toEqual([100, 0o640]);
  });

  it.each([
    ['export @out.txt', /must end in .wav/],
    ['export @missing/out.wav', /no such file or folder/],
    ['export @out.wav --selection', /Nothing is selected/],
    ['export @out.wav --split-markers', /no markers/],
    ['export @{nmae}.wav --stems', /did you mean name/],
    ['export - --stems', /Several files/],
    ['export @out.wav --rate 44100.5', /not a whole rate/],
    ['export @out.wav --bitrate 128', /no bit rate/],
    ['export @out.flac --format f32', /s16 or s24/],
    ['export @out.mp3 --channels 6', /at most 2 channels/],
    ['export @out.opus --rate 44100', /not written at 44100 Hz/],
    ['export @out.opus', /install ffmpeg/],
  ])('refuses %s, and leaves nothing', async (line, cause) => {
    vi.stubEnv('PATH', '');
    const { say, names } = await editing(writeWav(noise(100)));
    await expect(say(line)).rejects.toThrow(cause);
    expect(names()).toEqual(['take.wav']);
  });

  it('writes no file when read-only', async () => {
    const { say, names } = await editing(writeWav(noise(100)), { readOnly: true });
    for (const line of ['export @out.wav', 'overwrite --force']) await expect(say(line)).rejects.toThrow(/read-only/);
    expect(names()).toEqual(['take.wav']);
  });

  it('shows progress, and when cancelled leaves no file or folder', async () => {
    const path = fileOf(riff(fmt({}), chunk('data', bytes(), 2 ** 31)));
    fs.truncateSync(path, 44 + 2 ** 31);
    const { editor, say, names } = await editing(path);
    editor.subscribe(() => editor.job?.share > 0 && editor.job.cancel());
    await expect(say('export @new/stems/ --stems')).rejects.toThrow('Cancelled');
    expect(names()).toEqual(['take.wav']);
  });
});

describe('export to standard output', () => {
  it('sends only audio there, even when read-only', () => {
    const path = writeWav(noise(200_000));
    const { stdout, stderr } = trimbin(['edit', path, '--read-only', '-e', 'where; export -'], { encoding: 'buffer' });
    expect(stdout.equals(fs.readFileSync(path))).toBe(true);
    expect(`${stderr}`).toMatch(/Exported 25 seconds to standard output/);
  });

  it('is RF64 past 4 GiB, and ends quietly when its reader leaves', async () => {
    const path = fileOf(riff(fmt({}), chunk('data', bytes(), 0)));
    fs.truncateSync(path, 44 + 5 * 2 ** 30);
    const line = 'set -o pipefail; "$0" "$1" edit "$2" -e "export -" | head -c 80';
    const { stdout: head, status } = spawnSync('bash', ['-c', line, process.execPath, CLI, path]);
    expect([status, head.toString('latin1', 0, 4), Number(head.readBigUInt64LE(28))]).toEqual([0, 'RF64', 5 * 2 ** 30]);
    fs.writeFileSync(path, head);
    fs.truncateSync(path, 80 + 5 * 2 ** 30);
    expect(await describeAudioFile(path)).toMatchObject({ container: 'rf64', frames: 2.5 * 2 ** 30, warnings: [] });
    await expect((await editing(path)).say('export @out.aiff')).rejects.toThrow(/aiff ends at 4 GiB/);
  });

  it.skipIf(lacks('ffmpeg'))('sends any container, whole', async () => {
    const samples = noise(5000);
    const { stdout } = trimbin(['edit', writeWav(samples), '-e', 'export - --container flac'], { encoding: 'buffer' });
    expect(await read(stdout)).toMatchObject({ container: 'flac', samples, compression: { expectedFrames: 5000 } });
  });
});

describe('export of several files', () => {
  it('gives each marker a file with a safe name, and a point reaches to the next', async () => {
    const samples = noise(40_000);
    const { say, at, names } = await editing(writeWav(samples));
    await say(
      'goto 1; marker add "../a/b: c?"; select 2 2.5; marker add Encore; select none; goto 3; marker add encore',
    );
    const { words, warning } = await say('export @parts/{name}.wav --split-markers');
    expect([words, warning]).toEqual(['Exported 3 files, s16', 'left out the 1 second before the first marker']);
    expect(names()).toEqual(['parts', 'parts/Encore.wav', 'parts/_a_b_ c_.wav', 'parts/encore-2.wav', 'take.wav']);
    expect(['_a_b_ c_', 'Encore', 'encore-2'].map((name) => readWav(at(`parts/${name}.wav`)).samples)).toEqual([
      samples.slice(8000, 16_000),
      samples.slice(16_000, 20_000),
      samples.slice(24_000),
    ]);
  });

  it('checks every name before it writes any', async () => {
    const { say, at, names } = await editing(writeWav(noise(40_000)));
    fs.mkdirSync(at('out-02-b.wav'));
    await expect(say('marker add a; goto 1; marker add b; export @out.wav --split-markers')).rejects.toThrow(
      /out-02-b.wav exists/,
    );
    await expect(say('export @out.wav --split-markers --force')).rejects.toThrow(/out-02-b.wav: it is a folder/);
    expect(names()).toEqual(['out-02-b.wav', 'take.wav']);
  });

  it('writes stems of one length that add up to the mix', async () => {
    const { say, at } = await editing(writeWav(noise(8000, 'f32'), { format: 'f32' }));
    await say(
      `goto 0.5; import ${writeWav(noise(8000, 's16', 2))}; track gain -6; import ${writeWav(noise(10))}; track mute`,
    );
    const { list, warning } = await say('export @mix.wav; export @ --stems');
    expect([list.rows.length, warning]).toEqual([2, 'left out 1 track that mute or solo silences']);
    const [one, other] = list.rows.map(({ text }) => readWav(text.split('\t')[0]).samples);
    expect(
      difference(
        one.map((sample, i) => sample + other[i]),
        readWav(at('mix.wav')).samples,
      ),
    ).toBeLessThan(1e-6);
  });
});

describe.skipIf(lacks('ffmpeg', 'ffprobe'))('export through ffmpeg', () => {
  it('writes FLAC exactly, with every channel in its place', async () => {
    const samples = noise(4 * 3000, 's24');
    const { say, at } = await editing(writeWav(samples, { format: 's24', channels: 4 }));
    await say('export @out.flac');
    expect(difference(ffmpegSamples(at('out.flac')), samples)).toBe(0);
  });

  it.each([
    ['mp3', 44100],
    ['opus', 48000],
    ['ogg', 44100],
  ])('writes %s of the same length, in time with the source', async (ending, rate) => {
    const { say, at } = await editing(writeWav(sine(44_100, 440, 44100), { rate: 44100 }));
    expect((await say(`export @out.${ending} --bitrate 128k`)).words).toMatch(/128 kbit\/s/);
    const { samples } = await read(at(`out.${ending}`));
    expect(samples.length).toBe(rate);
    expect(rms(sine(rate, 440, rate).map((sample, i) => sample - samples[i]))).toBeLessThan(0.03);
  });

  it('passes on what the encoder refuses, and leaves nothing', async () => {
    const { say, names } = await editing(writeWav(noise(8000)));
    await expect(say('export @out.opus --bitrate 2000')).rejects.toThrow(/out.opus: ffmpeg failed: .*bit rate/);
    expect(names()).toEqual(['take.wav']);
  });
});

describe('overwrite', () => {
  it.skipIf(lacks('ffmpeg', 'ffprobe')).each([
    ['take.w64', 'pcm_s24le'],
    ['take.aifc', 'pcm_s16le'],
    ['take.wav', 'pcm_alaw'],
    ['take.wav', 'pcm_s64le'],
    ['take.flac', 'flac'],
  ])('keeps %s in %s whatever its name, and undo still reaches the old audio', async (name, codec) => {
    const made = encoded(writeWav(noise(16_000, 's24'), { format: 's24' }), name, '-c:a', codec);
    const [path, before] = [join(dirname(made), 'misnamed.mp3'), await read(made)];
    fs.renameSync(made, path);
    const { say, at } = await editing(path);
    await expect(say('select 0 1; delete; overwrite')).rejects.toBeInstanceOf(NeedsConsent);
    expect((await say('overwrite --force')).words).toMatch(/^Overwrote .*misnamed.mp3, 1 second/);
    expect(await read(path)).toMatchObject({ container: before.container, samples: before.samples.slice(8000) });
    expect(probed(path).streams[0].codec_name).toBe(codec);
    await say('undo; export @old.wav --format f64');
    expect(readWav(at('old.wav')).samples).toEqual(before.samples);
  });

  it('keeps 24 bits in four bytes, and a raw file raw', async () => {
    const audio = Buffer.from('000040000000c0ff01000000', 'hex');
    const wav = fileOf(riff(fmt({ bits: 24, align: 4 }), chunk('data', audio)));
    const raw = fileOf(audio, 'take.bin');
    await (await editing(wav)).say('select 0 1smp; delete; overwrite --force');
    await (await editing(raw, { raw: { sampleRate: 8000, channels: 1, format: 's16be' } })).say(
      'select 0 2smp; delete; overwrite --force',
    );
    expect(fs.readFileSync(wav)).toEqual(riff(fmt({ bits: 24, align: 4 }), chunk('data', audio.subarray(4))));
    expect(fs.readFileSync(raw)).toEqual(audio.subarray(4));
  });

  it('refuses a file that another program has added to', async () => {
    const path = fileOf(riff(fmt({}), chunk('data', Buffer.alloc(200, 1), 0)));
    const { say } = await editing(path);
    fs.appendFileSync(path, Buffer.alloc(200, 2));
    await expect(say('overwrite --force')).rejects.toThrow(/it has grown since/);
  });

  it.skipIf(lacks('ffmpeg', 'ffprobe'))('refuses a kind of file that it cannot write', async () => {
    const { say } = await editing(encoded(writeWav(noise(8000)), 'take.m4a'));
    await expect(say('overwrite --force')).rejects.toThrow(/does not write aac in mp4; try export take-edited.wav/);
  });

  it('refuses when several recordings were opened', async () => {
    const editor = await openEditor([writeWav(noise(10)), writeWav(noise(10))]);
    await expect(run(editor, 'overwrite --force')).rejects.toThrow(/opened on one recording/);
  });
});
