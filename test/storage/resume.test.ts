import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { emptyProject } from '../../src/project/index.ts';
import { StagedFile } from '../../src/system/index.ts';
import { noise, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf, trimbin } from '../support/editor.ts';
import {
  CUTS_WITH_BLOCK,
  contentsOf,
  filesUnder,
  historyOf,
  openByHand,
  pathIn,
  RATE,
  studio,
  without,
} from './support.ts';

async function leftWith(path, line, request = {}) {
  const editor = await openByHand(path, request);
  await run(editor, line);
  return { history: historyOf(editor), place: editor.place, farewell: editor.close() };
}

describe('unsaved work', () => {
  it('comes back with its undo and redo history, cursor, selection, view and clipboard', async () => {
    const { take, folder } = studio();
    const left = await leftWith(
      take,
      `${CUTS_WITH_BLOCK}; select 0 1; cut; select 5 6; silence; undo; zoom in; goto 4; select 1 2`,
    );
    expect(left.farewell).toBe(`Unsaved work is kept; trimbin ${take} resumes it`);
    expect(readdirSync(folder)).toEqual(['take.wav']);

    const editor = await openByHand(take);
    expect(editor.work.greeting).toBe('Resumed unsaved work on take.wav, 3 changes to undo and 1 to redo');
    expect(historyOf(editor)).toBe(left.history);
    expect(editor.place).toMatchObject({
      cursor: left.place.cursor,
      selection: { start: 8000, end: 16000 },
      view: left.place.view,
    });
    expect((await run(editor, 'paste')).words).toMatch(/^Pasted 1 second/);
  });

  it('keeps tracks, fades, envelopes and markers exactly', async () => {
    const { take, folder } = studio();
    const other = writeWav(noise(9000, 's24', 2), { format: 's24', channels: 2, path: join(folder, 'b.wav') });
    const first = await openByHand([take, other]);
    await run(
      first,
      'goto 2; split; marker add "é\u2028x"; select 1.9 2.1; crossfade; envelope add 1 -6; track pan 0.3',
    );
    const states = first.work.history.states.map((step) =>
      JSON.stringify(step, (key, value) => (key === 'source' ? value?.path : value)),
    );
    first.close();
    const { history } = (await openByHand([take, other])).work;
    const plain = (step) => JSON.parse(JSON.stringify(step, (key, value) => (key === 'source' ? value?.path : value)));
    expect(history.states.map(plain)).toEqual(states.map((text) => JSON.parse(text)));
  });

  it('is not made by looking, moving and copying', async () => {
    const { take, state } = studio();
    expect((await leftWith(take, 'goto 3; select 1 2; copy; project info')).farewell).toBeUndefined();
    expect(readdirSync(state)).toEqual([]);
  });

  it('is not made by converting a recording of another rate, which is a part of the opening', async () => {
    const { take, folder, state } = studio();
    const other = writeWav(noise(4000), { rate: 4000, path: join(folder, 'slow.wav') });
    const editor = await openByHand([take, other]);
    await run(editor, `import ${editor.work.pendingImports[0]}`);
    expect([editor.project.tracks.length, editor.close(), readdirSync(state)]).toEqual([2, undefined, []]);
  });

  it('is private to the user', async () => {
    const { take, state } = studio();
    await run(await openByHand(take), CUTS_WITH_BLOCK);
    const names = readdirSync(state, { recursive: true });
    expect(names.length).toBeGreaterThan(5);
    expect(names.filter((name) => statSync(join(state, name)).mode & 0o077)).toEqual([]);
  });

  it('is kept for an editor that began with no file', async () => {
    const { take } = studio();
    const { history } = await leftWith([], `import ${take}; select 1 2; delete`, { blank: emptyProject(8000) });
    expect(historyOf(await openByHand([]))).toBe(history);
  });

  it('is neither used nor touched by a script on the recording', async () => {
    const { take, state, samples } = studio();
    await leftWith(take, CUTS_WITH_BLOCK);
    const before = contentsOf(state);
    const script = await openEditor(take);
    expect(samplesOf(script)).toEqual(samples);
    await run(script, CUTS_WITH_BLOCK);
    script.close();
    expect(contentsOf(state)).toEqual(before);
  });

  it('is shown by a read-only editor, which writes nothing', async () => {
    const { take, root } = studio();
    const { history } = await leftWith(take, CUTS_WITH_BLOCK);
    const before = contentsOf(root);
    const editor = await openByHand(take, { readOnly: true });
    expect(historyOf(editor)).toBe(history);
    await run(editor, 'goto 1; select 1 2; copy');
    for (const line of ['undo', 'save', 'collect', 'history prune', 'takeover'])
      await expect(run(editor, line)).rejects.toThrow(/read-only/);
    editor.close();
    expect(contentsOf(root)).toEqual(before);
  });

  it('is set aside by --fresh, and brought back by trimbin work', async () => {
    const { take, samples } = studio();
    const { history } = await leftWith(take, CUTS_WITH_BLOCK);
    const fresh = await openByHand(take, { fresh: true });
    expect(fresh.work.greeting).toMatch(/set aside/);
    expect(samplesOf(fresh)).toEqual(samples);
    await run(fresh, 'select 0 5; delete');
    fresh.close();
    expect(trimbin(['work', 'restore', take]).stdout).toMatch(/^Restored .* the work that was there is set aside/);
    expect(historyOf(await openByHand(take))).toBe(history);
  });

  it('that is set aside outlasts a save that drops all that it builds on', async () => {
    const { take, project, folder } = studio();
    const other = writeWav(noise(RATE), { path: join(folder, 'other.wav') });
    await leftWith(take, `${CUTS_WITH_BLOCK}; import ${other}; collect; quit`);
    rmSync(other);
    const { history } = await leftWith(project, 'select 0 0.5; delete');
    await leftWith(project, 'history 0; history prune; save; quit', { fresh: true });
    trimbin(['work', 'restore', project]);
    const editor = await openByHand(project);
    expect([historyOf(editor), editor.work.warnings]).toEqual([history, []]);
  });

  it('has the place and the clipboard that came after a save, until the user quits', async () => {
    const { take, state } = studio();
    const left = await leftWith(take, 'select 0 1; delete; save; select 5 7; copy; select 1 4');
    expect(left.farewell).toMatch(/^All is saved/);
    const editor = await openByHand(take);
    expect([editor.work.unsaved, editor.place]).toMatchObject([false, { selection: { start: RATE, end: 4 * RATE } }]);
    expect((await run(editor, 'paste')).words).toMatch(/^Pasted 2 seconds/);
    await run(editor, 'save; goto 1; quit');
    editor.close();
    expect(filesUnder(state)).toEqual([]);
  });

  it('stays for as long as a take is being recorded into it', async () => {
    const { take } = studio();
    const editor = await openByHand(take);
    writeFileSync(join(editor.work.takeFolder(true), 'one.wav'), 'audio');
    editor.close();
    expect(readdirSync((await openByHand(take)).work.takeFolder(false))).toEqual(['one.wav']);
  });
});

describe('a journal', () => {
  it('loses only its last line when that is torn, and can be written to again', async () => {
    const { take, state, samples } = studio();
    await leftWith(take, 'select 0 1; delete; select 0 2; delete');
    const journal = pathIn(state, /journal$/);
    truncateSync(journal, readFileSync(journal).lastIndexOf('"step"'));
    const editor = await openByHand(take);
    expect(editor.work.warnings).toEqual([]);
    expect(samplesOf(editor)).toEqual(without(samples, 0, 1));
    await run(editor, 'select 0 3; delete');
    editor.close();
    appendFileSync(journal, Buffer.alloc(300));
    expect(samplesOf(await openByHand(take))).toEqual(without(samples, 0, 4));
  });

  it('opens up to damage in its middle, says so, and keeps a copy', async () => {
    const { take, state, samples } = studio();
    await leftWith(take, 'select 0 1; delete; select 0 2; delete; select 0 3; delete');
    const journal = pathIn(state, /journal$/);
    const damaged = readFileSync(journal, 'utf8').replace('delete of 2', 'delete of 7');
    writeFileSync(journal, damaged);
    const editor = await openByHand(take);
    expect(editor.work.warnings.join()).toMatch(/journal is damaged/);
    expect(samplesOf(editor)).toEqual(without(samples, 0, 1));
    expect(readFileSync(`${journal}.damaged`, 'utf8')).toBe(damaged);
  });

  it('is set aside if nothing of it can be read', async () => {
    const { take, state, samples } = studio();
    await leftWith(take, CUTS_WITH_BLOCK);
    writeFileSync(pathIn(state, /journal$/), 'rubbish');
    const editor = await openByHand(take);
    expect(editor.work.warnings.join()).toMatch(/set aside/);
    expect(samplesOf(editor)).toEqual(samples);
    expect(filesUnder(state).filter((name) => /-\d+\/(journal|blocks)/.test(name))).toHaveLength(2);
  });
});

describe('a second editor', () => {
  it('opens read-only, says who holds the work, and can take it over', async () => {
    const { take } = studio();
    const first = await openByHand(take);
    await run(first, 'select 0 1; delete');
    const second = await openByHand(take);
    expect(second.work.greeting).toMatch(new RegExp(`read-only.*process ${process.pid} .*takeover`));
    await expect(run(second, 'undo')).rejects.toThrow(/read-only/);

    await run(first, `${CUTS_WITH_BLOCK}; goto 2`);
    await run(second, 'takeover');
    expect([historyOf(second), second.place.cursor]).toEqual([historyOf(first), 16000]);
    await run(second, 'select 0 2; delete');
    await expect(run(first, 'undo')).rejects.toThrow(/read-only/);
    expect(first.close()).toBeUndefined();
    const history = historyOf(second);
    second.close();
    expect(historyOf(await openByHand(take))).toBe(history);
  });

  it('on a project is read-only from the start, but for an export to a new file', async () => {
    const { take, project, state, folder } = studio();
    await leftWith(take, 'save; quit');
    const [first, second] = [await openByHand(project), await openByHand(project)];
    expect(second.work.greeting).toMatch(/read-only.*open in process/);
    expect((await run(second, `export ${folder}/out.wav`)).words).toMatch(/^Exported/);
    await expect(run(second, `export ${take} --force`)).rejects.toThrow(/read-only/);
    await run(second, 'takeover');
    await expect(run(first, 'select 0 1; delete')).rejects.toThrow(/read-only/);
    for (const editor of [first, second]) editor.close();
    expect(filesUnder(state)).toEqual([]);
  });

  it.each(['is still open', 'has left'])(
    'that was only looking cannot change work begun by one that %s',
    async (fate) => {
      const { take } = studio();
      const [first, second] = [await openByHand(take), await openByHand(take)];
      await run(first, CUTS_WITH_BLOCK);
      const history = historyOf(first);
      if (fate === 'has left') first.close();
      await expect(run(second, 'select 0 1; delete')).rejects.toThrow(/read-only.*takeover/);
      await run(second, 'takeover');
      expect(historyOf(second)).toBe(history);
    },
  );

  it.each([
    ['has ended', { pid: 4194304 }],
    ['ran before the machine restarted', { boot: 'earlier' }],
    ['had the number that another has now', { started: '1' }],
    ['cannot be read', { pid: 'x' }],
  ])('clears the lock of a process that %s', async (_, changes) => {
    const { take, state } = studio();
    await run(await openByHand(take), 'select 0 1; delete');
    const lock = pathIn(state, /lock$/);
    writeFileSync(lock, JSON.stringify({ ...JSON.parse(readFileSync(lock, 'utf8')), ...changes }));
    expect((await run(await openByHand(take), 'undo')).words).toMatch(/^Undid/);
  });

  it('says so when a save by the first takes blocks away from under it', async () => {
    const { take } = studio();
    const first = await openByHand(take);
    await run(first, CUTS_WITH_BLOCK);
    const second = await openByHand(take);
    await run(first, 'save');
    expect((await run(second, 'where')).warning).toMatch(/^Parts are silent/);
  });

  it('is noticed by the first between commands', async () => {
    const { take } = studio();
    const first = await openByHand(take);
    await run(first, 'select 0 1; delete');
    const told = new Promise((resolve) => first.subscribe((notice) => notice && resolve(notice.warning)));
    await run(await openByHand(take), 'takeover');
    expect(await told).toMatch(/^Read-only now: this work is open in process/);
  });
});

describe('space', () => {
  const blocksIn = (state) => filesUnder(state).filter((name) => name.includes('blocks/'));

  it('comes back when the step that needed a block is dropped, or pruned', async () => {
    const { take, state } = studio();
    await leftWith(take, `${CUTS_WITH_BLOCK}; undo; select 0 1; delete`);
    expect(blocksIn(state)).toEqual([]);

    const editor = await openByHand(take);
    await run(editor, `${CUTS_WITH_BLOCK}; select all; delete; track gain -1`);
    const samples = samplesOf(editor);
    expect(blocksIn(state)).not.toEqual([]);
    expect((await run(editor, 'history prune 1')).words).toBe('Pruned 5 changes, 1 left to undo');
    expect(blocksIn(state)).toEqual([]);
    editor.close();
    const again = await openByHand(take);
    expect([samplesOf(again), again.work.history.index, again.work.unsaved]).toEqual([samples, 1, true]);
  });

  it.each(['save', 'undo; history prune --takes'])('that a take holds comes back after %s', async (line) => {
    const { take, state, project } = studio();
    const editor = await openByHand(take);
    const path = writeWav(noise(RATE), { path: join(editor.work.takeFolder(true), 'take-1.wav') });
    await run(editor, `import ${path}; ${line}; quit`);
    const history = historyOf(editor);
    editor.close();
    expect(filesUnder(state).filter((name) => name.endsWith('.wav'))).toEqual([]);
    expect(historyOf(await openByHand(line === 'save' ? project : take))).toBe(history);
  });

  it('that an overwritten recording holds is listed as undo only, until there is another change', async () => {
    const { take, folder, state } = studio();
    const work = (...args) => trimbin(['work', ...args], { env: { ...process.env, TMPDIR: folder } }).stdout;
    await leftWith(take, `select 0 1; delete; export ${take} --force`);
    expect(work()).toMatch(/undo only .*take.wav/);
    await leftWith(take, 'undo');
    expect(work('clean', '--undo-only')).toMatch(/unsaved work stays/);
    await leftWith(take, 'redo');
    expect([work('clean', '--undo-only'), filesUnder(state)]).toEqual([
      expect.stringMatching(/^Removed the history/),
      [],
    ]);
  });

  it('that a killed export held comes back when its work is resumed', async () => {
    const { take, folder } = studio();
    await leftWith(take, 'select 0 1; delete');
    const staged = new StagedFile(take, true, true);
    const part = readdirSync(folder).find((name) => name.endsWith('.part'));
    staged.discard();
    writeFileSync(join(folder, part.replace(`-${process.pid}-`, '-4194304-')), 'half');
    await openByHand(take);
    expect(readdirSync(folder)).toEqual(['take.wav']);
  });

  it('that a killed script held comes back with the next one', async () => {
    const { take, root } = studio();
    const [dead, alive] = [4194304, process.pid].map((pid) => join(root, `trimbin-${pid}-0123456789ab`));
    for (const path of [dead, alive]) mkdirSync(path);
    trimbin(['edit', take, '-e', CUTS_WITH_BLOCK], { env: { ...process.env, TMPDIR: root } });
    expect(readdirSync(root).filter((name) => name.startsWith('trimbin'))).toEqual([basename(alive)]);
  });

  it('is listed and cleaned by trimbin work, which spares unsaved work unless told', async () => {
    const { take, folder, state } = studio();
    const other = writeWav(noise(16000), { path: join(folder, 'other.wav') });
    await leftWith(take, CUTS_WITH_BLOCK);
    await run(await openByHand(other), 'select 0 1; delete');
    const peaks = join(process.env.XDG_CACHE_HOME, 'trimbin', 'peaks');
    mkdirSync(peaks, { recursive: true });
    writeFileSync(join(peaks, 'a.peaks'), Buffer.alloc(5000));

    const work = (...args) => trimbin(['work', ...args], { env: { ...process.env, TMPDIR: folder } });

    expect(work().stdout).toMatch(/unsaved .*other.wav +open in process.*\n.*unsaved .*take.wav\nCaches: peaks 5 kB/);
    expect(work('clean').stdout).toMatch(/^Freed 5 kB; unsaved work stays/);
    expect(work('clean', '--all')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/other.wav: left alone/),
    });
    expect(filesUnder(state).map((name) => name.split('/').at(-1))).toEqual(['journal', 'lock']);
  });
});
