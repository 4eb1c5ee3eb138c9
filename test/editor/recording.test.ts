import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Editor, TakeControl } from '../../src/editor/index.ts';
import { itemsOf } from '../../src/project/index.ts';
import { readTrack } from '../../src/render/index.ts';
import { Work } from '../../src/storage/index.ts';
import { difference, noise, pcmBytes, readWav, scratchFolder, writeWav } from '../support/audio.ts';
import { CLI, openEditor, run, samplesOf, trimbin } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { launch, ramp, runsOf, startPulse, until } from '../support/sound.ts';

const RATE = 8000;
const original = noise(2 * 3 * RATE, 's16', 1, 0.5);
const stereoFile = () => writeWav(original, { channels: 2, rate: RATE });

/** Puts an arecord first on the PATH that gives a ramp at its true pace, and notes who started it. */
function plugIn() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'ramp'), pcmBytes(ramp(30 * RATE), 's16'));
  const script = `const fs = require('fs'), all = fs.readFileSync(__dirname + '/ramp'), start = Date.now();
    fs.writeFileSync(__dirname + '/recorder', '' + process.ppid);
    let at = 0;
    setInterval(() => fs.writeSync(1, all.subarray(at, (at = 32 * (Date.now() - start)))), 20);
    setTimeout(process.exit, 30000);`;
  writeFileSync(join(folder, 'arecord'), `#!${process.execPath}\n${script}`, { mode: 0o755 });
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  vi.stubEnv('XDG_STATE_HOME', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  return { recorderPid: () => Number(readFileSync(join(folder, 'recorder'), 'utf8')) };
}

async function interactive(path) {
  const editor = new Editor(await Work.open({ paths: [path] }));
  editor.frontEnd = { kind: 'screen', keysOf: () => [] };
  editor.service(TakeControl).resumeSoon();
  const notices = [];
  editor.subscribe((notice) => notice && notices.push(notice));
  return { editor, notices };
}

describe('recording in the editor', REAL_TIME, () => {
  it('shows a take growing, with meters and markers, and makes it one step of the history', async () => {
    plugIn();
    const { editor } = await interactive(stereoFile());
    onTestFinished(() => void editor.close());
    await run(editor, 'monitor');
    expect([editor.meters.source, (await run(editor, 'meters')).words]).toEqual([
      'in',
      expect.stringMatching(/^Input -\d.*no clipping$/),
    ]);
    await until(async () => (await run(editor, 'loudness now')).data.momentaryLufs > -30);
    expect((await run(editor, 'goto end; record')).words).toBe('Recording from 0:03.000');
    await until(() => editor.frames > 3.3 * RATE);
    expect([...editor.badges.values()]).toEqual([expect.stringContaining('of disk left')]);
    await expect(run(editor, 'track add')).rejects.toThrow('Recording is going on');
    const { here, window, frames } = editor;
    expect(here).toBe(frames);
    await until(() => editor.frames > frames + 0.2 * RATE);
    expect(editor.window).toEqual(window);
    await until(async () => (await run(editor, 'loudness now')).data.momentaryLufs > -30);
    const { here: before } = editor;
    expect((await run(editor, 'marker add cough; record')).words).toMatch(/^Recorded .* on take.wav$/);

    expect([editor.take, editor.preview, editor.meters, editor.badges.size]).toEqual([
      undefined,
      undefined,
      undefined,
      0,
    ]);
    expect(runsOf(samplesOf(editor).subarray(original.length))).toEqual([[0, editor.frames - 3 * RATE]]);
    const [marker, ...others] = itemsOf(editor.project.markers);
    expect([marker.name, others, editor.place.view.framesPerColumn]).toEqual(['cough', [], 0]);
    expect(Math.abs(marker.position - before)).toBeLessThan(RATE / 4);
    await run(editor, 'undo');
    expect([difference(samplesOf(editor), original), editor.project.markers]).toEqual([0, undefined]);
  });

  it('punches in over exactly the selection, also in a script', () => {
    plugIn();
    const path = stereoFile();
    const { stdout, stderr } = trimbin(['edit', path, '-e', 'select 1 1.25; record; export out.wav'], {
      cwd: dirname(path),
    });
    expect([stderr, stdout]).toEqual([
      '',
      expect.stringMatching(/\nRecording 0.25 seconds.*\nRecorded 0.25 seconds.*\nExported/),
    ]);
    const expected = original.slice();
    expected.set(ramp(RATE / 4), 2 * RATE);
    expect(difference(readWav(join(dirname(path), 'out.wav')).samples, expected)).toBe(0);
  });

  it('goes on without its editor, and is stopped by the next one', async () => {
    plugIn();
    const path = stereoFile();
    const first = await interactive(path);
    await run(first.editor, 'goto end; record; marker add early');
    const take = join(first.editor.work.takeFolder(false), 'take-1.wav');
    first.editor.close();
    await until(() => existsSync(take) && readFileSync(take).length > 2 * RATE);

    const { editor, notices } = await interactive(path);
    onTestFinished(() => void editor.close());
    await until(() => notices.some(({ warning }) => warning?.startsWith('Still recording')));
    await run(editor, 'stop');
    expect(editor.frames).toBeGreaterThan(3.4 * RATE);
    expect(runsOf(samplesOf(editor).subarray(original.length))).toEqual([[0, editor.frames - 3 * RATE]]);
    expect(itemsOf(editor.project.markers)).toMatchObject([{ name: 'early' }]);
  });

  it('can be stopped from the command line once its editor has gone', async () => {
    plugIn();
    const path = stereoFile();
    const first = await interactive(path);
    await run(first.editor, 'goto end; record');
    first.editor.close();
    expect(await launch([process.execPath, CLI, 'record', '--stop']).done).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Recorded .*take-1.wav\n.*open the same file again\n$/),
    });

    const { editor, notices } = await interactive(path);
    onTestFinished(() => void editor.close());
    await until(() => notices.some(({ words }) => words.startsWith('Recorded')));
    expect(runsOf(samplesOf(editor).subarray(original.length), 1, 1)).toEqual([[0, editor.frames - 3 * RATE]]);
  });

  it('is taken in at the next opening, once, if its recorder was killed meanwhile', async () => {
    const { recorderPid } = plugIn();
    const path = stereoFile();
    const first = await interactive(path);
    await run(first.editor, 'goto end; record');
    await until(() => first.editor.frames > 3.2 * RATE);
    first.editor.close();
    process.kill(recorderPid(), 'SIGKILL');

    const { editor, notices } = await interactive(path);
    onTestFinished(() => void editor.close());
    expect(await until(() => notices.find(({ words }) => words.startsWith('Recorded')))).toMatchObject({
      warning: expect.stringContaining('was killed'),
    });
    expect(runsOf(samplesOf(editor).subarray(original.length))).toEqual([[0, editor.frames - 3 * RATE]]);
    expect(readdirSync(editor.work.takeFolder(false))).toEqual(['take-1.wav']);
  });

  it('changes nothing if the input cannot be opened', async () => {
    const editor = await openEditor(stereoFile());
    await expect(run(editor, 'record --input nowhere')).rejects.toThrow(/^Cannot record from nowhere: /);
    expect([editor.take, editor.work.unsaved, readdirSync(editor.work.takeFolder(true))]).toEqual([
      undefined,
      false,
      [],
    ]);
  });

  it.skipIf(lacks('pulseaudio', 'pactl', 'arecord'))(
    'lines an overdub up with what is heard, less the latency',
    async () => {
      const { env, stop } = await startPulse();
      vi.stubEnv('PULSE_SERVER', env.PULSE_SERVER);
      onTestFinished(() => void [stop(), vi.unstubAllEnvs()]);
      const editor = await openEditor(writeWav(ramp(3 * 48000), { channels: 2, rate: 48000 }));
      await (await run(editor, 'set latency 200ms; select 1 1.25; record --overdub --new-track --preroll 0.6'))
        .finished;
      // The input is what the output plays, so the take says which frame was heard when.
      const take = new Float64Array(2 * 12_000);
      readTrack(editor.project.tracks[1], 48000, take);
      const [[from, to], ...others] = runsOf(take);
      expect([to - from, others]).toEqual([12_000, []]);
      expect(Math.abs(from / 48 - 1200)).toBeLessThan(50);
    },
  );
});
