import { spawn } from 'node:child_process';
import { appendFileSync, existsSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openEditor } from '../../src/cli/opening.ts';
import { rawFile } from '../peaks/brute.ts';
import {
  chunk,
  difference,
  fmtChunk,
  noise,
  pcmBytes,
  readWav,
  riff,
  scratchFolder,
  writeWav,
} from '../support/audio.ts';
import { run, samplesOf, trimbin } from '../support/editor.ts';
import { ffmpegSamples, lacks, output } from '../support/programs.ts';

const RATE = 8000;

/** An editor as a screen would have it, and the news that it gives. */
async function watch(path, flags = {}) {
  const { editor } = await openEditor({ paths: [path] }, flags);
  onTestFinished(() => void editor.close());
  editor.frontEnd = { kind: 'screen', keysOf: () => [] };
  const news = [];
  editor.subscribe((notice) => notice && news.push(notice.warning ?? notice.words));
  return { editor, news };
}

/** A file whose writer has put down a header with no sizes, and adds to it as the clock is moved on. */
async function following(flags = { follow: true }) {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
  const path = rawFile(riff(fmtChunk(), chunk('data', Buffer.alloc(2 * RATE), 0)));
  const write = (seconds, level = 0.25) => {
    appendFileSync(path, pcmBytes(new Float64Array(seconds * RATE).fill(level), 's16'));
    vi.advanceTimersByTime(250);
  };
  return { path, write, ...(await watch(path, flags)) };
}

afterEach(() => vi.useRealTimers());

describe('following a file', () => {
  it('takes in what is written, with a live level, and what is there can be searched and exported', async () => {
    const { editor, write } = await following();
    write(1, 0.5);
    write(0.5);
    expect([editor.frames, editor.badges.get('follow')]).toEqual([2.5 * RATE, 'following']);
    expect(editor.meters).toEqual({ source: 'live', channels: [{ peak: 0.25, hold: 0.5, clipped: false }] });
    expect((await run(editor, 'goto 0; next sound')).words).toBe('Sound at 0:01.000, 1.5 seconds');
    const out = join(scratchFolder(), 'part.wav');
    await run(editor, `select 1 2; export ${out} --selection`);
    expect(difference(readWav(out).samples, new Float64Array(RATE).fill(0.5))).toBe(0);
    write(1);
    expect([editor.frames, editor.range]).toEqual([3.5 * RATE, { from: RATE, to: 2 * RATE }]);
  });

  it('keeps the end in view, but not after the user has moved away', async () => {
    const { editor, write } = await following();
    const shows = (frame) => frame / editor.window.framesPerColumn - editor.window.firstColumn < editor.window.columns;
    write(30);
    expect([editor.place.cursor, shows(editor.frames)]).toEqual([editor.frames, true]);
    await run(editor, 'goto 2');
    const { place } = editor;
    write(30);
    expect(editor.place).toEqual(place);
    await run(editor, 'goto end');
    write(30);
    expect([editor.place.cursor, shows(editor.frames)]).toEqual([91 * RATE, true]);
  });

  it('says once that the writer has stopped, and that it has gone on', async () => {
    const { editor, write, news } = await following();
    write(0.25);
    vi.advanceTimersByTime(10_000);
    expect([news, editor.meters]).toEqual([['Writer stopped, at 0:01.250'], undefined]);
    write(0.25);
    expect(news.at(-1)).toBe('Growing again');
  });

  it('goes on through markers', async () => {
    const { editor, write, news } = await following();
    await run(editor, 'marker add owl');
    write(1);
    await run(editor, 'marker add fox; undo');
    write(1);
    expect([editor.frames, news]).toEqual([3 * RATE, []]);
  });

  it('is suggested for an unfinished file that has just been written to', async () => {
    const path = rawFile(riff(fmtChunk(), chunk('data', Buffer.alloc(2 * RATE), 0)));
    const { editor, warnings } = await openEditor({ paths: [path] }, {});
    editor.close();
    expect(warnings.at(-1)).toContain('the command follow');
  });

  it('ends at an edit, with a line, and keeps the edit', async () => {
    const { editor, write, news } = await following();
    write(1);
    await run(editor, 'select 0 1; cut');
    write(1);
    expect([editor.frames, news, editor.badges.size]).toEqual([
      RATE,
      [expect.stringContaining('stopped following')],
      0,
    ]);
    await expect(run(editor, 'follow on')).rejects.toThrow('after an edit');
  });

  it('ends with a line if the file is cut short', async () => {
    const { path, news } = await following();
    truncateSync(path, 100);
    vi.advanceTimersByTime(1000);
    expect(news).toEqual([`${path} has become shorter; stopped following`]);
  });

  it('is switched on and off by a command', async () => {
    const { editor, write } = await following({});
    write(1);
    expect(editor.frames).toBe(RATE);
    expect((await run(editor, 'follow on')).words).toBe('Following, 2 seconds so far');
    await run(editor, 'follow');
    write(1);
    expect(editor.frames).toBe(2 * RATE);
  });

  it.skipIf(lacks('sox', 'ffmpeg')).each([
    ['sox', 'take.wav', '-t s16 -r 8000 -c 1 -'],
    ['sox', 'take.aiff', '-t s16 -r 8000 -c 1 -'],
    ['ffmpeg', 'take.wav', '-v error -probesize 32 -f s16le -ar 8000 -ac 1 -i -'],
    ['ffmpeg', 'take.w64', '-v error -probesize 32 -f s16le -ar 8000 -ac 1 -i -'],
  ])('has every sample that %s writes to %s', async (program, name, input) => {
    const path = join(scratchFolder(), name);
    const writer = spawn(program, [...input.split(' '), path], { stdio: ['pipe', 'ignore', 'ignore'] });
    onTestFinished(() => void writer.kill());
    const samples = noise(600_000);
    const soon = (check) => vi.waitFor(() => expect(check()).toBe(true), { timeout: 20_000 });
    writer.stdin.write(pcmBytes(samples.subarray(0, 200_000), 's16'));
    await soon(() => existsSync(path) && statSync(path).size > 0);
    const { editor } = await watch(path, { follow: true });
    writer.stdin.write(pcmBytes(samples.subarray(200_000, 500_000), 's16'));
    await soon(() => editor.frames > 300_000);
    writer.stdin.end(pcmBytes(samples.subarray(500_000), 's16'));
    await soon(() => editor.frames >= 600_000 && writer.exitCode === 0);
    expect(difference(samplesOf(editor), samples)).toBe(0);
  });
});

describe.skipIf(lacks('ffmpeg'))('opening a file that ffmpeg decodes', () => {
  function alac() {
    const path = join(scratchFolder(), 'long.m4a');
    output(
      'ffmpeg',
      '-v',
      'error',
      '-f',
      'lavfi',
      '-i',
      'anoisesrc=d=60:r=48000:seed=1',
      '-c:a',
      'alac',
      '-sample_fmt',
      's16p',
      path,
    );
    return path;
  }

  it('comes back while it decodes, at its full length, and fills in under a job', async () => {
    const path = alac();
    const { editor } = await watch(path);
    expect([editor.job?.label, editor.frames]).toEqual(['Decoding', 60 * 48000]);
    await vi.waitFor(() => expect(editor.job).toBeUndefined(), { timeout: 30_000 });
    expect([editor.preview, difference(samplesOf(editor), ffmpegSamples(path))]).toEqual([undefined, 0]);
  });

  it('says how much is there if the decoding is cancelled', async () => {
    const { editor, news } = await watch(alac());
    editor.job.cancel();
    await vi.waitFor(() => expect(news).toHaveLength(1), { timeout: 30_000 });
    expect(news[0]).toMatch(/long.m4a: decoding was cancelled; only its first .* can be read$/);
  });

  it('is finished before the first command of a script', () => {
    expect(trimbin(['edit', alac(), '-e', 'goto end']).stdout).toBe('End, 1:00.000\n');
  });
});

describe('the flags of opening', () => {
  const formatAfter = (args, commands, warning = /^$/) => {
    const out = join(scratchFolder(), 'out.wav');
    expect(trimbin(['edit', ...args, '-e', `${commands}; export ${out}`]).stderr).toMatch(warning);
    return readWav(out);
  };

  it('describe a raw file', () => {
    const samples = noise(600, 's24');
    const args = [rawFile(pcmBytes(samples, 's24')), '--raw', '--rate', '22050', '--channels', '3', '--format', 's24'];
    expect(formatAfter(args, 'where')).toMatchObject({ rate: 22050, channels: 3, format: 's24', samples });
  });

  it('shape the project when there is no file', () => {
    const written = formatAfter(['--rate', '16k', '--channels', '2', '--format', 'F32'], 'generate sine 1');
    expect(written).toMatchObject({ rate: 16000, channels: 2, format: 'f32' });
  });

  it('convert a second recording of another rate', () => {
    const { rate, samples } = formatAfter(
      [writeWav(noise(800, 's16', 1, 0.1)), writeWav(new Float64Array(32000), { rate: 16000 })],
      'where',
      /converted down to 8 kHz/,
    );
    expect([rate, samples.length]).toEqual([RATE, 2 * RATE]);
  });

  it.each([['--follow'], ['--rate 0'], ['--format alaw'], ['x.raw --raw'], ['--cache-disk lots']])(
    'make %s a wrong call',
    (args) => {
      expect(trimbin(['edit', ...args.split(' '), '-e', 'where'])).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^trimbin: .*\n$/),
      });
    },
  );
});
