// `trimbin ssh` through a real sshd, behind a link that is thin, drops or goes silent.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { readWav, scratchFolder, writeWav } from '../support/audio.ts';
import { CLI } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { startRelay } from '../support/relay.ts';
import { deafEnvironment, hideOtherEditors, launch, ramp, runsOf, startPulse, until } from '../support/sound.ts';
import { SSHD, startSshd } from '../support/sshd.ts';
import { startTerminal } from '../support/terminal.ts';

hideOtherEditors();

const TRIMBIN = [process.execPath, CLI];
const RATE = 48000;
const WITH_NODE = `${dirname(process.execPath)}:/usr/bin:/bin`;
const rampFile = (seconds) => writeWav(ramp(seconds * RATE), { channels: 2, rate: RATE });
const farEnds = () => {
  const folder = join(process.env.TMPDIR, `trimbin-${process.getuid()}`);
  return existsSync(folder) ? readdirSync(folder).filter((name) => name.startsWith('link-')) : [];
};

describe.skipIf(lacks('ssh', 'ssh-keygen', SSHD, 'pulseaudio', 'parec', 'pactl'))('trimbin ssh', REAL_TIME, () => {
  let [box, pulse] = [];
  beforeAll(async () => {
    // Its login script prints, with no end of line, and even something like trimbin's own mark.
    const ForceCommand = String.raw`printf 'Welcome\nRIFF\001trim'; echo Quota 9 >&2; eval "$SSH_ORIGINAL_COMMAND"`;
    [box, pulse] = await Promise.all([startSshd(TRIMBIN, { more: { ForceCommand } }), startPulse()]);
  });
  afterAll(() => void [box.stop(), pulse.stop()]);

  async function connect(args, { shape, env = pulse.env, to = box } = {}) {
    const relay = await startRelay(to.port, shape);
    // The cushion is wide, so that the tests do not depend on how busy this machine is.
    const call = [...TRIMBIN, 'ssh', '--buffer', '400', '-p', `${relay.port}`, ...to.options, 'box', ...args];
    const terminal = startTerminal(call, { columns: 160, env });
    onTestFinished(async () => {
      terminal.kill('SIGTERM');
      await terminal.exited;
      relay.stop();
    });
    return { relay, terminal };
  }

  async function heard(terminal, keys, endFrame) {
    const sink = await pulse.tap();
    terminal.send(keys);
    await until(() => runsOf(sink.samples()).at(-1)?.[1] >= endFrame);
    return runsOf(await sink.stop());
  }

  it('comes back after a drop to the same editor, with sound, and without the keys typed meanwhile', async () => {
    const { relay, terminal } = await connect([rampFile(3)]);
    await terminal.until('1 listener');
    terminal.send(':set ripple off\r~.\x07:select 1 1.25\r');
    await terminal.until(/0:01\.250/);
    relay.cut();
    await terminal.until('Connection to box lost');
    terminal.send(':delete\r');
    await sleep(100);
    relay.restore();
    await terminal.until('Reconnected to box');
    expect(terminal.text()).not.toContain('lost');
    expect(await heard(terminal, ' ', 1.25 * RATE)).toEqual([[RATE, 1.25 * RATE]]);
    terminal.send(':set ripple\r');
    await terminal.until(/ripple.* off/i);
    terminal.send('q');
    expect((await terminal.exited).exitCode).toBe(0);
    expect(terminal.text().trim()).toBe('Quota 9');
    await until(() => farEnds().length === 0);
  });

  it('notices a link that has only gone silent, drops what it still held, and plays on from what was heard', async () => {
    const { relay, terminal } = await connect([rampFile(20)]);
    await terminal.until('1 listener');
    const sink = await pulse.tap();
    terminal.send(' ');
    await until(() => runsOf(sink.samples()).at(-1)?.[1] > RATE / 4);
    relay.silence();
    terminal.send(':select all; delete\r');
    await terminal.until('Connection to box lost');
    const stoppedAt = runsOf(await sink.stop()).at(-1)[1];
    const later = await pulse.tap();
    relay.restore();
    const [wentOnAt] = await until(() => runsOf(later.samples())[0]);
    await later.stop();
    expect(Math.abs(wentOnAt - stoppedAt)).toBeLessThan(RATE);
    terminal.send('q');
    await terminal.exited;
    expect(terminal.text()).not.toContain('Unsaved');
  });

  it('lets another editor have the work during a drop, and then opens it again at the same place', async () => {
    const path = rampFile(3);
    const { relay, terminal } = await connect(['--fresh', path]);
    await terminal.until('1 listener');
    terminal.send(':select 0 1; delete; select 1 1.25\r');
    await terminal.until(/0:01\.250/);
    await sleep(600);
    relay.cut();
    await terminal.until('Connection to box lost');
    const other = startTerminal([...TRIMBIN, path], { columns: 160 });
    await other.until('Resumed');
    expect(other.text()).not.toMatch(/read-only/i);
    other.send(':select none; goto 0\rq');
    await other.exited;
    relay.restore();
    await terminal.until(/1 listener[\s\S]*Reconnected to box/);
    expect(await heard(terminal, ' ', 2.25 * RATE)).toEqual([[2 * RATE, 2.25 * RATE]]);

    relay.cut();
    await terminal.until('Connection to box lost');
    terminal.send('\x03');
    expect((await terminal.exited).exitCode).toBe(1);
    await terminal.until('run the same command');
    expect([terminal.emulator.buffer.active.type, terminal.emulator.modes.wraparoundMode]).toEqual(['normal', true]);
    const { terminal: again } = await connect([path]);
    await again.until('Resumed');
    expect(again.text()).not.toMatch(/read-only/i);
  });

  it('on a thin link says that sound is reduced, plays it unbroken, and exports every sample', async () => {
    const tone = Float64Array.from({ length: 4 * RATE }, (_, i) => Math.round(8192 * Math.sin((i >> 1) / 10)) / 32768);
    const [path, out] = [writeWav(tone, { channels: 2, rate: RATE }), join(scratchFolder(), 'out.wav')];
    const { terminal } = await connect([path], { shape: { kbitPerSecond: 256, roundTripMs: 20 } });
    await terminal.until(/Sound is reduced/);
    await terminal.until(/1 listener/);
    const sink = await pulse.tap();
    terminal.send(' ');
    await until(() => sink.samples().findLastIndex(Boolean) - sink.samples().findIndex(Boolean) > 3.9 * RATE);
    const left = (await sink.stop()).filter((_, i) => i % 2 === 0);
    const steady = left.subarray(left.findIndex((sample) => sample > 0.1)).subarray(4800, 1.8 * RATE);
    // Each sample of a sine follows from the two before it, and a gap or a skip breaks that.
    const errors = steady
      .subarray(2)
      .map((sample, i) => Math.abs(sample - 2 * Math.cos(0.1) * steady[i + 1] + steady[i]));
    expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.01);
    expect(steady.reduce((a, b) => Math.max(a, b))).toBeCloseTo(0.25, 1);
    terminal.send(`:export ${out}\r`);
    await terminal.until('Exported');
    expect(readWav(out).data).toEqual(readWav(path).data);
  });

  it('steps down when the link turns thin while it plays', async () => {
    const { relay, terminal } = await connect([rampFile(20)]);
    await terminal.until('1 listener');
    terminal.send(' ');
    relay.shape.kbitPerSecond = 1000;
    await terminal.until('reduced sound');
  });

  it('seeks while it plays, and loses nothing of what follows', async () => {
    const { terminal } = await connect([rampFile(20)]);
    await terminal.until('1 listener');
    const sink = await pulse.tap();
    terminal.send(' ');
    await until(() => runsOf(sink.samples()).length > 0);
    terminal.send(':goto 19.75\r');
    await until(() => runsOf(sink.samples()).at(-1)[1] === 20 * RATE);
    expect(runsOf(await sink.stop())).toEqual([
      [0, expect.any(Number)],
      [19.75 * RATE, 20 * RATE],
    ]);
  });

  it('lets ssh ask for a passphrase again after a drop, and keeps it from the editor', async () => {
    const to = await startSshd(TRIMBIN);
    onTestFinished(to.stop);
    output('ssh-keygen', '-p', '-a', 1, '-N', 'xxxxxx', '-f', to.key);
    const { relay, terminal } = await connect(['--screen-reader', rampFile(1)], { to });
    await terminal.until('Enter passphrase');
    terminal.send('xxxxxx\r');
    await terminal.until('Opened');
    relay.cut();
    relay.restore();
    await terminal.until(/log in again\s+Enter passphrase/);
    terminal.send('xxxxxx\r');
    await terminal.until('Reconnected to box');
    terminal.send('q');
    expect((await terminal.exited).exitCode).toBe(0);
    expect(terminal.text()).not.toMatch(/xx|selected/);
  });

  it('says at once that this machine has no sound', async () => {
    const { terminal } = await connect(['--screen-reader', rampFile(1)], { env: deafEnvironment() });
    await terminal.until(/No sound. your machine has no sound card/);
  });

  it('runs a script that is typed, with its echo, and one that is piped', async () => {
    const path = rampFile(1);
    const { terminal } = await connect(['edit', path]);
    terminal.send('goto 0.25\r');
    await terminal.until('0:00.250');
    terminal.send('goto 0.6\x7f5\r');
    await terminal.until(/goto 0\.5[\s\S]*0:00\.500/);
    terminal.send('\x04');
    expect((await terminal.exited).exitCode).toBe(0);
    const piped = launch([...TRIMBIN, 'ssh', ...box.options, 'box', 'edit', path]);
    piped.child.stdin.end('export -');
    await piped.done;
    expect(
      piped
        .bytes()
        .subarray(-4 * RATE)
        .equals(readWav(path).data),
    ).toBe(true);
  });

  it('works with a box whose trimbin has no far end of its own', async () => {
    // The first release refuses the flags of the link as it does any that it does not know.
    const earlier = join(scratchFolder(), 'earlier.cjs');
    writeFileSync(
      earlier,
      `if (process.argv[2].startsWith('--link')) { console.error('trimbin: Unknown flag'); process.exit(2); }
      require(${JSON.stringify(CLI)});`,
    );
    // TRIMBIN_EARLIER may name the dist/cli.js of a real one.
    const to = await startSshd([process.execPath, process.env.TRIMBIN_EARLIER ?? earlier]);
    onTestFinished(to.stop);
    const { relay, terminal } = await connect([rampFile(0.25)], { to });
    await terminal.until('1 listener');
    expect([await heard(terminal, ' ', RATE / 4), to.logins()]).toEqual([[[0, RATE / 4]], 1]);
    relay.cut();
    relay.restore();
    await terminal.until('Reconnected to box');
    terminal.send('q');
    expect((await terminal.exited).exitCode).toBe(0);
  });

  it('offers a box its own copy, which is sent once and plays', async () => {
    const to = await startSshd(undefined, { env: { PATH: WITH_NODE } });
    onTestFinished(to.stop);
    const path = rampFile(0.25);
    const call = (...args) => launch([...TRIMBIN, 'ssh', ...to.options, ...args]).done;
    const stderr = expect.stringMatching(/^trimbin: box has no trimbin.*--install.*\n$/);
    expect(await call('box', path)).toMatchObject({ status: 1, stderr });
    expect(existsSync(to.copies)).toBe(false);

    const { terminal } = await connect([path], { to });
    await terminal.until('y or n');
    terminal.send('yes\r');
    await terminal.until('1 listener');
    expect(await heard(terminal, ' ', RATE / 4)).toEqual([[0, RATE / 4]]);
    expect(readdirSync(to.copies)).toEqual([expect.stringMatching(/^\d+\.\d+\.\d+-[\da-f]{16}$/)]);

    const next = await call('box', 'info', '--stats', join(import.meta.dirname, '../fixtures/release-1/voice.flac'));
    expect([next.status, next.stderr, to.logins()]).toEqual([0, '', 3]);
  });

  it('keeps nothing of a copy that arrives damaged', async () => {
    const tools = scratchFolder();
    writeFileSync(join(tools, 'head'), '#!/bin/sh\n/usr/bin/head "$@" | tr a b\n', { mode: 0o755 });
    const to = await startSshd(undefined, { env: { PATH: `${tools}:${WITH_NODE}` } });
    onTestFinished(to.stop);
    const { status, stderr } = await launch([...TRIMBIN, 'ssh', '--install', ...to.options, 'box', '--version']).done;
    expect([status, stderr.split('\n').at(-2)]).toEqual([1, 'trimbin: Cannot put trimbin on box: it arrived damaged']);
    await until(() => readdirSync(to.copies).length === 0);
  });
});
