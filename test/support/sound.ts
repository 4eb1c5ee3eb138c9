// A real sound server with a null sink, programs that run beside a test, and a ramp in which every frame differs.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readWav, scratchFolder } from './audio.ts';

export async function until(condition, what = String(condition), timeoutMs = 20_000) {
  for (const start = performance.now(); ; await sleep(10)) {
    const value = await condition();
    if (value) return value;
    if (performance.now() - start > timeoutMs) throw new Error(`Waited in vain for ${what}`);
  }
}

/** Starts a program and gathers what it prints. `done` gives its status and its text. */
export function launch([program, ...args], options = {}) {
  const child = spawn(program, args.map(String), options);
  const [parts, errors] = [[], []];
  child.stdout.on('data', (bytes) => parts.push(bytes));
  child.stderr.on('data', (bytes) => errors.push(bytes));
  child.stdin.on('error', () => {});
  const bytes = () => Buffer.concat(parts);
  const done = new Promise((resolve) => {
    child.on('close', (status) => resolve({ status, stdout: `${bytes()}`, stderr: `${Buffer.concat(errors)}` }));
  });
  return { child, bytes, done };
}

/** Its sinks are `out`, the default, and `other`. The default input is what `out` plays. */
export async function startPulse(rate = 48000) {
  const folder = mkdtempSync(join(tmpdir(), 'trimbin-pulse-'));
  const socket = join(folder, 'socket');
  const env = { ...process.env, PULSE_SERVER: `unix:${socket}` };
  const sink = (name) => `module-null-sink sink_name=${name} rate=${rate} format=float32le norewinds=1`;
  const modules = [`module-native-protocol-unix auth-anonymous=1 socket=${socket}`, sink('out'), sink('other')];
  const server = spawn(
    'pulseaudio',
    ['-n', '--exit-idle-time=-1', '--use-pid-file=no', ...modules.flatMap((m) => ['-L', m])],
    {
      env: { ...process.env, HOME: folder, XDG_RUNTIME_DIR: folder, XDG_CONFIG_HOME: folder },
      stdio: 'ignore',
    },
  );
  await until(() => spawnSync('pactl', ['set-default-source', 'out.monitor'], { env }).status === 0, 'PulseAudio');
  spawnSync('pactl', ['set-default-sink', 'out'], { env });
  return {
    env,
    /** Records what a sink plays, as stereo. */
    async tap(name = 'out') {
      const format = ['--format=float32le', `--rate=${rate}`, '--channels=2', '--latency-msec=20'];
      const { child, bytes, done } = launch(['parec', '-d', `${name}.monitor`, ...format], { env });
      await until(() => bytes().length > 0, 'parec');
      const samples = () => new Float32Array(Uint8Array.from(bytes()).buffer, 0, Math.floor(bytes().length / 8) * 2);
      return {
        child,
        samples,
        async stop() {
          const more = bytes().length + 8 * 0.2 * rate;
          await until(() => bytes().length > more, 'the last of the sound');
          child.kill();
          await done;
          return samples();
        },
      };
    },
    /** Holds up the sink, and so whatever plays into it. */
    async pause(ms) {
      spawnSync('pactl', ['suspend-sink', 'out', '1'], { env });
      await sleep(ms);
      spawnSync('pactl', ['suspend-sink', 'out', '0'], { env });
    },
    stop() {
      server.kill('SIGKILL');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** An environment in which there is no sound device, whatever this machine has. */
export function deafEnvironment() {
  const config = join(scratchFolder(), 'asound.conf');
  writeFileSync(config, '');
  return { ...process.env, ALSA_CONFIG_PATH: config, PULSE_SERVER: `unix:${config}.none`, JACK_NO_START_SERVER: '1' };
}

/** Keeps the editors that a test file finds to its own, since those of the whole machine may meet in /tmp. */
export function hideOtherEditors() {
  process.env.TMPDIR = process.env.XDG_RUNTIME_DIR;
}

const RAMP_PERIOD = 30_000;

/** Stereo 16-bit frames that count up from `from`: the left channel holds the low digit, and the right the high one. */
export function ramp(frames, from = 0) {
  return Float64Array.from({ length: 2 * frames }, (_, i) => {
    const frame = from + (i >> 1);
    return (1 + (i % 2 === 0 ? frame % RAMP_PERIOD : Math.floor(frame / RAMP_PERIOD))) / 32768;
  });
}

/** The unbroken stretches of a ramp, each as [first frame, end frame]. Silence and anything brief are left out. */
export function runsOf(samples, direction = 1, leastFrames = 400) {
  const runs = [];
  let expected = Number.NaN;
  for (let i = 0; i < samples.length; i += 2) {
    const [low, high] = [samples[i] * 32768 - 1, samples[i + 1] * 32768 - 1];
    const frame = Number.isInteger(low) && Number.isInteger(high) && low >= 0 ? high * RAMP_PERIOD + low : Number.NaN;
    if (frame === expected) runs.at(-1)[1] += direction;
    else if (frame >= 0) runs.push([frame, frame + direction]);
    expected = frame + direction;
  }
  return runs.filter(([from, to]) => Math.abs(to - from) >= leastFrames);
}

/** The largest change of slope in one channel. A click is a sudden one. */
export function sharpestBend(samples, channels = 1) {
  const padded = [0, 0, ...samples.filter((_, i) => i % channels === 0), 0, 0];
  return padded
    .slice(2)
    .reduce((most, sample, i) => Math.max(most, Math.abs(sample - 2 * padded[i + 1] + padded[i])), 0);
}

/** Reads what has come of a WAV stream, whose sizes are unknown. */
export function readStream(bytes) {
  const path = join(scratchFolder(), 'stream.wav');
  const start = bytes.indexOf('data') + 8;
  writeFileSync(path, bytes.subarray(0, bytes.length - ((bytes.length - start) % bytes.readUInt16LE(32))));
  return readWav(path);
}
