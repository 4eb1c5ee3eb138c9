import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { readWav, scratchFolder, writeWav } from '../support/audio.ts';
import { CLI } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { hideOtherEditors, launch, ramp, readStream, runsOf, startPulse, until } from '../support/sound.ts';
import { SSHD, startSshd } from '../support/sshd.ts';
import { startTerminal } from '../support/terminal.ts';

hideOtherEditors();

const TRIMBIN = [process.execPath, CLI];

function terminalOf(command, options) {
  const terminal = startTerminal(command, { columns: 160, ...options });
  onTestFinished(() => void terminal.kill());
  return terminal;
}

describe.skipIf(lacks('ssh', 'ssh-keygen', SSHD, 'pulseaudio', 'parec', 'pactl'))('over a real sshd', REAL_TIME, () => {
  let [box, pulse] = [];
  beforeAll(async () => {
    [box, pulse] = await Promise.all([startSshd(TRIMBIN), startPulse()]);
  });
  afterAll(() => void [box.stop(), pulse.stop()]);

  it('trimbin ssh plays every sample here, with one login, whatever the file is called', async () => {
    const folder = scratchFolder();
    const path = writeWav(ramp(48_000), { channels: 2, rate: 48000, path: join(folder, "it's $(x) `y`; *!\\.wav") });
    const [sink, logins] = [await pulse.tap(), box.logins()];
    // The cushion is wide, so that the test does not depend on how busy this machine is.
    const terminal = terminalOf([...TRIMBIN, 'ssh', '--buffer', '400', ...box.options, 'box', path], {
      env: pulse.env,
    });
    await terminal.until('1 listener');
    terminal.send(' ');
    await until(() => runsOf(sink.samples()).at(-1)?.[1] === 48_000);
    terminal.send('q');
    expect((await terminal.exited).exitCode).toBe(0);
    expect([runsOf(await sink.stop()), box.logins() - logins]).toEqual([[[0, 48_000]], 1]);
    expect(terminal.text().trim()).toBe('');
  });

  it('trimbin ssh plays on after another file is opened', async () => {
    const [first, second] = [0, 60_000].map((from) => writeWav(ramp(9600, from), { channels: 2, rate: 48000 }));
    const sink = await pulse.tap();
    const terminal = terminalOf([...TRIMBIN, 'ssh', '--buffer', '400', ...box.options, 'box', first], {
      env: pulse.env,
    });
    await terminal.until('1 listener');
    terminal.send(`:open ${second}\r`);
    await until(() => terminal.output.split('\x1b[?1049h').length > 2);
    await terminal.until('Opened');
    terminal.send(' ');
    await until(() => runsOf(sink.samples()).at(-1)?.[1] === 69_600);
    expect(runsOf(await sink.stop())).toEqual([[60_000, 69_600]]);
    terminal.send('q');
    await terminal.exited;
  });

  it('the first Space says how to hear, and ssh box trimbin listen then does', async () => {
    const terminal = terminalOf(['ssh', '-t', ...box.options, 'box', 'trimbin', writeWav(ramp(4000), { channels: 2 })]);
    await terminal.until('Opened');
    terminal.send(' ');
    await terminal.until(/No sound here.*trimbin listen/);
    const listener = launch(['ssh', ...box.options, 'box', 'trimbin listen']);
    await terminal.until('1 listener');
    terminal.send(' ');
    await until(() => listener.bytes().length > 8 * 4000);
    terminal.send('q');
    expect((await listener.done).status).toBe(0);
    expect(readStream(listener.bytes()).samples).toEqual(ramp(4000));
  });

  it('trimbin record goes on when the connection is killed, and is stopped over the next one', async () => {
    const path = join(scratchFolder(), 'take.wav');
    const size = () => (existsSync(path) ? readFileSync(path).length : 0);
    const first = terminalOf([
      'ssh',
      '-t',
      ...box.options,
      'box',
      `unset ALSA_CONFIG_PATH; PULSE_SERVER=${pulse.env.PULSE_SERVER} trimbin record ${path} --duration 60`,
    ]);
    await first.until(/REC .*\[ +\].*of disk left/);
    first.send('m');
    await first.until('Marker 1 at');
    first.kill();
    await first.exited;
    const atHangUp = size();
    await until(() => size() > atHangUp + 6 * 24_000);
    const second = terminalOf(['ssh', '-t', ...box.options, 'box', 'trimbin record --attach']);
    await second.until('REC');
    second.send('q');
    await second.until(/Recorded .*take.wav, 1 marker/);
    expect((await second.exited).exitCode).toBe(0);
    expect(readWav(path).data.length).toBeGreaterThan(atHangUp + 6 * 24_000 - 200);
  });

  it.each([
    [['box', 'missing.wav'], /^trimbin: missing.wav: no such file.*\n$/],
    [['--remote', '/nowhere', 'box'], /trimbin: box has no \/nowhere.*--remote\n$/],
  ])('trimbin ssh %j ends with the cause', async (args, cause) => {
    const { done } = launch([...TRIMBIN, 'ssh', ...box.options, ...args], { env: pulse.env });
    expect(await done).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
  });
});
