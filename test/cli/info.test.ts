import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LoudnessMeter } from '../../src/dsp/measure/index.ts';
import { measureLoudness, measureStats, ThreadPool } from '../../src/peaks/whole-file/index.ts';
import { bruteSummary, opened, rawFile } from '../peaks/brute.ts';
import { chunk, fmtChunk, noise, pcmBytes, riff, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { CLI, trimbin } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

const objectsOf = ({ stdout }) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

/** A second of silence with a named cue point and a title. */
function labelled(name, title) {
  const numbers = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const list = (kind, inner) => chunk('LIST', Buffer.concat([Buffer.from(kind), inner]));
  const cue = chunk('cue ', Buffer.concat([numbers(1, 1, 4000), Buffer.from('data'), numbers(0, 0, 4000)]));
  const label = list('adtl', chunk('labl', Buffer.concat([numbers(1), Buffer.from(`${name}\0`)])));
  return rawFile(
    riff(
      fmtChunk(),
      chunk('data', Buffer.alloc(16000)),
      cue,
      label,
      list('INFO', chunk('INAM', Buffer.from(`${title}\0`))),
    ),
  );
}

describe('trimbin info', () => {
  it('prints the facts of the header as JSON, with markers and tags', () => {
    const path = labelled('Verse', 'A song');
    const [facts] = objectsOf(trimbin(['info', '--json', path]));
    expect(facts).toMatchObject({ path, container: 'wav', format: 's16', sampleRate: 8000, channels: 1, frames: 8000 });
    expect(facts).toMatchObject({ duration: 1, markers: [{ start: 4000, end: 4000, name: 'Verse' }], warnings: [] });
    expect([facts.metadata.tags.title, facts.stats, facts.loudness]).toEqual(['A song', undefined, undefined]);
  });

  it('prints them for a reader, and lets no name or tag drive the terminal', () => {
    const path = labelled('\x1b[2JVerse', 'A\u009b2J song');
    const { stdout } = trimbin(['info', path]);
    expect(stdout).toMatch(/Format +wav, s16, 8000 Hz, mono\n +Length +0:00:01.000, 8000 frames\n/);
    expect(stdout).toMatch(/Marker +0:00:00.500 .*Verse/);
    expect((stdout + trimbin(['info', '--json', path]).stdout).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  });

  it('goes on past a missing file, a text and a project, with a line for each, and exits with 1', () => {
    const good = writeWav(noise(100));
    const cwd = dirname(good);
    writeFileSync(join(cwd, 'notes.wav'), 'only some words, and no audio at all');
    mkdirSync(join(cwd, 'show.trimbin'));
    const result = trimbin(['info', '--json', '--stats', 'gone.wav', good, 'notes.wav', 'show.trimbin', good], { cwd });
    expect([result.status, objectsOf(result).length]).toEqual([1, 2]);
    expect(result.stderr).toMatch(
      /^trimbin: gone.wav: .*\ntrimbin: notes.wav: .*\ntrimbin: show.trimbin: .*trimbin edit.*\n$/,
    );
  });

  it('reads a raw file, and says what is missing from its shape', () => {
    const path = rawFile(pcmBytes([0.5, -1, 0.25, -1], 's24'));
    const flags = ['--raw', '--rate', '44.1k', '--channels', '2'];
    const [facts] = objectsOf(trimbin(['info', path, '--json', '--stats', ...flags, '--format', 's24']));
    expect(facts).toMatchObject({
      sampleRate: 44100,
      frames: 2,
      stats: [
        { min: 0.25, max: 0.5, dc: 0.375 },
        { rms: 1, clipped: 2 },
      ],
    });
    expect(trimbin(['info', path, ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('add --format'),
    });
  });

  it('warns of NaN, and gives null for the loudness of silence', () => {
    const result = trimbin([
      'info',
      '--json',
      '--loudness',
      writeWav(new Float64Array(8000).fill(Number.NaN, 5, 7), { format: 'f32' }),
    ]);
    expect(objectsOf(result)[0]).toMatchObject({
      loudness: { integrated: null },
      warnings: [expect.stringContaining('2 samples')],
    });
    expect(result.stderr).toMatch(/^trimbin: .*take.wav: 2 samples are NaN.*\n$/);
  });

  it.skipIf(lacks('ffmpeg'))('measures a compressed file as it does its source', () => {
    const wav = writeWav(sine(48000, 997, 48000, 0.1), { rate: 48000 });
    const flac = join(scratchFolder(), 'tone.flac');
    output('ffmpeg', '-v', 'error', '-i', wav, flac);
    const [plain, packed] = objectsOf(trimbin(['info', '--json', '--stats', '--loudness', wav, flac]));
    expect(plain.loudness.integrated).toBeCloseTo(-23, 1);
    expect([packed.stats, packed.loudness]).toEqual([plain.stats, plain.loudness]);
  });

  it('loads no command, screen or sound to read a header', () => {
    const hook = `import vm from"vm";
      vm.Script=class extends vm.Script{constructor(text,options){super(text,options);process.stderr.write(text)}}`;
    const args = ['--import', `data:text/javascript,${encodeURIComponent(hook)}`, CLI, 'info', writeWav(noise(100))];
    const { status, stderr: loaded } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect([status, loaded.includes('Say what each file is')]).toEqual([0, true]);
    expect(['Nothing is selected', 'useState', 'AudioContext'].filter((mark) => loaded.includes(mark))).toEqual([]);
  });
});

describe('a pass over a whole file on several threads', () => {
  const block = noise(2 * 100_000, 's16').map((sample, i) => Math.round(sample * 32767 * (i / 2e5)) / 32768);
  const bytes = Buffer.concat(Array(160).fill(pcmBytes(block, 's16')));
  const raw = { sampleRate: 8000, channels: 2, format: 's16' };

  it('gives what one plain pass gives', async () => {
    const file = opened(rawFile(bytes), { raw });
    const pool = new ThreadPool(undefined, 3);
    const [{ stats }, { loudness }] = [await measureStats(pool, file), await measureLoudness(pool, file)];
    pool.close();
    bruteSummary(block, 2, 0, 100_000, 's16').forEach(({ min, max, squares, sum }, channel) => {
      expect(stats[channel]).toEqual({
        min,
        max,
        rms: expect.closeTo(Math.sqrt(squares / 1e5), 6),
        dc: expect.closeTo(sum / 1e5, 7),
        clipped: 0,
      });
    });
    const meter = new LoudnessMeter(raw);
    for (let i = 0; i < 160; i++) meter.push(block);
    for (const [key, value] of Object.entries(meter.result)) expect(loudness[key]).toBeCloseTo(value, 4);
  });

  it('fails in a line if the file is cut short, and can go on to the next', async () => {
    const file = opened(rawFile(bytes), { raw });
    const pool = new ThreadPool(undefined, 3);
    await expect(measureStats(pool, { ...file, frames: 3 * file.frames })).rejects.toThrow('shorter');
    expect((await measureStats(pool, file)).stats).toHaveLength(2);
    pool.close();
  });
});
