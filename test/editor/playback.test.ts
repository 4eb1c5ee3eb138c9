import { randomUUID } from 'node:crypto';
import { existsSync, linkSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { Editor } from '../../src/editor/index.ts';
import { Work } from '../../src/storage/index.ts';
import { findStations, newStationPath } from '../../src/streamer/index.ts';
import { decibels, difference, noise, rms, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { CLI, run, samplesOf, trimbin } from '../support/editor.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { hideOtherEditors, launch, ramp, readStream, runsOf, sharpestBend, until } from '../support/sound.ts';

hideOtherEditors();

const RATE = 48000;
const rampOf = (seconds) => writeWav(ramp(seconds * RATE), { channels: 2, rate: RATE });
const longRamp = rampOf(8);
const rampFile = (seconds) => (seconds ? rampOf(seconds) : longRamp);
const toneFile = (frequencyHz, seconds = 4) =>
  writeWav(sine(seconds * RATE, frequencyHz, RATE), { rate: RATE, format: 'f32' });

// These tests mostly wait for the clock, so they run side by side. What they open is closed when all have ended.
const closers = [];
afterAll(() => {
  for (const close of closers) close();
});

function listen(...flags) {
  const listener = launch([process.execPath, CLI, 'listen', ...flags]);
  closers.push(() => listener.child.kill('SIGKILL'));
  return listener;
}

/** An editor as a person has it open, on a box with no sound card. Its title is `name`, or else unique. */
async function editorOn(paths, name = `${randomUUID()}.wav`) {
  const [first, ...others] = [paths].flat();
  const path = join(scratchFolder(), name);
  linkSync(first, path);
  const editor = new Editor(await Work.open({ paths: [path, ...others], script: true }));
  closers.push(() => editor.close());
  editor.frontEnd = { kind: 'speech', keysOf: () => [] };
  await run(editor, 'set output none');
  editor.playback.openSocket();
  return editor;
}

/** `heard` closes the editor, and gives all that its listener got. */
async function listened(paths, ...flags) {
  const editor = await editorOn(paths);
  // It writes to a file, where it skips nothing however slow this machine is.
  const out = join(scratchFolder(), 'heard.wav');
  const command = [process.execPath, CLI, 'listen', '--wait', '--editor', editor.work.title, ...flags];
  const listener = { ...launch(['sh', '-c', 'exec "$@" > "$0"', out, ...command]), bytes: () => readFileSync(out) };
  closers.push(() => listener.child.kill('SIGKILL'));
  await until(() => editor.badges.has('listeners'));
  const play = async (line) => (await run(editor, line)).finished;
  const reach = (frame) => until(() => editor.here >= frame);
  const heard = async () => {
    await sleep(200);
    editor.close();
    expect(await listener.done).toMatchObject({ status: 0, stderr: '' });
    return readStream(listener.bytes());
  };
  return { editor, listener, play, reach, heard };
}

function crossings(samples) {
  return samples.reduce((total, sample, i) => total + (sample >= 0 && samples[i - 1] < 0), 0);
}

describe('trimbin listen', () => {
  it('is told in one line when no editor runs', () => {
    expect(trimbin(['listen'])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^trimbin: No editor.*\n$/),
    });
  });

  it('chooses among editors, whose sockets only their user can reach', async () => {
    const named = (name, rate) => editorOn(writeWav(ramp(10), { channels: 2, rate }), name);
    await named('first.wav', 8000);
    await named('second.wav', 16000);
    const stations = await until(async () => (await findStations()).length === 2 && findStations());
    for (const { path } of stations)
      expect([path, join(path, '..')].map((one) => statSync(one).mode & 0o777)).toEqual([0o600, 0o700]);
    expect((await listen('--list').done).stdout).toBe(`${process.pid}\tsecond.wav\n${process.pid}\tfirst.wav\n`);
    const { bytes } = listen('--editor', 'first');
    await until(() => bytes().length > 0);
    expect(readStream(bytes()).rate).toBe(8000);
  });

  it('leaves alone a socket that is not taking calls yet, and clears away that of a dead editor', async () => {
    const path = newStationPath('');
    writeFileSync(path, '');
    await findStations();
    expect(existsSync(path)).toBe(true);
    utimesSync(path, 1, 1);
    await findStations();
    expect(existsSync(path)).toBe(false);
  });

  it('stops waiting when the input that it is tethered to ends', async () => {
    const { child, done } = listen('--wait', '--tethered', '--editor', 'nobody');
    child.stdin.end();
    expect(await done).toEqual({ status: 0, stdout: '', stderr: '' });
  });

  it('is waited for by a first play under trimbin ssh', REAL_TIME, async () => {
    process.env.TRIMBIN_TAG = randomUUID();
    onTestFinished(() => void delete process.env.TRIMBIN_TAG);
    const editor = await editorOn(rampOf(0.1));
    const { finished } = await run(editor, 'play');
    const { bytes } = listen('--wait', '--editor', editor.work.title);
    await finished;
    await until(() => bytes().length > 8 * 4800, 'the sound', 2000);
    expect(runsOf(readStream(bytes()).samples)).toEqual([[0, 4800]]);
  });

  it('is explained by the first play under SSH', async () => {
    process.env.SSH_CONNECTION = '127.0.0.1 1 127.0.0.1 22';
    onTestFinished(() => void delete process.env.SSH_CONNECTION);
    const editor = await editorOn(rampFile(1));
    expect((await run(editor, 'play')).warning).toContain('trimbin listen');
    expect((await run(editor, 'stop; play')).warning).toBeUndefined();
  });
});

describe.concurrent('a listener', REAL_TIME, () => {
  it.each(['s16', 's32', 'f64'])(
    'gets a whole %s file sample for sample, and nothing while stopped',
    async (format) => {
      const samples = noise(2 * 9000, format, 3, 0.5);
      const { play, heard } = await listened(writeWav(samples, { format, channels: 2, rate: 44100 }));
      await play('play');
      const stream = await heard();
      expect([stream.rate, stream.channels, difference(stream.samples, samples)]).toEqual([44100, 2, 0]);
    },
  );

  it.each([
    ['several tracks', ''],
    ['tracks with effects', 'highpass 80; track 2; chain add compress; track 1;'],
  ])('gets the same samples from %s as the export has', async (_, effects) => {
    const files = [1, 2].map((channels) =>
      writeWav(noise(channels * 9000, 'f64', channels, 0.3), { format: 'f64', channels, rate: RATE }),
    );
    const { editor, play, heard } = await listened(files);
    await play(`${effects} track pan 0.5; envelope add 0 -9; envelope add 0.1 0; track 2; track gain -3; play`);
    const mix = samplesOf(editor);
    expect(difference((await heard()).samples.subarray(-mix.length), mix)).toBe(0);
  });

  it('can have a lower rate, fewer channels and fewer bits', async () => {
    const tone = sine(RATE / 2, 1000, RATE);
    const path = writeWav(
      Float64Array.from({ length: RATE }, (_, i) => tone[i >> 1]),
      { channels: 2, rate: RATE },
    );
    const { play, heard } = await listened(path, '--rate', '16k', '--channels', '1', '--format', 's16');
    await play('play');
    const { rate, channels, format, samples } = await heard();
    expect([rate, channels, format, samples.length]).toEqual([16000, 1, 's16', 8000]);
    expect(difference(samples.subarray(500, 7500), sine(8000, 1000, 16000).subarray(500, 7500))).toBeLessThan(0.001);
  });
});

describe.concurrent('playing', REAL_TIME, () => {
  it('starts, seeks, stops and ends a selection without a click', async () => {
    const { editor, play, reach, heard } = await listened(toneFile(440));
    await run(editor, 'goto 27smp; play');
    await reach(1000);
    await run(editor, 'goto 96050smp');
    await reach(97_000);
    await play('stop; select 1030smp 5000smp; play');
    expect(sharpestBend((await heard()).samples)).toBeLessThan(1.5 * 0.5 * ((2 * Math.PI * 440) / RATE) ** 2);
  });

  it('previews a cut as two seconds before joined to one after, and changes nothing', async () => {
    const { editor, play, heard } = await listened(rampFile());
    const { project } = editor;
    const frames = [];
    editor.subscribe(() => editor.playback.status && frames.push(editor.here));
    await play('select 3 6; play cut');
    expect(editor.project).toBe(project);
    expect(frames.filter((frame) => frame >= 3 * RATE && frame < 6 * RATE)).toEqual([]);
    expect(frames.at(-1)).toBeGreaterThan(6.5 * RATE);
    expect(runsOf((await heard()).samples)).toEqual([
      [RATE, 3 * RATE],
      [6 * RATE, 7 * RATE],
    ]);
  });

  it('plays the edges of the selection, and around the cursor', async () => {
    const { play, heard } = await listened(rampFile());
    for (const line of ['select 1 2; play start 0.1', 'play end 0.1', 'goto 5; play around 50ms']) await play(line);
    expect(runsOf((await heard()).samples)).toEqual([
      [48000, 52800],
      [91200, 96000],
      [237600, 242400],
    ]);
  });

  it('loops with no gap until the loop is switched off', async () => {
    const { editor, listener, heard } = await listened(rampFile());
    const { finished } = await run(editor, 'select 1 1.1; loop; play');
    expect([...editor.badges.values()]).toContain('loop');
    await until(() => listener.bytes().length > 8 * 3 * 4800);
    await run(editor, 'loop off');
    await finished;
    const { samples } = await heard();
    const runs = runsOf(samples);
    expect(new Set(runs.map(String))).toEqual(new Set(['48000,52800']));
    expect(samples.length / 2 - runs.length * 4800).toBeLessThan(800);
  });

  it('ends with the cause where the file can no longer be read', async () => {
    const path = rampOf(1);
    const editor = await editorOn(path);
    truncateSync(path, 40_000);
    await expect((await run(editor, 'play')).finished).rejects.toThrow(/shorter/);
    expect(editor.playback.status).toBeUndefined();
  });

  it('does not let a loop hang a script', async () => {
    const { status, stdout, stderr } = await launch([
      process.execPath,
      CLI,
      'edit',
      rampFile(1),
      '-e',
      'set output none; select 0 10ms; play --times 3; loop; play',
    ]).done;
    expect([status, stdout, stderr]).toEqual([
      1,
      expect.stringContaining('Looping'),
      expect.stringContaining('--times'),
    ]);
  });

  it('swaps a looping audition without a gap', async () => {
    const { editor, listener, heard } = await listened(rampFile());
    const range = { from: 0, to: 4800 };
    const { project } = await editorOn(writeWav(ramp(4800, 60_000), { channels: 2, rate: RATE }));
    const finished = editor.playback.audition(editor.project, range, { loop: true });
    await until(() => listener.bytes().length > 8 * 4800);
    expect(editor.playback.audition(project, range, { loop: true })).toBe(finished);
    await until(() => runsOf(readStream(listener.bytes()).samples).some(([from]) => from === 60_000));
    const { samples } = await heard();
    expect(samples.includes(0)).toBe(false);
  });

  it.each([1, 2])('beeps just where a marker is, at one pitch and length, at a speed of %ix', async (speed) => {
    const { play, heard } = await listened(
      writeWav(new Float64Array(1.5 * RATE).fill(0.01), { rate: RATE, format: 'f32' }),
    );
    await play(`goto 0.8; marker add; goto 0; set announce tone; shuttle forwards ${speed}`);
    const { samples } = await heard();
    const beep = samples.map((sample) => sample - 0.01);
    const first = samples.findIndex((sample) => sample > 0.005);
    const [from, to] = ['findIndex', 'findLastIndex'].map((find) => beep[find]((sample) => sample > 0.03));
    expect((from - first) / RATE).toBeCloseTo(0.8 / speed + 0.003, 2);
    expect((to - from) / RATE).toBeCloseTo(0.075, 2);
    expect((crossings(beep.subarray(from, to)) * RATE) / (to - from) / 1760).toBeCloseTo(1, 1);
  });

  it('beeps by itself in an empty project, with no playhead', async () => {
    const { editor, play, heard } = await listened(toneFile(100, 1));
    await play('select all; delete');
    const beeping = editor.playback.beep(500);
    expect(editor.playback.status).toBeUndefined();
    await beeping;
    expect(Math.abs(crossings((await heard()).samples) - 40)).toBeLessThan(3);
  });

  it('scrubs a snippet at the cursor, with no playhead', async () => {
    const { editor, listener, heard } = await listened(rampFile());
    await run(editor, 'scrub; move right 2');
    editor.subscribe(() => expect([editor.playback.status, editor.here]).toEqual([undefined, 2 * RATE]));
    await until(() => listener.bytes().length > 8 * 4320);
    expect(runsOf((await heard()).samples)).toEqual([[2 * RATE, 2 * RATE + 4320]]);
  });

  it('stops with the cursor at what was heard, and pages the view after the playhead', async () => {
    const { editor, reach } = await listened(rampFile());
    editor.move({ view: { ...editor.place.view, framesPerColumn: 100 } });
    await run(editor, 'play');
    await reach(10_000);
    const { here } = editor;
    await run(editor, 'stop here');
    expect([editor.place.cursor, editor.playback.status, editor.meters]).toEqual([here, undefined, undefined]);
    expect(editor.place.view.from).toBeGreaterThan(7000);
  });

  it('lets one channel be heard alone, and meters what is heard', async () => {
    const samples = noise(2 * 9000, 's16', 5, 0.5).map((sample, i) => (i === 9001 ? -1 : sample));
    const { editor, play, heard } = await listened(writeWav(samples, { channels: 2, rate: RATE }));
    await play('play');
    expect((await run(editor, 'meters')).words).toBe('Last played clipped in channel 2, 0 dB at the highest');
    editor.move({ soloChannel: 0 });
    await play('play');
    expect((await run(editor, 'meters')).words).toBe('Last played minus 6 dB at the highest, no clipping');
    expect(
      difference(
        (await heard()).samples.subarray(-samples.length),
        samples.map((_, i) => samples[i - (i % 2)]),
      ),
    ).toBe(0);
  });
});

describe.concurrent('other speeds', REAL_TIME, () => {
  it('shuttles backwards through every sample', async () => {
    const { play, heard } = await listened(rampFile());
    await play('goto 0.4; shuttle backwards');
    expect(runsOf((await heard()).samples, -1)).toEqual([[19_199, -1]]);
  });

  it('shuttles faster at each press, and slower the other way', async () => {
    const editor = await editorOn(rampFile());
    const said = [];
    await run(editor, 'goto 5');
    for (const way of 'fffffbbbbbb')
      said.push((await run(editor, `shuttle ${way === 'f' ? 'forwards' : 'backwards'}`)).words);
    expect(said.map((words) => words.replace(/[a-z]+ /, '')).join(' ')).toBe(
      'F1x F2x F4x F8x F8x F4x F2x F1x F0.5x B0.5x B1x',
    );
  });

  it('raises the pitch at 8x, and drops what would alias', async () => {
    const [low, high] = [sine(3 * RATE, 500, RATE, 0.4), sine(3 * RATE, 5000, RATE, 0.4)];
    const { play, heard } = await listened(
      writeWav(
        low.map((sample, i) => sample + high[i]),
        { rate: RATE, format: 'f32' },
      ),
    );
    await play('shuttle forwards 8');
    const middle = (await heard()).samples.subarray(3000, 15_000);
    // What is left after a filter with a null at 4 kHz.
    const rest = middle.subarray(2).map((sample, i) => sample - 2 * Math.cos(Math.PI / 6) * middle[i + 1] + middle[i]);
    expect(decibels(rms(middle) / (0.4 * Math.SQRT1_2))).toBeCloseTo(0, 1);
    expect(decibels(rms(rest))).toBeLessThan(-90);
  });

  it('keeps the pitch at a higher playback speed', async () => {
    const { editor, play, heard } = await listened(toneFile(500, 1.5));
    await play('playback speed 2.5; playback faster; play');
    expect(editor.badges.get('speed')).toBe('speed 3x');
    const { samples } = await heard();
    expect(Math.abs(samples.length - RATE / 2)).toBeLessThan(400);
    expect(Math.abs(crossings(samples.subarray(4800, 19_200)) - 150)).toBeLessThanOrEqual(1);
  });
});

// These must act at a certain point of the sound, so they do not share the thread.
describe('while it plays', REAL_TIME, () => {
  it('a listener that stalls does not hold up the editor, and skips ahead unless it writes to a file', async () => {
    const { editor, listener: filing, play, reach, heard } = await listened(rampFile(3));
    const [frozen, unread] = [1, 2].map(() => listen('--editor', editor.work.title));
    await until(() => editor.badges.get('listeners') === '3 listeners');
    for (const { child } of [frozen, filing]) child.kill('SIGSTOP');
    unread.child.stdout.pause();
    const finished = play('play');
    await reach(2 * RATE);
    for (const { child } of [frozen, filing]) child.kill('SIGCONT');
    unread.child.stdout.resume();
    await finished;
    expect(runsOf((await heard()).samples)).toEqual([[0, 3 * RATE]]);
    for (const { bytes, done } of [frozen, unread]) {
      await done;
      const [from, to] = runsOf(readStream(bytes()).samples).at(-1);
      expect([from > 1.6 * RATE, to]).toEqual([true, 3 * RATE]);
    }
  });

  it('it goes on unbroken through an edit before the playhead, and skips what is cut ahead of it', async () => {
    const { editor, reach, heard } = await listened(rampFile(3));
    const { finished } = await run(editor, 'goto 1; play');
    await reach(RATE + 100);
    await run(editor, 'select 2.2 2.8; delete; select 0 0.5; delete');
    expect(editor.here).toBeLessThan(RATE);
    await finished;
    expect(runsOf((await heard()).samples)).toEqual([
      [RATE, 105_600],
      [134_400, 3 * RATE],
    ]);
  });
});
