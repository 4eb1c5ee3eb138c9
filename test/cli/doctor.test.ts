import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fateAtLogout } from '../../src/system/index.ts';
import { scratchFolder, writeWav } from '../support/audio.ts';
import { CLI, onTerminal } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { deafEnvironment, launch, startPulse } from '../support/sound.ts';

describe('trimbin doctor', () => {
  it('says how to get what a bare machine lacks, and fails if no work can be kept', async () => {
    const [cwd, file] = [scratchFolder(), writeWav([0])];
    const env = { ...deafEnvironment(), PATH: cwd, XDG_STATE_HOME: file };
    const { status, stdout } = await launch([process.execPath, CLI, 'doctor', '--json'], { cwd, env }).done;
    const findings = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(Object.fromEntries(findings.map(({ check, state, words }) => [check, `${state} ${words}`]))).toMatchObject({
      'sound out': expect.stringMatching(/^warning .*no sound card.*trimbin ssh/),
      'sound in': expect.stringMatching(/^warning Cannot record/),
      ffmpeg: expect.stringMatching(/^warning .*install ffmpeg/),
      terminal: expect.stringMatching(/^warning .*ssh -t/),
      'work folder': expect.stringMatching(/^failure .*XDG_STATE_HOME/),
      'cache folder': expect.stringMatching(/\d [kMGT]B free/),
    });
    expect([status, readdirSync(cwd)]).toEqual([1, []]);
  });

  it.skipIf(lacks('pulseaudio', 'parec', 'ffmpeg'))('finds a sound server, a silent input and a terminal', async () => {
    const pulse = await startPulse();
    onTestFinished(pulse.stop);
    const terminal = onTerminal(['doctor'], { env: pulse.env, columns: 200 });
    await terminal.until(/to look at/);
    expect(terminal.text()).toMatch(/Sound out: ok.*\nSound in: warning.*only silence.*\nffmpeg: ok/);
    expect(terminal.text()).toMatch(/Terminal: ok.*200 by 24/);
    expect((await terminal.exited).exitCode).toBe(0);
  });
});

describe('whether a take outlives a logout', () => {
  const SESSION = {
    'run/systemd/seats/seat0': '',
    'proc/self/cgroup': '0::/user.slice/user-1000.slice/session-4.scope',
  };
  const SERVICE = {
    ...SESSION,
    'proc/self/cgroup': '0::/user.slice/user-1000.slice/user@1000.service/app.slice/a.scope',
  };
  const config = (text) => ({ ...SESSION, 'etc/systemd/logind.conf': `[Login]\n${text}\n` });
  const LINGER = { 'var/lib/systemd/linger/anna': '' };

  it.each([
    ['with no logind', { 'etc/systemd/logind.conf': 'KillUserProcesses=yes' }, true],
    ["with Debian's default", config('#KillUserProcesses=no'), true],
    ["with systemd's own default", config('#KillUserProcesses=yes'), false],
    ['with KillUserProcesses', config('KillUserProcesses = true\r'), false],
    ['with that and lingering, which spares no session', { ...config('KillUserProcesses=yes'), ...LINGER }, false],
    [
      'with a drop-in that undoes it',
      { ...config('KillUserProcesses=yes'), 'usr/lib/systemd/logind.conf.d/a.conf': 'KillUserProcesses=no' },
      true,
    ],
    ['for a user who is spared', config('KillUserProcesses=yes\nKillExcludeUsers=bob anna'), true],
    ['for a user who is singled out', config('KillOnlyUsers=anna'), false],
    ['in a service of the user', SERVICE, false],
    ['in one that lingers', { ...SERVICE, ...LINGER }, true],
  ])('%s', (_, files, survives) => {
    const root = scratchFolder();
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    expect(fateAtLogout(root, 'anna').survives).toBe(survives);
  });
});
