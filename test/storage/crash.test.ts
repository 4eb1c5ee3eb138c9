import { existsSync, fsyncSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Failure, StagedFile, writeAll } from '../../src/system/index.ts';
import { chunk, fmtChunk, pcmBytes, riff, seeded } from '../support/audio.ts';
import { run, samplesOf } from '../support/editor.ts';
import { failing, recording, restore, wreckOf } from './disk.ts';
import { CUTS_WITH_BLOCK, digest, filesUnder, historyOf, openByHand, studio } from './support.ts';

const SEED = Number(process.env.SEED ?? 2002);
const RANDOM_CUTS = 3;

/** What `export --force` does, but with every write on this thread, where it can be seen. */
async function overwrite(editor, path) {
  const file = new StagedFile(path, true, true);
  try {
    try {
      writeAll(file.fd, riff(fmtChunk(), chunk('data', pcmBytes(samplesOf(editor), 's16'))));
      fsyncSync(file.fd);
    } catch {
      throw new Failure('Cannot write');
    }
    await editor.work.recordings.replaceFile(path, () => file.publish());
  } finally {
    file.discard();
  }
}

/** `before` is run to its end first. `opens` says which path the user comes back by. */
const SCENES = {
  'the first edit': { before: '', act: 'select 3 4; delete' },
  'an edit that writes a block': { before: 'select 3 4; delete', act: 'select 3.1 3.5; delete' },
  'an edit that frees a block': { before: `${CUTS_WITH_BLOCK}; undo`, act: 'select 3.2 3.3; delete' },
  'an undo': { before: CUTS_WITH_BLOCK, act: 'undo' },
  'a prune': { before: `${CUTS_WITH_BLOCK}; select 0 6; delete`, act: 'history prune' },
  'the first save': { before: CUTS_WITH_BLOCK, act: 'save' },
  'the first edit after a save': { before: 'select 3 4; delete; save', act: 'select 3.1 3.5; delete' },
  'a save that adds and removes blocks': {
    before: `${CUTS_WITH_BLOCK}; save; undo; select 3.2 3.3; delete`,
    act: 'save',
  },
  'an effect over a block': { before: CUTS_WITH_BLOCK, act: 'select 2 4; highpass 200' },
  'a change of a chain': { before: 'chain add compress; master add limit', act: 'chain edit 1 --ratio 9' },
  'a save of blocks that only an effect uses': { before: `${CUTS_WITH_BLOCK}; lowpass 1k; history prune`, act: 'save' },
  'a collect': { before: `${CUTS_WITH_BLOCK}; save; select 0 1; delete`, act: 'collect' },
  'an overwrite': { before: CUTS_WITH_BLOCK, act: overwrite },
  'an overwrite of the source of a project': { before: `${CUTS_WITH_BLOCK}; save; select 0 1; delete`, act: overwrite },
};

async function stage({ before, act }) {
  const place = studio();
  const editor = await openByHand(place.take);
  await run(editor, before);
  editor.work.journal.flush();
  return { ...place, editor, act: () => (typeof act === 'string' ? run(editor, act) : act(editor, place.take)) };
}

/** The history that opens by a path, which must come with no complaint of damage. */
async function reopened(path, request) {
  const editor = await openByHand(path, request);
  const history = historyOf(editor);
  expect(
    editor.work.warnings.filter((line) => !/had not reached the disk|was replaced, and opens as it is now/.test(line)),
  ).toEqual([]);
  if (!request) await run(editor, 'select 0 0.5; delete');
  editor.close();
  return history;
}

/** A crash can come between an overwrite and the note of it. The new file is then a step, with the same audio. */
const withoutEcho = (history) =>
  history.replace(/([^;]* (\w+)); >overwrite of take.wav \2$/, (_, step) => step.replace(' ', ' >'));

describe('a crash at any operation on the file system', () => {
  it.each(Object.keys(SCENES))('leaves the state just before or just after %s', async (name) => {
    const { root, take, project, editor, act } = await stage(SCENES[name]);
    const saved = () => (existsSync(project) ? reopened(project, { readOnly: true, fresh: true }) : 'no project');
    const state = async () => ({ work: historyOf(editor), saved: await saved(), file: digest(readFileSync(take)) });
    const before = await state();
    const moments = await recording(root, async () => {
      await act();
      // The flush comes by itself. The command after it removes what the change has made needless.
      await sleep(300);
      for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
      await run(editor, 'where');
    });
    const after = await state();
    editor.close();
    expect(after).not.toEqual(before);

    const tried = new Set();
    for (const [at, moment] of moments.entries()) {
      const cuts = Array.from({ length: RANDOM_CUTS }, (_, cut) => seeded(SEED + 100 * at + cut));
      for (const random of [() => 1, () => 0, ...cuts]) {
        const wreck = wreckOf(moment, random);
        const isLast = at === moments.length - 1;
        if (tried.has(wreck.key) && !isLast) continue;
        tried.add(wreck.key);
        restore(root, wreck);
        const found = {
          saved: await saved(),
          file: digest(readFileSync(take)),
          work: withoutEcho(await reopened(take)),
        };
        for (const part of Object.keys(found)) {
          const allowed = isLast ? [after[part]] : [before[part], after[part]];
          expect(allowed, `${part} after operation ${at}, ${moment.name}`).toContain(found[part]);
        }
      }
    }
    expect(tried.size).toBeGreaterThan(2);
  });
});

describe.each([
  ['a disk that fills up', { code: 'ENOSPC', lasting: true }],
  ['an input/output error', { code: 'EIO', lasting: false }],
])('%s at any operation', (_, fault) => {
  it.each(Object.keys(SCENES))('gives a clear line, and loses nothing, in %s', async (name) => {
    let refusals = 0;
    for (let at = 0, reached = true; reached; at++) {
      const { root, take, editor, act } = await stage(SCENES[name]);
      const before = historyOf(editor);
      let error: unknown;
      reached = await failing({ ...fault, at }, () => act().catch((thrown) => (error = thrown)));
      if (error) {
        refusals++;
        expect(error, `operation ${at}`).toBeInstanceOf(Failure);
        expect(historyOf(editor)).toBe(before);
      }
      expect(filesUnder(root).filter((path) => path.includes('.part'))).toEqual([]);
      await run(editor, 'select 0 0.25; delete');
      const shown = historyOf(editor);
      editor.close();
      expect(await reopened(editor.work.projectPath ?? take), `operation ${at}`).toBe(shown);
    }
    expect(refusals).toBeGreaterThan(0);
  });
});
