// A long history is opened from a checkpoint, and must behave as if all of it had been read.
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { noise, seeded, writeWav } from '../support/audio.ts';
import { run, samplesOf } from '../support/editor.ts';
import { CUTS_WITH_BLOCK, digest, historyOf, openByHand, pathIn, RATE, studio } from './support.ts';

const heard = (editor) => digest(samplesOf(editor));
const isLazy = ({ work }) => !work.hasRead(0, work.history.states.length - 1);

/** Cuts and pastes, most of which store a block, among markers and gains. Returns the sound after each. */
async function edit(editor, count, random = seeded(1)) {
  const sounds: string[] = [];
  while (sounds.length < count) {
    const at = Math.floor(random() * (editor.frames - RATE));
    const range = `select ${at}smp ${at + 100 + Math.floor(random() * 2000)}smp`;
    const pasting = editor.work.clipboards.size > 0 && editor.frames < 5 * RATE;
    const rare = sounds.length % 200 === 20 ? `${range}; invert` : random() < 0.1 && `goto ${at}smp; marker add m${at}`;
    await run(editor, rare || (pasting ? `select none; goto ${at}smp; paste` : `${range}; cut`));
    sounds.push(heard(editor));
  }
  return sounds;
}

/** Work of 600 steps, closed. `sounds` has the sound of each step. */
async function longWork(saved) {
  const place = studio();
  writeWav(place.samples.subarray(0, 5 * RATE), { path: place.take });
  const editor = await openByHand([place.take]);
  const sounds = [heard(editor), ...(await edit(editor, 600))];
  if (saved) await run(editor, `save ${place.project}`);
  const history = historyOf(editor);
  const work = editor.work.journal.folder.path;
  editor.work.isQuitting = true;
  editor.close();
  const log = saved ? pathIn(place.project, /\.log$/) : join(work, 'journal');
  const checkpoint = join(log, '..', 'checkpoint');
  return {
    ...place,
    sounds,
    history,
    work,
    log,
    checkpoint,
    open: () => openByHand([saved ? place.project : place.take]),
  };
}

function spoil(path, share) {
  const bytes = readFileSync(path);
  bytes[Math.floor(share * bytes.length)] ^= 1;
  writeFileSync(path, bytes);
}

describe.each([
  ['unsaved', false],
  ['saved', true],
])('a long %s history', (_, saved) => {
  it('opens without being read, is edited and undone nearby, and is all there when it is asked for', async () => {
    const { open, sounds, history } = await longWork(saved);
    const editor = await open();
    expect(heard(editor)).toBe(sounds[600]);
    await run(editor, 'undo 100');
    expect(heard(editor)).toBe(sounds[500]);
    await run(editor, 'redo 100; project info');
    expect(isLazy(editor)).toBe(true);
    expect((await run(editor, 'undo 400')).words).toMatch(/^Undid 400 steps/);
    expect([heard(editor), isLazy(editor)]).toEqual([sounds[200], false]);
    await run(editor, 'redo 400');
    expect(historyOf(editor)).toBe(history);
  });

  it('opens whole from its log if the checkpoint is damaged or cut short', async () => {
    const { open, checkpoint, history } = await longWork(saved);
    const whole = readFileSync(checkpoint);
    const cut = whole.subarray(0, whole.lastIndexOf('\n', whole.length - 2) + 1);
    for (const harm of [() => spoil(checkpoint, 0.5), () => writeFileSync(checkpoint, cut)]) {
      harm();
      const editor = await open();
      expect([isLazy(editor), editor.work.warnings, historyOf(editor)]).toEqual([false, [], history]);
      editor.close();
    }
  });

  it('keeps the first step and the near ones if the log is damaged, and says so', async () => {
    const { open, log, sounds } = await longWork(saved);
    spoil(log, 0.3);
    const editor = await open();
    await expect(run(editor, 'undo 300')).rejects.toThrow(/^The older history is damaged, so 499 of its steps/);
    expect(heard(editor)).toBe(sounds[600]);
    editor.close();
    const again = await open();
    await run(again, 'undo 100');
    expect(heard(again)).toBe(sounds[500]);
    await run(again, 'undo');
    expect(heard(again)).toBe(sounds[0]);
  });

  it('is saved whole under another name, even after its log has been deleted', async () => {
    const { open, log, folder, history } = await longWork(saved);
    const editor = await open();
    if (saved) rmSync(log);
    await run(editor, `save ${join(folder, 'other.trimbin')}`);
    editor.close();
    rmSync(join(folder, 'take.trimbin'), { recursive: true, force: true });
    expect(historyOf(await openByHand([join(folder, 'other.trimbin')]))).toBe(history);
  });

  it('frees its blocks when it is pruned unread', async () => {
    const { open, project, sounds } = await longWork(saved);
    const editor = await open();
    const before = editor.work.blockCount;
    await run(editor, `history prune 0 --force; save ${project}`);
    expect(heard(editor)).toBe(sounds[600]);
    const used = editor.work.store.blocks.map(({ checksum }) => `${checksum}.wav`);
    expect(readdirSync(join(project, 'blocks')).sort()).toEqual(used.sort());
    expect(used.length).toBeLessThan(before / 2);
    expect(readdirSync(join(project, 'history'))).toHaveLength(1);
  });
});

it('keeps a block and a recording that only unread steps use, through edits and saves that do not read them', async () => {
  const { take, folder, project } = studio();
  const other = writeWav(noise(RATE, 's16', 5), { path: join(folder, 'other.wav') });
  const editor = await openByHand([take]);
  await run(editor, `${CUTS_WITH_BLOCK}; import ${other}`);
  const early = heard(editor);
  await run(editor, 'track delete; select all; copy; generate noise 100%');
  for (let step = 0; step < 600; step++) await run(editor, `goto ${step}smp; marker add`);
  editor.close();

  for (const [path, saving] of [
    [take, ''],
    [take, `save ${project}`],
    [project, 'save'],
    [project, ''],
  ]) {
    const later = await openByHand([path]);
    await run(later, `select 1 2; copy; marker add; ${saving}`);
    expect(isLazy(later)).toBe(saving !== `save ${project}`);
    expect(later.work.usedSources.map(({ path }) => path)).toContain(other);
    later.close();
  }
  const last = await openByHand([project]);
  await run(last, 'history 3');
  expect(heard(last)).toBe(early);
});

it('finds the blocks of unread steps in a project that was renamed under the editor', async () => {
  const { open, project, folder, sounds } = await longWork(true);
  const editor = await open();
  renameSync(project, join(folder, 'renamed.trimbin'));
  await expect.poll(async () => (await run(editor, 'where')).warning).toMatch(/has moved/);
  await run(editor, 'history 50');
  expect(heard(editor)).toBe(sounds[50]);
});

it('gets its checkpoint in a pause between edits, so that it also opens at once after a kill', async () => {
  const { take } = studio();
  const editor = await openByHand([take]);
  for (let step = 0; step < 600; step++) await run(editor, `goto ${step}smp; marker add ${'long'.repeat(1000)}`);
  const { checkpoint } = editor.work.journal.folder;
  expect(existsSync(checkpoint)).toBe(false);
  await expect.poll(() => existsSync(checkpoint), { timeout: 20_000 }).toBe(true);
  const other = await openByHand([take], { readOnly: true });
  expect([isLazy(other), other.work.history.index]).toEqual([true, 600]);
});

it('removes what a killed job left among the blocks of a long history', async () => {
  const { open, work } = await longWork(false);
  const stray = join(work, 'blocks', `${'0'.repeat(24)}.wav`);
  writeFileSync(stray, 'half a block');
  (await open()).close();
  expect(existsSync(stray)).toBe(false);
});

it.each([1, 2])('random edits, far undoing, saves and kills lose no step of it: seed %i', async (seed) => {
  const { take, project, state, root, sounds } = await longWork(false);
  const random = seeded(seed);
  let [path, index, lazyOpenings] = [take, 600, 0];
  for (let round = 0; round < 14; round++) {
    const editor = await openByHand([path]);
    if (isLazy(editor)) lazyOpenings++;
    const { history } = editor.work;
    expect([editor.work.warnings, history.index, history.states.length]).toEqual([[], index, sounds.length]);
    for (let turn = 0; turn < 3; turn++) {
      const choice = random();
      if (choice < 0.4) {
        sounds.splice(index + 1, Infinity, ...(await edit(editor, 1 + Math.floor(random() * 120), random)));
        index = sounds.length - 1;
      } else if (choice < 0.8) {
        const far = Math.floor((random() - 0.4) * (choice < 0.7 ? 100 : 500));
        index = Math.max(450, Math.min(sounds.length - 1, index + far));
        await run(editor, `history ${index}`);
      } else {
        await run(editor, `save ${project}`);
        path = project;
      }
      expect(heard(editor)).toBe(sounds[index]);
    }
    // What is on disk now is what a kill would leave.
    const killed = random() < 0.4 && join(root, `killed-${round}`);
    if (killed) cpSync(state, killed, { recursive: true, filter: (name) => !name.endsWith('lock') });
    editor.close();
    if (killed) rmSync(state, { recursive: true, force: true });
    if (killed) renameSync(killed, state);
  }
  const last = await openByHand([path]);
  await run(last, 'history');
  const steps = last.work.history.states.map(({ project }) =>
    heard({ project, frames: project.tracks[0].clips.reach }),
  );
  expect(steps).toEqual(sounds);
  expect(lazyOpenings).toBeGreaterThan(7);
});
