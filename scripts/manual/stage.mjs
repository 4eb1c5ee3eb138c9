// Types a guide's job into a real shell on a pseudo-terminal. The pictures and the test of the guides both come from here.
// It uses the tests' support, so it needs TRIMBIN_TEST_HOME and something that loads TypeScript.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from '../../test/support/audio.ts';
import { deafEnvironment, startPulse } from '../../test/support/sound.ts';
import { startSshd } from '../../test/support/sshd.ts';
import { startTerminal } from '../../test/support/terminal.ts';

const TRIMBIN = [process.execPath, resolve('dist/cli.js')];
/** Each prompt carries the last exit status in a title, which takes no room on the screen. */
const promptOf = (sign) => `\\[\\e]2;status $?\\a\\]\\[\\e[1;32m\\]${sign}\\[\\e[0m\\] `;
const SAMPLE_DATE = new Date('2024-05-01T12:00:00Z');

let samples;
function folderWithSamples() {
  if (!samples) {
    samples = scratchFolder();
    execFileSync(process.execPath, [resolve('scripts/manual/samples.mjs')], { cwd: samples, env: environment() });
  }
  const folder = scratchFolder();
  cpSync(samples, folder, { recursive: true });
  for (const name of readdirSync(folder)) utimesSync(join(folder, name), SAMPLE_DATE, SAMPLE_DATE);
  return folder;
}

function environment() {
  const home = scratchFolder();
  const folders = ['STATE_HOME', 'CACHE_HOME', 'CONFIG_HOME', 'RUNTIME_DIR'].map((kind) => [`XDG_${kind}`, home]);
  const shell = { PS1: promptOf('$'), PS2: promptOf('>'), PROMPT_COMMAND: '', HISTFILE: '', INPUTRC: '/dev/null' };
  return {
    ...deafEnvironment(),
    ...Object.fromEntries(folders),
    ...shell,
    TZ: 'UTC',
    TERM: 'xterm-256color',
    COLORTERM: '',
  };
}

function install(folder, name, call) {
  writeFileSync(join(folder, name), `#!/bin/sh\nexec '${call.join("' '")}' "$@"\n`, { mode: 0o755 });
}

/** An sshd on loopback, with its own samples, that the `ssh` in `programs` reaches as `box`. This end can play. */
async function startBox(programs) {
  const ForceCommand = `cd '${folderWithSamples()}' && eval "$SSH_ORIGINAL_COMMAND"`;
  const box = await startSshd(TRIMBIN, {
    more: { ForceCommand },
    env: { ...environment(), PATH: `${programs}:/usr/bin:/bin` },
  });
  install(programs, 'ssh', ['/usr/bin/ssh', ...box.options]);
  const pulse = await startPulse();
  return {
    env: { PULSE_SERVER: pulse.env.PULSE_SERVER, ALSA_CONFIG_PATH: '/usr/share/alsa/alsa.conf' },
    stop: () => [box.stop(), pulse.stop()],
  };
}

/** Any status but 0 fails the job. With `opens`, its last line starts the editor and so does not come back. */
async function typeJob(terminal, job, opens) {
  const statuses = () => [...terminal.output.matchAll(/\]2;status (\d+)/g)].map(([, status]) => status);
  const lines = job.split('\n');
  await terminal.until(() => statuses().length > 0);
  for (const [index, line] of lines.entries()) {
    // A line that wraps makes the shell draw its prompt again.
    terminal.send(line);
    await terminal.quiet(30);
    const before = statuses().length;
    terminal.send('\r');
    if (opens && index === lines.length - 1) return terminal.until(opens);
    await terminal.until(() => statuses().length > before, 90_000);
    if (statuses().at(-1) !== '0') throw new Error(`This failed: ${line}\n${terminal.text()}`);
  }
}

export async function press(terminal, keys) {
  for (const [typed, shown] of keys) {
    terminal.send(typed);
    await terminal.until(shown);
    await terminal.quiet();
  }
}

/**
 * Plays a scene of scenes.mjs. `look` gets the terminal when the picture is due, and the job's folder.
 * Returns what `look` does.
 */
export async function perform(scene, look) {
  const { job, opens, keys = [], box: needsBox, columns = 100, rows = opens ? 24 : 60 } = scene;
  const [folder, programs] = [folderWithSamples(), scratchFolder()];
  install(programs, 'trimbin', TRIMBIN);
  const box = needsBox ? await startBox(programs) : undefined;
  const env = { ...environment(), ...box?.env, PATH: `${programs}:${process.env.PATH}` };
  const terminal = startTerminal(['bash', '--norc', '--noprofile'], { columns, rows, env, cwd: folder });
  try {
    await typeJob(terminal, job, opens);
    await terminal.quiet(opens ? 1000 : 100);
    await press(terminal, keys);
    return await look(terminal, folder);
  } finally {
    await leave(terminal, opens);
    box?.stop();
  }
}

/** Quits in order, since an editor on a box would outlive a lost terminal. */
async function leave(terminal, opens) {
  const prompts = () => terminal.output.split(']2;status').length;
  const before = prompts();
  for (let tries = 0; opens && tries < 10 && prompts() === before; tries++) {
    terminal.send('\x03');
    await terminal.quiet();
  }
  terminal.kill('SIGHUP');
  await terminal.exited;
}
