// The fixtures are a promise to everyone who uses a release. Change the program to suit them, never a fixture.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { WorkFolder } from '../../src/storage/folder/work-folder.ts';
import { linesOf } from '../../src/storage/log/lines.ts';
import { difference, readWav, scratchFolder } from '../support/audio.ts';
import { openEditor, run, samplesOf, trimbin } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { CORRECTIONS } from './corrections.ts';
import { fieldsOf, surface } from './surface.ts';

const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));
/** -120 dBFS. */
const TOLERANCE = 1e-6;

/** Moves a journal to where its recordings are now. Its marks are offsets, so they are counted anew. */
function relocated(journal, from, to) {
  let bytes = Buffer.alloc(0);
  for (const line of journal.toString().trimEnd().split('\n')) {
    const entry = JSON.parse(line.slice(9).replaceAll(from, JSON.stringify(to).slice(1, -1)));
    bytes = Buffer.concat([bytes, linesOf(['flushed' in entry ? { flushed: bytes.length } : entry])]);
  }
  return bytes;
}

describe.each(readdirSync(FIXTURES).filter((name) => name.startsWith('release-')))('%s', (release) => {
  const fixture = join(FIXTURES, release);
  const { folder: recordedIn, scripts, jsonCalls } = JSON.parse(readFileSync(join(fixture, 'release.json'), 'utf8'));
  const result = (name) => readWav(join(fixture, 'results', `${name}.wav`));

  function copyOfFixture({ withWork }) {
    const folder = scratchFolder();
    cpSync(fixture, folder, { recursive: true, filter: (path) => path !== join(fixture, 'results') });
    for (const name of withWork ? readdirSync(join(folder, 'work')) : []) {
      const work = join(folder, 'work', name);
      if (name.endsWith('.saved')) continue;
      const journal = relocated(readFileSync(join(work, 'journal')), recordedIn, folder);
      writeFileSync(join(work, 'journal'), journal);
      const { head } = JSON.parse(journal.toString('utf8', 9, journal.indexOf('\n')));
      cpSync(work, WorkFolder.of(head).path, { recursive: true });
    }
    return folder;
  }

  it('has lost no subcommand, flag, command, parameter, setting, key or JSON field', async () => {
    const fields = Object.entries(jsonCalls).flatMap(([key, args]) =>
      fieldsOf(JSON.parse(trimbin(args, { cwd: fixture }).stdout), `json ${key}`),
    );
    const now = new Set([...(await surface()), ...fields]);
    const released = readFileSync(join(fixture, 'surface.txt'), 'utf8').trimEnd().split('\n');
    expect(released.filter((line) => !now.has(line))).toEqual([]);
  });

  it.for(Object.entries(scripts))('gives the audio of the script %s', async ([name, { files, script }], { skip }) => {
    skip(script.includes('pipe sox') && lacks('sox'));
    const [editor, path] = [
      await openEditor(files.map((file) => join(fixture, file))),
      join(scratchFolder(), 'out.wav'),
    ];
    const located = script.replace(/(?<=import )[\w.]+/g, (file) => JSON.stringify(join(fixture, file)));
    await run(editor, `${located}; select none; export ${JSON.stringify(path)} --format f32`);
    const [now, then] = [readWav(path), result(name)];
    expect([now.rate, now.channels, now.samples.length]).toEqual([then.rate, then.channels, then.samples.length]);
    for (const seconds of CORRECTIONS[name]?.within ?? []) {
      const [from, to] = seconds.map((time) => Math.round(time * now.rate) * now.channels);
      now.samples.set(then.samples.subarray(from, to), from);
    }
    expect(difference(now.samples, then.samples)).toBeLessThan(TOLERANCE);
  });

  it.each([
    ['a project with every effect', 'song.trimbin', 'project', false],
    ['unsaved work on that project', 'song.trimbin', 'work-on-project', true],
    ['unsaved work with every effect on a compressed recording', 'voice.flac', 'work-on-recording', true],
  ])('opens %s whole, with its history, and saves it again', async (_, file, name, withWork) => {
    const folder = copyOfFixture({ withWork });
    const editor = await openEditor(join(folder, file), { script: false });
    const { samples } = result(name);
    // The results are 32-bit floats, whose rounding grows with a mix that is over full scale.
    const expectSound = (one) => expect(difference(samplesOf(one), samples)).toBeLessThan(4 * TOLERANCE);
    expect([editor.work.warnings, editor.work.unsaved]).toEqual([[], withWork]);
    expectSound(editor);
    const steps = editor.work.history.index;
    expect(steps).toBeGreaterThan(40);
    await run(editor, 'history 0');
    expect(difference(samplesOf(editor), readWav(join(fixture, 'voice.wav')).samples)).toBe(0);
    await run(editor, `history ${steps}; save ${JSON.stringify(join(folder, 'again.trimbin'))}`);
    editor.close();
    expectSound(await openEditor(join(folder, 'again.trimbin')));
  });
});
