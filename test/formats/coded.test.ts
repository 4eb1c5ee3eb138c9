import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { closeAudioFile, loadAudioFile, readPcm, refreshAudioFile, warningsOf } from '../../src/formats/index.ts';
import { cacheFolder } from '../../src/system/index.ts';
import { difference, noise, readWav, scratchFolder, seeded, writeWav } from '../support/audio.ts';
import { CLI, openEditor, run, samplesOf } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import { peak } from '../support/signal.ts';

/** Tones under bursts of noise, so that encoders switch between long and short blocks and vary their rate. */
function sound(seconds, { channels = 2, rate = 48000, format = 's16', seed = 1 } = {}) {
  const hiss = noise(seconds * rate * channels, 'f64', seed);
  const samples = hiss.map((x, at) => {
    const frame = Math.floor(at / channels);
    return 0.3 * Math.sin((frame * (3 + (at % channels))) / 70) + (frame % 23_000 < 3000 ? 0.4 : 0.002) * x;
  });
  return writeWav(samples, { channels, rate, format });
}

function encoded(wav, ending, ...options) {
  const path = join(scratchFolder(), `coded.${ending}`);
  output('ffmpeg', '-v', 'error', '-i', wav, ...options, path);
  return path;
}

function written(ending, ...parts) {
  const path = join(scratchFolder(), `made.${ending}`);
  writeFileSync(path, Buffer.concat(parts));
  return path;
}

async function opened(path, options = {}) {
  const file = await loadAudioFile(path, options);
  onTestFinished(() => closeAudioFile(file));
  return file;
}

function read(file, from = 0, to = file.frames) {
  const samples = new Float64Array((to - from) * file.channels);
  readPcm(file, from, samples);
  return samples;
}

/** The largest difference between reads at random places and one from the start. */
function seekError(file, whole) {
  const random = seeded(7);
  const places = [file.frames - 1, 0, ...Array.from({ length: 25 }, () => Math.floor(random() * file.frames))];
  const errors = places.map((from) => {
    const to = Math.min(file.frames, from + 1 + Math.floor(random() * 5000));
    return difference(read(file, from, to), whole.subarray(from * file.channels, to * file.channels));
  });
  return Math.max(...errors);
}

const KINDS = {
  FLAC: ['flac', []],
  'FLAC in Ogg': ['oga', ['-c:a', 'flac']],
  'MP3 of a varying rate': ['mp3', ['-q:a', '4']],
  'MP3 with no count of its frames': ['mp3', ['-q:a', '9', '-write_xing', '0']],
  'MP3 of the lowest rate': ['mp3', ['-ar', '22050', '-b:a', '8k']],
  MP2: ['mp2', []],
  Vorbis: ['ogg', ['-c:a', 'libvorbis']],
  Opus: ['opus', ['-c:a', 'libopus']],
  'Opus for speech': ['opus', ['-c:a', 'libopus', '-b:a', '12k', '-ac', '1']],
};

describe.skipIf(lacks('ffmpeg', 'flac'))('compressed audio, read where it lies', () => {
  it.each(Object.keys(KINDS))('%s gives from anywhere what it gives from the start, as ffmpeg does', async (kind) => {
    const [ending, options] = KINDS[kind];
    const path = encoded(sound(7), ending, ...options);
    const file = await opened(path);
    const whole = read(file);
    const judge =
      ending === 'opus'
        ? ['-c:a', 'libopus', '-request_sample_fmt', 'flt']
        : ending === 'mp2'
          ? ['-c:a', 'mp2float']
          : [];
    const bytes = output('ffmpeg', '-v', 'error', ...judge, '-i', path, '-f', 'f64le', '-');
    const expected = new Float64Array(Uint8Array.from(bytes).buffer);
    expect([file.coded !== undefined, warningsOf(file), whole.length]).toEqual([true, [], expected.length]);
    expect(difference(whole, expected)).toBeLessThanOrEqual(
      kind.startsWith('FLAC') ? 0 : kind === 'Opus for speech' ? 1e-2 : 1e-4,
    );
    expect(seekError(file, whole)).toBe(0);
    const copies = join(cacheFolder(), 'decoded');
    expect(existsSync(copies) ? readdirSync(copies) : []).toEqual([]);
  });

  it.each([
    ['u8', 1, ['-0']],
    ['s16', 8, ['-8', '-b', '1000']],
    ['s24', 2, ['--lax', '-l', '32', '-b', '65535', '-r', '15']],
    ['s24', 3, ['-b', '16']],
    ['s32', 2, ['-8']],
  ])('FLAC of %s in %i channels, made with %j, is exact', async (format, channels, options) => {
    const wav = sound(2, { channels, format });
    const path = `${wav}.flac`;
    output('flac', '-s', '--no-seektable', '--channel-map=none', ...options, '-o', path, wav);
    const [file, expected] = [await opened(path), read(await opened(wav))];
    expect(difference(read(file), expected)).toBe(0);
    expect(seekError(file, expected)).toBe(0);
  });

  it('FLAC that starts in the middle of a frame, with no header, is read from its first whole frame', async () => {
    const wav = sound(2);
    const bytes = readFileSync(encoded(wav, 'flac'));
    const file = await opened(written('flac', bytes.subarray(Math.floor(bytes.length / 3))));
    const [whole, expected] = [read(file), read(await opened(wav))];
    expect(whole.length).toBeGreaterThan(expected.length / 2);
    expect(difference(whole, expected.subarray(-whole.length))).toBe(0);
  });

  it.each(['FLAC', 'Vorbis'])('%s keeps its time through damage, and says where that is', async (kind) => {
    const path = encoded(sound(8), KINDS[kind][0], ...KINDS[kind][1]);
    const [bytes, expected] = [readFileSync(path), read(await opened(path))];
    const at = kind === 'FLAC' ? Math.floor(bytes.length / 2) : bytes.indexOf('OggS', Math.floor(bytes.length / 2));
    const file = await opened(written(KINDS[kind][0], bytes.fill(0, at, at + 500)));
    const whole = read(file);
    expect(warningsOf(file)).toEqual([expect.stringMatching(/^it is damaged at [345]\.\d+ s/)]);
    expect(difference(whole.subarray(-96_000), expected.subarray(-96_000))).toBe(0);
    expect([whole.length, seekError(file, whole)]).toEqual([expected.length, 0]);
  });

  it.each(['Vorbis', 'Opus'])('streams of %s that follow each other are one recording', async (kind) => {
    const [ending, options] = KINDS[kind];
    const paths = [1, 3].map((seconds) => encoded(sound(seconds, { seed: seconds }), ending, ...options));
    const parts = await Promise.all([0, 1, 1].map(async (index) => [...read(await opened(paths[index]))]));
    const file = await opened(written(ending, ...[0, 1, 1].map((index) => readFileSync(paths[index]))));
    const expected = Float64Array.from(parts.flat());
    expect([difference(read(file), expected), seekError(file, expected), warningsOf(file)]).toEqual([0, 0, []]);
  });

  it.each(['FLAC', 'MP3 with no count of its frames', 'Vorbis'])(
    '%s that changes its rate is converted, with a warning',
    async (kind) => {
      const [ending, options] = KINDS[kind];
      const parts = [48000, 32000].map((rate) => readFileSync(encoded(sound(2, { rate }), ending, ...options)));
      const file = await opened(written(ending, ...parts));
      expect(file.frames / file.sampleRate).toBeCloseTo(4, 0);
      expect(peak(read(file, file.frames - 9000))).toBeGreaterThan(0.2);
      expect(file.warnings.join()).toMatch(/changes its rate/);
    },
  );

  it.each(['FLAC', 'MP3 with no count of its frames', 'Vorbis', 'Opus'])(
    '%s can be followed as it grows',
    async (kind) => {
      const [ending, options] = KINDS[kind];
      const path = encoded(sound(6), ending, ...options);
      const [bytes, expected] = [readFileSync(path), read(await opened(path))];
      const growing = written(ending, bytes.subarray(0, Math.floor(0.4 * bytes.length)));
      const file = await opened(growing, { follow: true });
      const first = read(file);
      expect(first.length).toBeLessThan(expected.length / 2);
      expect(difference(first, expected.subarray(0, first.length))).toBe(0);
      appendFileSync(growing, bytes.subarray(Math.floor(0.4 * bytes.length)));
      expect(refreshAudioFile(file)).toBe(true);
      expect([difference(read(file), expected), warningsOf(file)]).toEqual([0, []]);
    },
  );

  it('is cut, filtered, saved and opened again like any other', async () => {
    const path = encoded(sound(3), 'mp3', '-q:a', '4');
    const line = 'select 1 1.5; delete; highpass 100; reverse';
    const [editor, plain] = [
      await openEditor(path),
      await openEditor(writeWav(read(await opened(path)), { format: 'f32', channels: 2, rate: 48000 })),
    ];
    await run(plain, line);
    await run(editor, `${line}; save ${path}.trimbin`);
    editor.close();
    expect(difference(samplesOf(await openEditor(`${path}.trimbin`)), samplesOf(plain))).toBe(0);
  });

  it('in a folder of more files than may be open is measured, edited, collected and opened again', () => {
    const [folder, out] = [scratchFolder(), scratchFolder()];
    const samples = noise(800);
    const bytes = readFileSync(encoded(writeWav(samples), 'flac'));
    for (let take = 0; take < 300; take++) writeFileSync(join(folder, `take${take}.flac`), bytes);
    const limited = (...args) => output('sh', '-c', 'ulimit -n 256; exec "$@"', 'sh', process.execPath, CLI, ...args);
    limited('edit', '--sequence', folder, '-e', `stats; invert; collect ${out}/all.trimbin`);
    rmSync(folder, { recursive: true });
    limited('edit', `${out}/all.trimbin`, '-e', `invert; export ${out}/all.wav`);
    expect(
      difference(
        readWav(`${out}/all.wav`).samples,
        Float64Array.from({ length: 300 * 800 }, (_, at) => samples[at % 800]),
      ),
    ).toBe(0);
  });

  it('is refused, and not read as something else, once its file has been rewritten', async () => {
    const path = encoded(sound(2), 'flac');
    const editor = await openEditor(path);
    writeFileSync(path, readFileSync(encoded(sound(3, { seed: 2 }), 'flac')));
    await expect(run(editor, `export ${path}.wav`)).rejects.toThrow(/rewritten|no longer/);
  });
});
