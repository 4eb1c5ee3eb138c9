// Long random use. SOAK=20 makes it twenty times as long, and SEED another run.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it, vi } from 'vitest';
import { COMMANDS, findCommand, statementsOf } from '../../src/commands/index.ts';
import { Editor } from '../../src/editor/index.ts';
import { Work } from '../../src/storage/index.ts';
import { Failure } from '../../src/system/index.ts';
import { DEFAULT_KEYS, printPicture } from '../../src/tui/index.ts';
import { difference, readWav, scratchFolder, seeded, writeWav } from '../support/audio.ts';
import { onTerminal, openEditor, run, samplesOf } from '../support/editor.ts';
import { furnish, monkey, SPARED } from '../support/monkey.ts';
import { deafEnvironment } from '../support/sound.ts';
import { added, gaussian, voice } from '../support/voice.ts';

const LENGTH = Number(process.env.SOAK ?? 1);
const SEED = Number(process.env.SEED ?? 2002);
const PATIENCE_MS = 400_000 * LENGTH;
const A_BUG =
  /undefined|NaN|\[object|is not a function|Cannot read propert|out of bounds|Invalid (typed )?array|is not iterable/;

/** Stereo speech over a quiet room, with a pause, clipping, a dropout and a click in each half for the searches. */
function recordings() {
  const speech = added(voice(7.5, 8000), gaussian(60_000, 0.001));
  for (const half of [0, 30_000]) {
    speech.set(gaussian(8000, 0.0005), half + 12_000);
    speech.fill(0, half + 24_000, half + 24_200).fill(1, half + 6000, half + 6010);
    speech[half + 16_000] = 0.7;
  }
  const path = writeWav(
    Float64Array.from({ length: 120_000 }, (_, i) => speech[i >> 1] * (i % 2 ? 0.5 : 1)),
    { channels: 2 },
  );
  furnish(dirname(path));
  return { path, samples: readWav(path).samples, folder: dirname(path) };
}

/** Each gives what to open. */
const SOURCES = {
  'a WAV file': async (path) => ({ paths: [path] }),
  'a FLAC and an MP3 file': async (path, folder) => {
    const paths = ['flac', 'mp3'].map((ending) => join(folder, `coded.${ending}`));
    const editor = await openEditor(path);
    for (const coded of paths) await run(editor, `export ${coded}`);
    editor.close();
    return { paths };
  },
  'a sequence of files': async (path, folder) => {
    const [{ samples }, card] = [readWav(path), join(folder, 'card')];
    mkdirSync(card);
    // So many that they are read as a joined source.
    for (let at = 0; at < 75; at++) {
      const name = `20240309_1200${(at / 10).toFixed(3).padStart(6, '0')}.wav`;
      writeWav(samples.subarray(1600 * at, 1600 * (at + 1)), { channels: 2, path: join(card, name) });
    }
    return { paths: [card], sequence: 'end to end' };
  },
};

/** They are drawn, but cannot succeed here. */
const ALWAYS_REFUSED = {
  'no recording grows': ['catch up'],
  'no recording is renamed': ['resume'],
};
const excused = [...Object.values(SPARED), ...Object.values(ALWAYS_REFUSED)].flat();
/** One success says little of these, so they are drawn more often. */
const MANY_SIDED = ['export', 'export', 'export', 'collect', 'chain add', 'master add', 'transcript remove'];
/** How often each command has succeeded, on any source. */
const successes = new Map([...COMMANDS.keys()].map((name) => [name, 0]));
const lastRefusals = new Map();
const unproven = () => [...successes].flatMap(([name, times]) => (times > 0 || excused.includes(name) ? [] : name));

/** Runs a statement. It must succeed, or be refused in words and change nothing. */
async function tried(editor, line) {
  const [before, [statement]] = [editor.project, statementsOf(line)];
  const { name } = findCommand(statement).command;
  let outcome: { words: string; warning?: string; finished?: Promise<unknown> };
  try {
    outcome = await run(editor, line);
    successes.set(name, successes.get(name) + 1);
  } catch (error) {
    if (!(error instanceof Failure)) throw new Error(`${line}: ${error.stack}`);
    expect(editor.project, line).toBe(before);
    expect(error.message, line).toMatch(/^.+$/);
    lastRefusals.set(name, `${line}: ${error.message}`);
    outcome = { words: error.message };
  }
  outcome.finished?.catch(() => {});
  expect(`${outcome.words} ${outcome.warning ?? ''}`, line).not.toMatch(A_BUG);
  return outcome;
}

/** The project is kept short, narrow and audible enough to go on with. */
const isUnwieldy = ({ frames, project }) => frames > 400_000 || frames < 8000 || project.tracks.length > 6;

async function open(request) {
  const editor = new Editor(await Work.open(request));
  await run(editor, 'set output none');
  return editor;
}

function heapBytes() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

it.each(Object.keys(SOURCES))(
  'random commands, saves, playback and reopening of %s lose nothing, leak nothing, and can all be undone',
  async (source) => {
    const { path, folder } = recordings();
    process.chdir(folder);
    const random = seeded(SEED + source.length);
    const next = monkey(random, () => (random() < 0.1 ? MANY_SIDED : unproven()));
    const openFiles = () => readdirSync('/dev/fd').length;
    let request = await SOURCES[source](path, folder);
    const first = await open(request);
    const samples = samplesOf(first);
    first.close();
    let [heard, steps, edits] = [samples, 1, 0];
    let baseline: { files: number; heap: number } | undefined;

    for (let round = 0; round < 3 * LENGTH; round++) {
      const editor = await open(request);
      try {
        // A collected recording stays, with a notice, when the step that imported it has been dropped.
        const warnings = editor.work.warnings.filter((line) => !line.includes(' that no step uses '));
        expect([warnings, editor.work.history.states.length]).toEqual([[], steps]);
        expect(difference(samplesOf(editor), heard)).toBe(0);
        for (let step = 0; step < 130; step++) {
          const before = editor.project;
          const outcome = await tried(editor, isUnwieldy(editor) ? 'undo' : next(editor));
          if (editor.project !== before) edits++;
          const saved = /^Saved|^Collected/.test(outcome.words) && /[ab]\.trimbin/.exec(outcome.words);
          if (saved) request = { paths: [join(folder, saved[0])] };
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

    expect(edits).toBeGreaterThan(45 * LENGTH);
    await vi.waitFor(() => expect(openFiles()).toBeLessThanOrEqual(baseline.files), 10_000);
    expect(heapBytes() - baseline.heap).toBeLessThan(20e6);

    const editor = await open(request);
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

it(
  'every command of the table has succeeded in random use',
  async () => {
    const { path, folder } = recordings();
    process.chdir(folder);
    const next = monkey(seeded(SEED), unproven);
    // What the runs above have left gets more chances, on a project that is new each time.
    for (let round = 0; round < 60 && unproven().length > 0; round++) {
      const editor = await open(await SOURCES['a sequence of files'](path, scratchFolder()));
      try {
        for (let step = 0; step < 40; step++) await tried(editor, isUnwieldy(editor) ? 'undo' : next(editor));
      } finally {
        editor.close();
      }
    }
    expect(unproven().map((name) => lastRefusals.get(name) ?? name)).toEqual([]);
    expect(excused.filter((name) => !COMMANDS.has(name))).toEqual([]);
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
