// Long random use. SOAK=20 makes it twenty times as long, and SEED another run.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it, vi } from 'vitest';
import { Editor } from '../../src/editor/index.ts';
import { Work } from '../../src/storage/index.ts';
import { Failure } from '../../src/system/index.ts';
import { DEFAULT_KEYS, printPicture } from '../../src/tui/index.ts';
import { difference, noise, readWav, seeded, writeWav } from '../support/audio.ts';
import { onTerminal, run, samplesOf } from '../support/editor.ts';
import { monkey } from '../support/monkey.ts';
import { deafEnvironment } from '../support/sound.ts';

const LENGTH = Number(process.env.SOAK ?? 1);
const SEED = Number(process.env.SEED ?? 2002);
const PATIENCE_MS = 400_000 * LENGTH;
const A_BUG =
  /undefined|NaN|\[object|is not a function|Cannot read propert|out of bounds|Invalid (typed )?array|is not iterable/;

function recordings() {
  const samples = noise(2 * 60_000, 's16', 1, 0.5).map((sample, i) => (i % 30_000 < 20_000 ? sample : 0));
  const path = writeWav(samples, { channels: 2 });
  writeWav(noise(9000, 's24', 2, 0.3), { format: 's24', rate: 11025, path: join(dirname(path), 'other.wav') });
  return { path, samples, folder: dirname(path) };
}

function heapBytes() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

it(
  'random commands, saves, playback and reopening lose nothing, leak nothing, and can all be undone',
  async () => {
    const { path, samples, folder } = recordings();
    process.chdir(folder);
    const random = seeded(SEED);
    const next = monkey(random);
    const openFiles = () => readdirSync('/dev/fd').length;
    const open = async (paths) => {
      const editor = new Editor(await Work.open({ paths }));
      await run(editor, 'set output none');
      return editor;
    };
    let [paths, heard, steps, edits] = [[path], samples, 1, 0];
    let baseline: { files: number; heap: number } | undefined;

    for (let round = 0; round < 6 * LENGTH; round++) {
      const editor = await open(paths);
      try {
        expect([editor.work.warnings, editor.work.history.states.length]).toEqual([[], steps]);
        expect(difference(samplesOf(editor), heard)).toBe(0);
        for (let step = 0; step < 200; step++) {
          // The project is kept short, narrow and audible enough to go on with.
          const line =
            editor.frames > 400_000 || editor.frames === 0 || editor.project.tracks.length > 6 ? 'undo' : next(editor);
          const before = editor.project;
          const outcome = await run(editor, line).catch((error) => {
            if (!(error instanceof Failure)) throw new Error(`${line}: ${error.stack}`);
            expect(editor.project, line).toBe(before);
            return { words: error.message };
          });
          outcome.finished?.catch(() => {});
          expect(`${outcome.words} ${outcome.warning ?? ''}`, line).not.toMatch(A_BUG);
          if (editor.project !== before) edits++;
          const saved = /^Saved|^Collected/.test(outcome.words) && /[ab]\.trimbin/.exec(outcome.words);
          if (saved) paths = [join(folder, saved[0])];
          if (step % 10 > 0 || editor.frames === 0) continue;
          const range = editor.range ?? { from: 0, to: editor.frames };
          printPicture(editor, {
            range,
            columns: 40 + Math.floor(random() * 80),
            rows: 3 + Math.floor(random() * 30),
            styled: true,
          });
          await sleep(1);
        }
        [heard, steps] = [samplesOf(editor), editor.work.history.states.length];
      } finally {
        editor.close();
      }
      await sleep(300);
      baseline ??= { files: openFiles(), heap: heapBytes() };
    }

    expect(edits).toBeGreaterThan(150 * LENGTH);
    await vi.waitFor(() => expect(openFiles()).toBeLessThanOrEqual(baseline.files), 10_000);
    expect(heapBytes() - baseline.heap).toBeLessThan(20e6);

    const editor = await open(paths);
    await run(editor, 'history 0');
    expect(difference(samplesOf(editor), samples)).toBe(0);
    await run(editor, 'select all; copy; history prune 0 --force; save last.trimbin');
    const used = editor.work.store.blocks.map((block) => block.checksum);
    editor.close();
    const blocks = join(folder, 'last.trimbin', 'blocks');
    expect(existsSync(blocks) ? readdirSync(blocks).sort() : []).toEqual(
      used.map((checksum) => `${checksum}.wav`).sort(),
    );
    expect(execFileSync('find', [folder, '-name', '*.part'], { encoding: 'utf8' })).toBe('');
  },
  PATIENCE_MS,
);

it.each([[[]], [['--screen-reader']]])(
  'random keys never crash the editor %j, and can all be undone',
  async (flags) => {
    const { path, samples, folder } = recordings();
    const random = seeded(SEED + flags.length);
    const SENT = {
      space: ' ',
      enter: '\r',
      tab: '\t',
      escape: '\x1b\x1b[0n',
      left: '\x1b[D',
      right: '\x1b[C',
      up: '\x1b[A',
      down: '\x1b[B',
    };
    // R renames in some modes, but records in the others.
    const keys = Object.values(DEFAULT_KEYS)
      .flat()
      .filter(([, line]) => !/^(quit|open|overwrite|record|save|help)/.test(line))
      .flatMap(([some]) => some.split(' ').map((key) => SENT[key] ?? key))
      .filter((key) => (key.length === 1 && key !== 'R') || key.startsWith('\x1b'));
    const terminal = onTerminal([...flags, path], { cwd: folder, env: deafEnvironment() });
    await terminal.until('help');
    terminal.send(':set output none\r');
    for (let burst = 0; burst < 200 * LENGTH; burst++) {
      const some = Array.from({ length: 8 }, () =>
        random() < 0.12 ? SENT.escape : keys[Math.floor(random() * keys.length)],
      );
      terminal.send(some.join(''));
      if (random() < 0.05) terminal.resize(30 + Math.floor(random() * 150), 8 + Math.floor(random() * 50));
      await sleep(15);
    }
    // Cancelling a job forgets the keys that wait for it, so it may take more than one try to get out.
    for (let tries = 0; tries < 5 && terminal.running; tries++) {
      for (let i = 0; i < 6; i++) {
        terminal.send(SENT.escape);
        await sleep(150);
      }
      terminal.send(':history 0; export undone.wav --force; quit\r');
      await Promise.race([terminal.exited, sleep(12_000)]);
      if (terminal.running) console.warn(`Still running:\n${terminal.text()}`);
    }
    expect(terminal.running).toBe(false);
    expect((await terminal.exited).exitCode, terminal.text()).toBe(0);
    expect(new RegExp(`.{0,100}(${A_BUG.source}).{0,100}`).exec(terminal.output)?.[0]).toBeUndefined();
    expect(difference(readWav(join(folder, 'undone.wav')).samples, samples)).toBe(0);
  },
  PATIENCE_MS,
);
