import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { decibels, rms, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { CLI, trimbin } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { deafEnvironment, launch, ramp, runsOf, sharpestBend, startPulse, until } from '../support/sound.ts';

async function pulse(rate) {
  const server = await startPulse(rate);
  onTestFinished(server.stop);
  return server;
}

const start = (args, env) => launch([process.execPath, CLI, ...args], { env });

describe.skipIf(lacks('pulseaudio', 'parec', 'pactl'))('playing into a sound server', REAL_TIME, () => {
  it('delivers every sample, and prints nothing', async () => {
    const rate = 44100;
    const { env, tap } = await pulse(rate);
    const sink = await tap();
    const { done } = start(['play', writeWav(ramp(20_077), { channels: 2, rate })], env);
    expect(await done).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(runsOf(await sink.stop())).toEqual([[0, 20_077]]);
  });

  it('plays a WAV stream on the chosen output', async () => {
    const { env, tap } = await pulse();
    const sink = await tap('other');
    const path = writeWav(ramp(20_001), { channels: 2, rate: 48000, format: 's24' });
    const line = 'cat "$2" | "$0" "$1" play --output other -';
    expect(await launch(['sh', '-c', line, process.execPath, CLI, path], { env }).done).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(runsOf(await sink.stop())).toEqual([[0, 20_001]]);
  });

  it("skips a live stream's backlog", async () => {
    const { env, tap } = await pulse();
    const sink = await tap();
    const stream = readFileSync(writeWav(ramp(144_000), { channels: 2, rate: 48000 }));
    // The sizes that `trimbin listen` puts down.
    stream.writeUInt32LE(0xfffffffe, 4);
    stream.writeUInt32LE(0xffffffff, 40);
    const { child, done } = start(['play', '-'], env);
    child.stdin.end(stream);
    expect((await done).status).toBe(0);
    const runs = runsOf(await sink.stop());
    expect(runs.at(-1)[1]).toBe(144_000);
    expect(runs.reduce((total, [from, to]) => total + to - from, 0)).toBeLessThan(72_000);
  });

  // The server converts the first. The library refuses the second, so trimbin does.
  it.each([44100, 2000])('plays %i Hz on a device at 48000 with its pitch and level, and no seam', async (rate) => {
    const { env, tap } = await pulse();
    const sink = await tap();
    const path = writeWav(sine(0.7 * rate, 200, rate), { rate, format: 'f32' });
    expect((await start(['play', path], env).done).status).toBe(0);
    const left = (await sink.stop()).filter((_, i) => i % 2 === 0);
    const middle = left.subarray(left.findIndex((sample) => sample > 0.1) + 4800).subarray(0, 24_000);
    expect(decibels(rms(middle) / (0.5 * Math.SQRT1_2))).toBeCloseTo(0, 1);
    // A 200 Hz tone repeats every 240 frames.
    expect(
      middle.subarray(240).reduce((most, sample, i) => Math.max(most, Math.abs(sample - middle[i])), 0),
    ).toBeLessThan(0.002);
  });

  it('fades out when it is interrupted', async () => {
    const { env, tap } = await pulse();
    const sink = await tap();
    const tone = sine(240_000, 440, 48000);
    const { child, done } = start(['play', writeWav(tone, { rate: 48000, format: 'f32' }), '--from', '27smp'], env);
    await until(() => sink.samples().some((sample) => sample > 0.4));
    child.kill('SIGINT');
    await done;
    await until(() =>
      sink
        .samples()
        .subarray(-9600)
        .every((sample) => sample === 0),
    );
    expect(sharpestBend(await sink.stop(), 2)).toBeLessThan(1.5 * 0.5 * ((2 * Math.PI * 440) / 48000) ** 2);
  });

  it('lets the device go while a stream pauses, and takes it again for the next sound', async () => {
    const { env, tap } = await pulse();
    const sink = await tap();
    const playing = () => spawnSync('pactl', ['list', 'short', 'sink-inputs'], { env }).stdout.length > 0;
    const stream = readFileSync(writeWav(ramp(9600), { channels: 2, rate: 48000 }));
    const { child, done } = start(['play', '-'], env);
    child.stdin.write(stream.subarray(0, -4 * 4800));
    await until(playing);
    await until(() => sleep(200).then(() => !playing()));
    child.stdin.end(stream.subarray(-4 * 4800));
    expect((await done).status).toBe(0);
    expect(runsOf(await sink.stop())).toEqual([
      [0, 4800],
      [4800, 9600],
    ]);
  });

  it('counts a gap that the sound server does not report', async () => {
    const { env, tap, pause } = await pulse();
    const sink = await tap();
    const { done } = start(['play', writeWav(ramp(170_000), { channels: 2, rate: 48000 })], env);
    await until(() => runsOf(sink.samples()).at(-1)?.[1] > 48_000);
    await pause(200);
    expect(await done).toMatchObject({ status: 0, stderr: expect.stringMatching(/^trimbin: \d dropout/) });
  });

  it('says in one line that the device has gone', async () => {
    const { env, tap, stop } = await pulse();
    const sink = await tap();
    const { done } = start(['edit', writeWav(ramp(80_000), { channels: 2 }), '-e', 'play'], env);
    await until(() => sink.samples().some(Boolean));
    stop();
    const { status, stderr } = await done;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^trimbin: No sound: the sound device has gone.*\n$/)]);
  });

  it('lists devices, and refuses one that is not there', async () => {
    const { env } = await pulse();
    const script = 'devices; set output nowhere; play';
    const { stdout, stderr } = await start(['edit', writeWav(ramp(100), { channels: 2 }), '-e', script], env).done;
    expect(stdout).toMatch(/Outputs\n.*\n {2}other\t.*Inputs\n.*\n {2}other\.monitor\t/s);
    expect(stderr).toBe('trimbin: No sound: there is no output nowhere; the command devices lists them\n');
  });
});

describe('a machine with no sound', () => {
  const path = writeWav(ramp(8000), { channels: 2 });

  it('says so in one line, with none of the chatter of ALSA and JACK', () => {
    expect(trimbin(['edit', path, '-e', 'play'], { env: deafEnvironment() })).toMatchObject({
      status: 1,
      stdout: 'Playing from 0:00.000\n',
      stderr: expect.stringMatching(/^trimbin: No sound: (this machine has no sound card|the ALSA library).*\n$/),
    });
  });

  it.skipIf(process.platform !== 'linux')('names libasound if that does not load', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'libasound.so.2'), '');
    expect(trimbin(['play', path], { env: { ...process.env, LD_LIBRARY_PATH: folder } })).toMatchObject({
      status: 1,
      stdout: '',
      stderr: 'trimbin: No sound: the ALSA library (libasound2) is not installed\n',
    });
  });

  it.each([
    ['', 'it is empty'],
    ['only some words', 'not a WAV stream'],
    ['RIFF\0\0\0\0WAVEdata\0\0\0\0', 'no format chunk'],
  ])('refuses %j as a stream', (input, cause) => {
    expect(trimbin(['play', '-'], { input })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(new RegExp(`^trimbin: standard input: .*${cause}.*\n$`)),
    });
  });
});
