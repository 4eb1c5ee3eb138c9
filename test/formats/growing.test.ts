import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { closeAudioFile, readPcm, refreshAudioFile, startAudioFile } from '../../src/formats/index.ts';
import { chunk, difference, noise, pcmBytes, riff, scratchFolder } from '../support/audio.ts';
import { lacks } from '../support/programs.ts';
import { bytes, fileOf, fmt, list } from './files.ts';

async function follow(path, options) {
  const file = await startAudioFile(path, { follow: true, ...options });
  onTestFinished(() => closeAudioFile(file));
  return file;
}

function samplesOf(file) {
  const samples = new Float64Array(file.frames * file.channels);
  readPcm(file, 0, samples);
  return samples;
}

const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 10 });
const header = (size) => riff(fmt({ channels: 2 }), chunk('data', bytes(), size));

describe('a growing file', () => {
  it.each([0, 0x7ffff000, 0xffffffff])(
    'with a size of %i opens with no audio yet, and rises in whole frames',
    async (size) => {
      const path = fileOf(header(size));
      const file = await follow(path);
      expect([file.frames, file.warnings, refreshAudioFile(file)]).toEqual([0, [], false]);
      appendFileSync(path, pcmBytes(noise(201), 's16'));
      expect([refreshAudioFile(file), file.frames, refreshAudioFile(file)]).toEqual([true, 100, false]);
    },
  );

  it('is ahead of a size that its writer updates now and then, and ends before the chunks added last', async () => {
    const audio = pcmBytes(noise(400), 's16');
    const path = fileOf(bytes(header(100), audio));
    const file = await follow(path);
    expect(file.frames).toBe(200);
    appendFileSync(path, bytes(audio, list('INFO', chunk('ISFT', bytes('rec\0')))));
    expect([refreshAudioFile(file), file.frames]).toEqual([true, 400]);
  });

  it('is waited for until it is there and has a header', async () => {
    const path = join(scratchFolder(), 'take.wav');
    setTimeout(() => writeFileSync(path, ''), 60);
    setTimeout(() => writeFileSync(path, header(0)), 180);
    expect((await follow(path)).channels).toBe(2);
  });

  it('may be raw', async () => {
    const path = fileOf('');
    const file = await follow(path, { raw: { sampleRate: 8000, channels: 2, format: 's24' } });
    appendFileSync(path, Buffer.alloc(64));
    expect([refreshAudioFile(file), file.frames]).toEqual([true, 10]);
  });

  it('that is started again in another format is refused', async () => {
    const path = fileOf(header(0));
    const file = await follow(path);
    writeFileSync(path, riff(fmt({ bits: 24 }), chunk('data', Buffer.alloc(300))));
    expect(() => refreshAudioFile(file)).toThrow(/rewritten in another form/);
  });

  const fromPipe = {
    sox: (path) => ['-t', 's16', '-r', '8000', '-c', '2', '-', path],
    ffmpeg: (path) => ['-v', 'error', '-probesize', '32', '-f', 's16le', '-ar', '8000', '-ac', '2', '-i', '-', path],
  };
  it.skipIf(lacks('sox', 'ffmpeg')).each([
    ['sox', 'take.wav'],
    ['sox', 'take.aiff'],
    ['sox', 'take.w64'],
    ['ffmpeg', 'take.wav'],
    ['ffmpeg', 'take.aiff'],
    ['ffmpeg', 'take.w64'],
  ])('that %s writes as %s is followed to its very end', async (program, name) => {
    const [path, samples] = [join(scratchFolder(), name), noise(600_000)];
    const writer = spawn(program, fromPipe[program](path), { stdio: ['pipe', 'ignore', 'ignore'] });
    onTestFinished(() => void writer.kill());
    const audio = pcmBytes(samples, 's16');
    writer.stdin.write(audio.subarray(0, 400_000));
    await until(() => existsSync(path));
    const file = await follow(path);
    writer.stdin.write(audio.subarray(400_000, 1_000_000));
    await until(() => refreshAudioFile(file) && file.frames > 150_000);
    expect(difference(samplesOf(file), samples.subarray(0, 2 * file.frames))).toBe(0);
    writer.stdin.end(audio.subarray(1_000_000));
    await once(writer, 'close');
    refreshAudioFile(file);
    expect(difference(samplesOf(file), samples)).toBe(0);
  });

  it.skipIf(lacks('arecord'))('that arecord writes is followed, in 24 of 32 bits', async () => {
    const path = join(scratchFolder(), 'take.wav');
    // ALSA's null device has no clock, so a pipe that is read bit by bit sets the pace.
    const writer = spawn('arecord', '-q -D null -f S24_LE -r 48000 -c 2 -t wav'.split(' '), {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    onTestFinished(() => void writer.kill('SIGKILL'));
    const pieces = writer.stdout[Symbol.asyncIterator]();
    // It writes its header in several pieces.
    while (!existsSync(path) || readFileSync(path).length < 44) appendFileSync(path, (await pieces.next()).value);
    const file = await follow(path);
    appendFileSync(path, (await pieces.next()).value);
    expect([refreshAudioFile(file), file.encoding, file.warnings]).toEqual([true, 's24in32', []]);
    expect(file.frames).toBe(Math.floor((readFileSync(path).length - 44) / 8));
  });
});
