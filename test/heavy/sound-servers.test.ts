// Recording and playing on a real PipeWire and a real PulseAudio.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { findProgram } from '../../src/system/index.ts';
import { pcmBytes, readWav, scratchFolder, writeWav } from '../support/audio.ts';
import { CLI } from '../support/editor.ts';
import { PIPEWIRE_PROGRAMS, startPipeWire } from '../support/pipewire.ts';
import { lacks } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { launch, ramp, runsOf, startPulse, until } from '../support/sound.ts';

const FRAMES = 36_000;
const sizeOf = (path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

function start(command, env) {
  const program = launch(command, { env });
  onTestFinished(() => void program.child.kill('SIGKILL'));
  return program;
}

async function recording(flags, env) {
  const path = join(scratchFolder(), 'take.wav');
  const take = start([process.execPath, CLI, 'record', path, ...flags], env);
  await until(() => sizeOf(path) > 5000 || take.child.exitCode !== null);
  return { path, ...take };
}

/** Stops a take once all that has been played is in it. */
async function runsIn({ path, child, done }) {
  const size = sizeOf(path);
  await until(() => sizeOf(path) > size + 150_000);
  child.kill('SIGINT');
  expect((await done).status).toBe(0);
  return runsOf(readWav(path).samples);
}

function onlyOnPath(...programs) {
  const folder = scratchFolder();
  for (const program of programs) symlinkSync(findProgram(program), join(folder, program));
  return folder;
}

describe.skipIf(lacks(...PIPEWIRE_PROGRAMS, 'pulseaudio', 'parec', 'pacat', 'arecord')).each([
  ['PipeWire', startPipeWire],
  ['PulseAudio', startPulse],
])('on %s', REAL_TIME, (name, startServer) => {
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server.stop());
  const pactl = (...args) => spawnSync('pactl', args, { env: server.env, encoding: 'utf8' }).stdout.trim();

  async function playRamp() {
    const flags = ['-d', 'out', '--rate=48000', '--format=s16le', '--channels=2'];
    const { child, done } = start(['pacat', ...flags], server.env);
    const silence = Buffer.alloc(4 * 9600);
    child.stdin.end(Buffer.concat([silence, pcmBytes(ramp(FRAMES), 's16'), silence]));
    await done;
  }

  if (name === 'PipeWire') {
    it.each(['parec', 'pw-record'])('a take through %s has every sample', async (program) => {
      const take = await recording([], { ...server.env, PATH: onlyOnPath(program) });
      await playRamp();
      expect(await runsIn(take)).toEqual([[0, FRAMES]]);
    });

    it('what trimbin plays is what it records', async () => {
      const take = await recording(['--input', 'out.monitor'], server.env);
      const silence = Array(2 * 14_400).fill(0);
      const path = writeWav([...silence, ...ramp(FRAMES), ...silence], { rate: 48000, channels: 2 });
      expect((await start([process.execPath, CLI, 'play', path], server.env).done).status).toBe(0);
      expect(await runsIn(take)).toEqual([[0, FRAMES]]);
    });
  }

  it.each([[['parec', 'pactl', 'arecord']], [['parec']]])('a misspelt input is refused, given %j', async (programs) => {
    const env = { ...server.env, PATH: onlyOnPath(...programs) };
    const { path, done } = await recording(['--input', 'uot.monitor', '--duration', '1'], env);
    expect(await done).toMatchObject({ status: 1, stderr: expect.stringMatching(/^trimbin: Cannot record from uot/) });
    expect(existsSync(path)).toBe(false);
  });

  it.each([[['--input', 'mic.monitor']], [[]]])('a take with %j ends when its input is unplugged', async (flags) => {
    const module = pactl('load-module', 'module-null-sink', 'sink_name=mic');
    onTestFinished(() => void pactl('set-default-source', 'out.monitor'));
    await until(() => pactl('set-default-source', 'mic.monitor') || pactl('get-default-source') === 'mic.monitor');
    const other = start(['pacat', '-d', 'out', '/dev/urandom'], server.env);
    const { path, done } = await recording(flags, server.env);
    pactl('unload-module', module);
    expect(await done).toMatchObject({ status: 1, stderr: expect.stringMatching(/has gone: the sound server/) });
    other.child.kill();
    expect(readWav(path).samples.every((sample) => sample === 0)).toBe(true);
  });
});
