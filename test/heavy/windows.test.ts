// The built program on Windows' own Node, under Wine.
import { cpSync, existsSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import xterm from '@xterm/headless';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { findProgram } from '../../src/system/index.ts';
import { SCRIPTS } from '../release/scripts.ts';
import { difference, readWav, scratchFolder, writeWav } from '../support/audio.ts';
import { CLI, trimbin } from '../support/editor.ts';
import { ffmpegSamples, lacks, output } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { startRelay } from '../support/relay.ts';
import { launch, ramp, runsOf, startPulse, until } from '../support/sound.ts';
import { SSHD, startSshd } from '../support/sshd.ts';
import { startSshProxy, startWine, windowsPath } from '../support/wine.ts';

const RATE = 48000;
const PATIENCE_MS = 60_000;
const support = (name) => join(import.meta.dirname, '../support/windows', name);

function folderWith(name, frames) {
  const cwd = scratchFolder();
  writeWav(ramp(frames), { channels: 2, rate: RATE, path: join(cwd, name) });
  return cwd;
}

describe.skipIf(lacks('ffmpeg', 'wine', 'wineserver', 'pulseaudio', 'parec', 'ssh', SSHD))(
  'on Windows',
  { timeout: 240_000 },
  () => {
    let [wine, pulse] = [];
    beforeAll(async () => {
      pulse = await startPulse();
      wine = startWine({ PULSE_SERVER: pulse.env.PULSE_SERVER });
    }, 240_000);
    afterAll(() => void [wine?.stop(), pulse?.stop()]);

    /** The program on a terminal emulator. */
    async function onTerminal(args, { preload = [], ...options }) {
      const preloads = ['terminal.cjs', ...preload].flatMap((name) => ['--require', windowsPath(support(name))]);
      const { socket, done } = await wine.converse([...preloads, CLI, ...args], options);
      onTestFinished(() => void socket.destroy());
      const emulator = new xterm.Terminal({ cols: 160, rows: 24, allowProposedApi: true, convertEol: true });
      socket.on('data', (bytes) => emulator.write(bytes));
      emulator.onData((answer) => socket.write(answer));
      const text = () =>
        Array.from({ length: 24 }, (_, row) => emulator.buffer.active.getLine(row).translateToString(true)).join('\n');
      const shows = (pattern) => expect.poll(text, { timeout: PATIENCE_MS }).toMatch(pattern);
      return { socket, done, shows };
    }

    it("gives the same audio as Linux for each of the release's scripts", async () => {
      const [cwd, ours, theirs] = [scratchFolder(), scratchFolder(), scratchFolder()];
      cpSync(join(import.meta.dirname, '../fixtures/release-1'), cwd, { recursive: true });
      const outfile = join(cwd, 'run-scripts.mjs');
      buildSync({
        entryPoints: [support('run-scripts.ts')],
        outfile,
        bundle: true,
        format: 'esm',
        platform: 'node',
        define: { BUILT_FOLDER: JSON.stringify(dirname(CLI)) },
        banner: {
          js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
        },
      });
      const runs = await Promise.all([
        launch([process.execPath, outfile, ours], { cwd }).done,
        wine.run([outfile, theirs], { cwd }),
      ]);
      expect(runs).toMatchObject(Array(2).fill({ status: 0, stderr: '' }));
      const apart = (name) =>
        difference(...[ours, theirs].map((folder) => readWav(join(folder, `${name}.wav`)).samples));
      expect(Object.keys(SCRIPTS).filter((name) => !(apart(name) < 1e-6))).toEqual([]);
    });

    it('is installed by npm, saves a project that Linux opens, and overwrites the file that is open', async () => {
      const [cwd, prefix] = [folderWith('é take.wav', 4800), scratchFolder()];
      const root = dirname(dirname(CLI));
      // The packages that it depends on are handed over as files, so that npm needs no network under Wine.
      const locked = Object.entries(JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')).packages);
      const folders = locked.flatMap(([folder, { dev }]) => (dev || !existsSync(join(root, folder)) ? [] : folder));
      const tarballs = folders.map((folder, index) => {
        const [path, files] = [join(prefix, `${index}.tar`), folder ? ['.'] : ['./package.json', './dist']];
        output(
          'tar',
          '-cf',
          path,
          '--hard-dereference',
          '--transform=s,^.,package,',
          '-C',
          join(root, folder),
          ...files,
        );
        return windowsPath(path);
      });
      const npm = process.env.npm_execpath ?? realpathSync(findProgram('npm'));
      const install = [
        npm,
        'install',
        '--offline',
        '--no-audit',
        '--ignore-scripts',
        '--prefix',
        windowsPath(prefix),
        ...tarballs,
      ];
      expect(await wine.run(install, { cwd })).toMatchObject({ status: 0 });
      expect(readFileSync(join(prefix, 'node_modules/.bin/trimbin.cmd'), 'utf8')).toContain('dist\\cli.js');

      const installed = join(prefix, 'node_modules/trimbin/dist/cli.js');
      const input = "reverse\r\nsave song\r\nexport 'é take.wav' --force\r\nundo\r\nexport old.wav\r\n";
      expect(await wine.run([installed, 'edit', 'é take.wav'], { cwd, input })).toMatchObject({
        status: 0,
        stderr: '',
      });
      expect(runsOf(readWav(join(cwd, 'é take.wav')).samples, -1)).toEqual([[4799, -1]]);
      expect(readWav(join(cwd, 'old.wav')).samples).toEqual(ramp(4800));
      expect(readdirSync(cwd).sort()).toEqual(['old.wav', 'song.trimbin', 'é take.wav']);
      expect(trimbin(['edit', 'song.trimbin', '-e', 'history 0; export linux.wav'], { cwd }).status).toBe(0);
      expect(readWav(join(cwd, 'linux.wav')).samples).toEqual(ramp(4800));

      // Its encoders come from the installed packages.
      const coded = ['a.flac', 'a.mp3', 'a.ogg'];
      const script = `chain add gain 0; ${coded.map((name) => `export ${name}`).join('; ')}`;
      const encoding = await wine.run([installed, 'edit', '--sequence', 'old.wav', 'linux.wav', '-e', script], { cwd });
      expect(encoding).toMatchObject({ status: 0 });
      const [flac, ...lossy] = coded.map((name) => ffmpegSamples(join(cwd, name)));
      expect(flac).toEqual(Float64Array.of(...ramp(4800), ...ramp(4800)));
      for (const { length } of lossy) expect(length / flac.length).toBeCloseTo(1, 0);
    });

    it("draws the editor, keeps a second one out, and has the work in Windows' own folder after a kill", async () => {
      const cwd = folderWith('take.wav', RATE);
      const first = await onTerminal(['take.wav'], { cwd });
      await first.shows(/[⠁-⣿]{9}[\s\S]*Opened take\.wav/);
      first.socket.write(':select 0 0.5; delete\r');
      await first.shows(/Deleted/);
      const second = await onTerminal(['take.wav', '--screen-reader'], { cwd });
      await second.shows(/open in process \d+/);
      second.socket.write('q');
      first.socket.destroy();
      await Promise.all([first.done, second.done]);
      const [user] = readdirSync(join(wine.prefix, 'drive_c/users')).filter((name) => name !== 'Public');
      const state = readdirSync(join(wine.prefix, 'drive_c/users', user, 'AppData/Local/trimbin/state'), {
        recursive: true,
      });
      expect(state.filter((path) => path.endsWith('journal'))).toHaveLength(1);

      const third = await onTerminal(['take.wav'], { cwd });
      await third.shows(/Resumed/);
      third.socket.write(':select none; export out.wav\r');
      await third.shows(/Exported/);
      third.socket.write('q');
      expect(await third.done).toMatchObject({ status: 0 });
      expect(runsOf(readWav(join(cwd, 'out.wav')).samples)).toEqual([[RATE / 2, RATE]]);
    });

    it('plays and records', REAL_TIME, async () => {
      const cwd = folderWith('take.wav', RATE / 2);
      const sink = await pulse.tap();
      expect(await wine.run([CLI, 'play', 'take.wav'], { cwd })).toMatchObject({ status: 0 });
      const runs = runsOf(await sink.stop());
      expect(runs.reduce((frames, [from, to]) => frames + to - from, 0)).toBeGreaterThan(0.4 * RATE);

      const tone = launch(['pacat', '/dev/urandom'], { env: pulse.env });
      onTestFinished(() => void tone.child.kill());
      expect(
        await wine.run([CLI, 'record', 'new.wav', '--duration', '0.5', '--rate', '48000', '--channels', '2'], { cwd }),
      ).toMatchObject({ status: 0 });
      const { samples } = readWav(join(cwd, 'new.wav'));
      expect([samples.length, samples.some((sample) => sample > 0.5)]).toEqual([RATE, true]);
    });

    it('runs trimbin ssh to a Linux box with one login, comes back after a drop, and plays', REAL_TIME, async () => {
      const [box, proxy, tools] = [await startSshd([process.execPath, CLI]), await startSshProxy(), scratchFolder()];
      const relay = await startRelay(box.port);
      onTestFinished(() => void [relay.stop(), proxy.stop(), box.stop()]);
      writeFileSync(join(tools, 'ssh.exe'), '');
      const path = join(folderWith(`it's "a" %PATH%.wav`, RATE / 2), `it's "a" %PATH%.wav`);
      const env = { WINEPATH: windowsPath(tools), SSH_PROXY_PORT: `${proxy.port}` };
      const call = ['ssh', '--buffer', '400', '-p', `${relay.port}`, ...box.options, 'box', path];
      const { socket, done, shows } = await onTerminal(call, { env, preload: ['ssh.cjs'] });
      await shows(/1 listener/);
      expect(box.logins()).toBe(1);
      relay.cut();
      relay.restore();
      await shows(/Reconnected to box/);
      const sink = await pulse.tap();
      socket.write(' ');
      await until(() => runsOf(sink.samples()).at(-1)?.[1] > 0.4 * RATE);
      await sink.stop();
      socket.write('q');
      expect(await done).toMatchObject({ status: 0 });
    });
  },
);
