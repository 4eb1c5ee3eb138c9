// The paths that macOS and Windows take, followed here. procps' ps answers the same questions as macOS's.
// test/heavy/windows.test.ts runs Windows' own Node.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { holderOf, LockFile } from '../../src/storage/folder/lock-file.ts';
import { capturePrograms } from '../../src/streamer/record/programs.ts';
import * as system from '../../src/system/index.ts';
import { readWav, scratchFolder, writeWav } from '../support/audio.ts';
import { openEditor, run, trimbin } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import { until } from '../support/sound.ts';

const REAL = process.platform;
const pretend = (value) => Object.defineProperty(process, 'platform', { value });
afterEach(() => {
  pretend(REAL);
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

function emptyHome() {
  const home = scratchFolder();
  for (const name of ['XDG_CACHE_HOME', 'XDG_STATE_HOME', 'XDG_CONFIG_HOME']) vi.stubEnv(name, '');
  vi.stubEnv('HOME', home);
  return home;
}

const folders = () => [system.cacheFolder(), system.stateFolder(), system.configFolder()];

describe('on macOS', () => {
  it('files go into the Library, unless the first release left some elsewhere', () => {
    const home = emptyHome();
    pretend('darwin');
    const expected = ['Library/Caches', 'Library/Application Support', '.config'];
    expect(folders()).toEqual(expected.map((folder) => join(home, folder, 'trimbin')));
    fs.mkdirSync(join(home, '.local/state/trimbin'), { recursive: true });
    expect(system.stateFolder()).toBe(join(home, '.local/state/trimbin'));
  });

  it('sockets fit in 104 bytes, in the long temporary folder of a login or in a longer one', async () => {
    pretend('darwin');
    vi.stubEnv('XDG_RUNTIME_DIR', '/nowhere/at/all');
    for (const length of [49, 90]) {
      const base = fs.mkdtempSync('/tmp/t');
      onTestFinished(() => fs.rmSync(base, { recursive: true }));
      fs.mkdirSync(`${base}/`.padEnd(length, 'x'));
      vi.stubEnv('TMPDIR', `${base}/`.padEnd(length, 'x'));
      const path = system.socketPath('editor-99998-abcdef');
      expect([path.length < 104, path.startsWith(base)]).toEqual([true, length === 49]);
    }
  });

  it.skipIf(lacks('ps'))('a lock is judged by ps, in any time zone, and a zombie holds none', async () => {
    pretend('darwin');
    const path = join(scratchFolder(), 'lock');
    LockFile.take(path);
    const holder = JSON.parse(fs.readFileSync(path, 'utf8'));
    expect(Math.abs(Date.parse(`${holder.started} UTC`) - performance.timeOrigin)).toBeLessThan(60_000);
    vi.stubEnv('TZ', 'Asia/Tokyo');
    expect(holderOf(path)?.pid).toBe(process.pid);
    fs.writeFileSync(path, JSON.stringify({ ...holder, started: 'Mon Jan  1 00:00:00 2001' }));
    expect(holderOf(path)).toBeUndefined();

    const parent = spawn('sh', ['-c', 'sleep 0.1 & echo $!; exec sleep 30']);
    onTestFinished(() => void parent.kill());
    const zombie = Number(`${await once(parent.stdout, 'data')}`);
    await until(() => !system.isRunning(zombie));
    expect([process.kill(zombie, 0), system.isRunning(parent.pid)]).toEqual([true, true]);
  });

  it('another program gets a file by its name, and never one that has taken that name since', () => {
    pretend('darwin');
    const path = writeWav([0, 0.5]);
    const fd = system.openToRead(path);
    expect(system.handedPath(fd)).toBe(path);
    fs.renameSync(writeWav([0.25]), path);
    expect(() => system.handedPath(fd)).toThrow('moved or replaced');
    fs.closeSync(fd);
    const scratch = system.openScratchFile();
    const name = system.handedPath(scratch.fd);
    scratch.close();
    expect(fs.existsSync(name)).toBe(false);
  });

  it.skipIf(lacks('ffmpeg', 'ffprobe'))('ffmpeg reads and writes files by their names', async () => {
    // Threads start with the real platform, so the whole of another process is told to pretend.
    const folder = scratchFolder();
    fs.writeFileSync(join(folder, 'mac.cjs'), "Object.defineProperty(process, 'platform', { value: 'darwin' });");
    const env = { ...process.env, NODE_OPTIONS: `--require ${join(folder, 'mac.cjs')}` };
    const source = writeWav(Array.from({ length: 4000 }, (_, i) => (i % 100) / 128));
    output('ffmpeg', '-i', source, '-c:a', 'alac', join(folder, 'concat:in.m4a'));
    const { stderr } = trimbin(['edit', 'concat:in.m4a', '-e', 'export out.flac'], { cwd: folder, env });
    expect(stderr).toBe('');
    await run(await openEditor(join(folder, 'out.flac')), `export ${join(folder, 'back.wav')}`);
    expect(readWav(join(folder, 'back.wav')).samples).toEqual(readWav(source).samples);
  });
});

it.each(['darwin', 'win32'])(
  "on %s, input comes from the sound library and not from Linux's programs",
  async (name) => {
    pretend(name);
    const programs = [];
    for await (const program of capturePrograms({ sampleRate: 48000, channels: 1, format: 's16' }, '')) {
      programs.push([program.command[0], program.warning.includes('arecord')]);
    }
    expect(programs).toEqual([[process.execPath, false]]);
  },
);

it('a take outlives a logout from SSH on macOS, and is not promised to outlive a desktop', () => {
  const survives = (platform, connection) => {
    pretend(platform);
    vi.stubEnv('SSH_CONNECTION', connection);
    return system.fateAtLogout(scratchFolder()).survives;
  };
  expect([survives('darwin', 'a 1 b 22'), survives('darwin', ''), survives('win32', '')]).toEqual([true, false, false]);
});

describe('on Windows', () => {
  it('neighbours whose numbers round to one double are two files', () => {
    pretend('win32');
    const [one, next] = [0n, 1n].map((index) => ({
      dev: 1,
      ino: Number((99n << 48n) + index),
      birthtimeMs: Number(index),
    }));
    expect([one.ino === next.ino, system.isSameFile(one, next), system.isSameFile(one, { ...one })]).toEqual([
      true,
      false,
      true,
    ]);
  });

  it('settings roam, and work and caches stay on the machine', () => {
    emptyHome();
    vi.stubEnv('APPDATA', '/Roaming');
    vi.stubEnv('LOCALAPPDATA', '/Local');
    pretend('win32');
    expect(folders()).toEqual(['/Local/trimbin/cache', '/Local/trimbin/state', '/Roaming/trimbin']);
  });

  it('a program is found by its ending, also in a quoted folder', () => {
    const folder = scratchFolder();
    for (const name of ['ffmpeg', 'ffmpeg.exe']) fs.writeFileSync(join(folder, name), '', { mode: 0o755 });
    vi.stubEnv('PATH', `"${folder}"`);
    pretend('win32');
    expect([system.findProgram('ffmpeg'), system.findProgram('sox')]).toEqual([join(folder, 'ffmpeg.exe'), undefined]);
  });

  it.each([
    ['is replaced all the same', () => false, 'new'],
    ['keeps its name if the new one cannot be moved', (from) => from.endsWith('from'), 'old'],
  ])('an open file %s', (_, isHeld, left) => {
    const [from, to] = ['from', 'to'].map((name) => join(scratchFolder(), name));
    fs.writeFileSync(from, 'new');
    fs.writeFileSync(to, 'old');
    const { renameSync } = fs;
    vi.spyOn(fs, 'renameSync').mockImplementation((a, b) => {
      if (fs.existsSync(b) || isHeld(a)) throw Object.assign(new Error('refused'), { code: 'EPERM' });
      renameSync(a, b);
    });
    pretend('win32');
    if (left === 'old') expect(() => system.replaceFile(from, to)).toThrow('refused');
    else system.replaceFile(from, to);
    expect([fs.readFileSync(to, 'utf8'), fs.readdirSync(join(to, '..'))]).toEqual([left, ['to']]);
  });
});
