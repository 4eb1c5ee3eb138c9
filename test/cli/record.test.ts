import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DeviceClock, notesFolder, notesIn, readNote, TakeFile } from '../../src/streamer/index.ts';
import { noise, pcmBytes, readWav, scratchFolder, seeded, writeWav } from '../support/audio.ts';
import { CLI, trimbin } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { deafEnvironment, launch, ramp, runsOf, startPulse, until } from '../support/sound.ts';

const newPath = () => join(scratchFolder(), 'take.wav');
const framesIn = (path) =>
  existsSync(path) && readFileSync(path).length > 4096 ? readWav(path).samples.length / 2 : 0;
const markersOf = (path) => JSON.parse(trimbin(['info', '--json', path]).stdout).markers;
const rampBytes = (frames, from) => pcmBytes(ramp(frames, from), 's16');

function record(args, options) {
  const recorder = launch([process.execPath, CLI, 'record', ...args], options);
  onTestFinished(() => void recorder.child.kill('SIGKILL'));
  return recorder;
}

/** A PATH on which the only capture program is this shell script. */
function pathWith(program, script) {
  const folder = scratchFolder();
  writeFileSync(join(folder, program), `#!/bin/sh\nPATH='${process.env.PATH}'\n${script}\n`, { mode: 0o755 });
  return { ...process.env, PATH: folder };
}

describe('trimbin record from standard input', () => {
  it.each(['u8', 's24', 'f64'])('writes the very bytes of %s', async (format) => {
    const [path, input] = [newPath(), pcmBytes(noise(3 * 20_001, format), format)];
    const { child, done } = record([path, '--input', '-', '--rate', '8k', '--channels', '3', '--format', format]);
    child.stdin.end(input);
    expect(await done).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Recorded 2.5 seconds to /),
      stderr: '',
    });
    const wav = readWav(path);
    expect([wav.format, wav.rate, wav.channels, wav.data.equals(input)]).toEqual([format, 8000, 3, true]);
    expect(readFileSync(path).readUInt32LE(4)).toBe(readFileSync(path).length - 8);
  });

  it('loses nothing of input that comes far faster than it plays, and stops at the duration', () => {
    const [path, input] = [newPath(), Buffer.concat(Array(80).fill(rampBytes(50_000)))];
    expect(trimbin(['record', path, '--input', '-', '--duration', '1:20'], { input }).status).toBe(0);
    expect(readWav(path).data.equals(input.subarray(0, 80 * 48000 * 4))).toBe(true);
  });

  it('leaves a valid file with all but the last moment after kill -9', async () => {
    const path = newPath();
    const { child, done } = record([path, '--input', '-']);
    child.stdin.write(rampBytes(100_000));
    await until(() => framesIn(path) > 100_000 - 4800);
    await record(['--marker', 'cough']).done;
    await until(() => notesIn(notesFolder()).some((note) => readNote(note).markers.length > 0));
    child.kill('SIGKILL');
    await done;
    expect(JSON.parse(trimbin(['info', '--json', path]).stdout)).toMatchObject({
      frames: 96_000,
      warnings: [],
      markers: [{ name: 'cough' }],
    });
    expect(trimbin(['record', '--status', path])).toMatchObject({
      status: 1,
      stdout: `Recorded 2 seconds to ${path}, 1 marker\n`,
      stderr: expect.stringContaining('was killed'),
    });
    expect(markersOf(path)).toMatchObject([{ start: 96_000, name: 'cough' }]);
  });

  it('outlives a hang-up, and can be marked and stopped from elsewhere', async () => {
    const path = newPath();
    const { child, done } = record([path, '--input', '-']);
    child.stdin.write(rampBytes(48_000));
    await until(() => framesIn(path) === 48_000);
    child.stdout.destroy();
    child.kill('SIGHUP');
    expect((await record(['--marker', 'café']).done).stdout).toBe('café at 0:01.000\n');
    child.stdin.write(rampBytes(48_000, 48_000));
    await until(() => framesIn(path) === 96_000);
    expect((await record([path, '--force', '--input', '-']).done).stderr).toContain('is being recorded');
    expect(await record(['--stop']).done).toMatchObject({
      status: 0,
      stdout: `Recorded 2 seconds to ${path}, 1 marker\n`,
    });
    expect((await done).status).toBe(0);
    expect(runsOf(readWav(path).samples)).toEqual([[0, 96_000]]);
    expect(markersOf(path)).toMatchObject([{ start: 48_000, name: 'café' }]);
    expect((await record(['--stop']).done).stderr).toBe('trimbin: Nothing is being recorded\n');
  });

  it('is found and written back after its file, its note and its socket have been deleted', async () => {
    const path = newPath();
    const { child } = record([path, '--input', '-']);
    child.stdin.write(rampBytes(48_000));
    await until(() => framesIn(path) === 48_000);
    const { socket } = readNote(notesIn(notesFolder())[0]).plan;
    // The recorder may write a note at any moment, and a folder that gains one cannot be removed.
    const notes = `${notesFolder()}-gone`;
    renameSync(notesFolder(), notes);
    for (const gone of [path, socket, notes]) rmSync(gone, { recursive: true });
    writeFileSync(path, 'a newer file');
    await until(() => existsSync(socket) && notesIn(notesFolder()).length > 0);
    const rescued = path.replace('.wav', '-2.wav');
    expect((await record(['--stop']).done).stdout).toBe(`Recorded 1 second to ${rescued}\n`);
    expect([runsOf(readWav(rescued).samples), `${readFileSync(path)}`]).toEqual([[[0, 48_000]], 'a newer file']);
  });

  it('ends cleanly with what it had when the file can grow no more', async () => {
    const [path, input] = [newPath(), rampBytes(200_000)];
    const line = 'ulimit -f 200; exec "$@"';
    const { child, done } = launch(['sh', '-c', line, 'sh', process.execPath, CLI, 'record', path, '--input', '-']);
    child.stdin.write(input);
    expect(await done).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^trimbin: Cannot write .*larger.*\n$/),
    });
    const { data } = readWav(path);
    expect([data.length > 98_000, data.equals(input.subarray(0, data.length))]).toEqual([true, true]);
    expect(readFileSync(path).readUInt32LE(4)).toBe(readFileSync(path).length - 8);
  });

  it('replaces a file only with --force, and only once there is audio', () => {
    const path = writeWav(ramp(10), { channels: 2 });
    expect(trimbin(['record', path, '--input', '-']).stderr).toContain('exists; add --force');
    expect(trimbin(['record', path, '--input', '-', '--force'], { input: '' }).stderr).toContain(
      'Nothing was recorded',
    );
    expect(readWav(path).samples.length).toBe(20);
  });

  it.each([[[]], [['a.wav', '--format', 's12']], [['a.wav', '--duration', '0']], [['a.flac']]])(
    'exits with 2 on %j',
    (args) => {
      expect(trimbin(['record', ...args], { cwd: scratchFolder() })).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^trimbin: .*\n$/),
      });
    },
  );
});

it.skipIf(lacks('ffprobe'))('a take becomes RF64 as it passes 4 GiB, with its audio in place', () => {
  const path = newPath();
  const fd = openSync(path, 'w+');
  onTestFinished(() => closeSync(fd));
  const file = new TakeFile(fd, { sampleRate: 48000, channels: 2, channelMask: 0, format: 's16' });
  const facts = () =>
    `${output('head', '-c4', path)} ${output('ffprobe', '-v', 'error', '-show_entries', 'stream=duration_ts', '-of', 'csv=p=0', path)}`;
  file.write(0, 1000, rampBytes(1000));
  file.write(2 ** 30 - 3000, 1000, rampBytes(1000));
  expect(facts()).toBe(`RIFF ${2 ** 30 - 2000}\n`);
  file.write(2 ** 30 - 2000, 6000, rampBytes(6000));
  file.finish([{ position: 7, frames: 0, name: 'seven' }]);
  expect(facts()).toBe(`RF64 ${2 ** 30 + 4000}\n`);
  expect(
    output('ffmpeg', '-v', 'error', '-i', path, '-af', 'atrim=end_sample=1000', '-t', 1, '-f', 's16le', '-'),
  ).toEqual(rampBytes(1000));
  expect(markersOf(path)).toMatchObject([{ start: 7, name: 'seven' }]);
});

describe('the clock of an input', () => {
  function lossesWith(delayMsAt) {
    const [losses, random] = [[], seeded(1)];
    const clock = new DeviceClock(1000, 100, (frame, lostMs) => losses.push([frame, Math.round(lostMs / 10) * 10]));
    for (let frames = 25, atMs = 0; frames < 600_000; frames += 25) {
      atMs = Math.max(atMs, frames + delayMsAt(frames) + 10 * random());
      clock.arrived(frames, atMs);
    }
    return losses;
  }

  it('finds audio that never came, with its place and length', () => {
    expect(lossesWith((frame) => (frame > 5000 ? 300 : 0))).toEqual([[5000, 300]]);
  });

  it('takes neither lateness nor drift for a loss', () => {
    expect(lossesWith((frame) => (frame === 5000 ? 3000 : frame / 1000))).toEqual([]);
  });
});

describe('trimbin record from a device', () => {
  it('marks an overrun at its place, and keeps what it had when the device goes', REAL_TIME, () => {
    const [path, part] = [newPath(), newPath()];
    writeFileSync(part, rampBytes(9600));
    const env = pathWith(
      'arecord',
      `cat ${part}; sleep 0.2; echo 'overrun!!! (at least 250.000 ms long)' >&2; sleep 0.2; cat ${part}
       echo 'arecord: pcm_read:2221: read error: No such device' >&2; exit 1`,
    );
    const { status, stderr } = trimbin(['record', path, '--format', 's16', '--input', 'hw:1'], { env });
    expect([status, ...stderr.split('\n')]).toEqual([
      1,
      'trimbin: Input lost in 1 marked place, 0.25 seconds in all',
      'trimbin: hw:1 has gone: read error: No such device',
      '',
    ]);
    expect([framesIn(path), markersOf(path)]).toMatchObject([19_200, [{ start: 9600, name: 'Lost 250 ms' }]]);
  });

  it('asks a pw-record that has --raw for raw audio', () => {
    const path = newPath();
    const env = pathWith('pw-record', 'case "$1" in --help) echo --raw;; --raw) exec cat /dev/zero;; esac');
    expect(trimbin(['record', path, '--duration', '1'], { env }).status).toBe(0);
    expect(framesIn(path)).toBe(48000);
  });

  it('asks pw-record for 32 bits to make 24, which some versions pad', () => {
    const [path, part] = [newPath(), newPath()];
    const samples = noise(2 * 4800, 's24');
    writeFileSync(part, pcmBytes(samples, 's32'));
    const env = pathWith('pw-record', `case "$*" in --help) echo usage;; *--format=s32*) exec cat ${part};; esac`);
    expect(trimbin(['record', path, '--duration', '0.1'], { env }).status).toBe(0);
    expect(readWav(path)).toMatchObject({ format: 's24', samples });
  });

  it('refuses a card that runs 2% off the rate, of which arecord says nothing', () => {
    const path = newPath();
    const header = writeWav(noise(200), { rate: 47_000, channels: 2 });
    const env = pathWith('arecord', `case "$*" in *'-t wav'*) cat ${header};; esac; exec cat /dev/zero`);
    const { status, stderr } = trimbin(['record', path, '--input', 'hw:1', '--format', 's16', '--duration', '1'], {
      env,
    });
    expect([status, stderr, existsSync(path)]).toEqual([
      1,
      expect.stringMatching(/runs at 47000 Hz and not at 48000/),
      false,
    ]);
  });

  it("takes its input from the editor's config", () => {
    const [path, config] = [newPath(), scratchFolder()];
    mkdirSync(join(config, 'trimbin'));
    writeFileSync(join(config, 'trimbin', 'config.toml'), 'input = "plughw:7"');
    const env = pathWith('arecord', 'case "$*" in *--device=plughw:7) exec cat /dev/zero;; esac');
    expect(trimbin(['record', path, '--duration', '1'], { env: { ...env, XDG_CONFIG_HOME: config } }).status).toBe(0);
  });

  it('says in one line that there is no input, and leaves no file', () => {
    const path = newPath();
    const { status, stderr } = trimbin(['record', path], { env: deafEnvironment() });
    expect([status, stderr, existsSync(path)]).toEqual([
      1,
      expect.stringMatching(/^trimbin: Cannot record from .*\n$/),
      false,
    ]);
  });

  describe.skipIf(lacks('pulseaudio', 'pactl', 'pacat', 'arecord'))('of a real sound server', REAL_TIME, () => {
    async function recorded(flags, changes = {}) {
      const { env, stop } = await startPulse();
      onTestFinished(stop);
      const path = newPath();
      const { child, done } = record([path, ...flags], { env: { ...env, ...changes } });
      await until(() => framesIn(path) > 0);
      const player = launch(['pacat', '-d', 'out', '--rate=48000', '--format=s16le', '--channels=2'], { env });
      player.child.stdin.end(rampBytes(36_000));
      await player.done;
      const framesByNow = framesIn(path);
      await until(() => framesIn(path) > framesByNow + 19_200);
      child.kill('SIGINT');
      return { ...(await done), runs: runsOf(readWav(path).samples) };
    }

    it.each([[[]], [['--input', 'out.monitor']]])('takes every sample of a ramp with %j', async (flags) => {
      expect(await recorded(flags)).toMatchObject({ status: 0, stderr: '', runs: [[0, 36_000]] });
    });

    it('falls back on the sound library, with a warning', async () => {
      const { status, stderr, runs } = await recorded([], { PATH: scratchFolder() });
      expect([status, stderr]).toEqual([0, expect.stringContaining('install arecord')]);
      expect(runs.reduce((total, [from, to]) => total + to - from, 0)).toBeGreaterThan(18_000);
    });
  });
});
