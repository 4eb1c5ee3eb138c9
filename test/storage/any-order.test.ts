import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Failure } from '../../src/system/index.ts';
import { noise, readWav, seeded, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { monkey } from '../support/monkey.ts';
import { editManifest, historyOf, openByHand, plain, studio } from './support.ts';

const SEED = Number(process.env.SEED ?? 2002);
const LENGTH = Number(process.env.SOAK ?? 1);

function refused(error) {
  if (!(error instanceof Failure)) throw error;
}

describe('whatever random commands make', () => {
  it('comes back field for field from the journal and from a save, and sounds the same from the edit list', async () => {
    const { take, folder, project } = studio();
    writeWav(noise(9000, 's24', 2, 0.3), { format: 's24', channels: 2, path: join(folder, 'other.wav') });
    process.chdir(folder);
    const next = monkey(seeded(SEED));
    const stateOf = ({ work }) => plain([work.history.states, work.history.index, [...work.clipboards]]);
    let editor = await openByHand(take);
    await run(editor, 'save');
    for (let round = 0; round < 3 * LENGTH; round++) {
      for (let step = 0; step < 100; step++) {
        const line = editor.frames > 200_000 || editor.frames === 0 ? 'undo' : next(editor);
        if (!/^(save|collect|export|play|hear|audition|loop|preview)/.test(line))
          await run(editor, line).catch(refused);
      }
      const state = stateOf(editor);
      for (const line of ['quit', 'save; quit']) {
        await run(editor, line);
        editor.close();
        editor = await openByHand(project);
        expect(stateOf(editor)).toEqual(state);
      }

      const copy = join(folder, `copy-${round}.trimbin`);
      cpSync(project, copy, { recursive: true });
      editManifest(copy, (manifest) => Object.assign(manifest, { history: [] }));
      const listed = await openEditor(copy);
      const outline = ({ project }) => plain(project, ['sequence', 'offset', 'thawed']);
      expect([listed.work.warnings, outline(listed)]).toEqual([[], outline(editor)]);
      expect(samplesOf(listed)).toEqual(samplesOf(editor));
    }
  });
});

describe('edits, saves, overwrites and comings back in any order', () => {
  it('keep the audio of every step, and that of every project', async () => {
    for (let round = 0; round < 2 * LENGTH; round++) {
      const { take, folder } = studio();
      const random = seeded(SEED + round);
      const pick = (choices) => choices[Math.floor(random() * choices.length)];
      const done: string[] = [];
      const projects = new Map<string, string>();
      let opened = take;
      let editor = await openByHand(take);
      for (let step = 0; step < 40; step++) {
        const at = Math.floor(random() * 95);
        const cut = `select ${at}% ${at + 1}%; delete`;
        const line = pick([
          ...[cut, cut, cut, 'undo', 'undo', 'redo', 'history prune 1'],
          ...[`export ${take} --force`, `export ${take} --force`, `save ${folder}/${pick(['a', 'b'])} --force`],
          ...['quit', 'where', 'where'],
        ]);
        done.push(line);
        await run(editor, line).catch((error) => {
          expect(error.message, done.join('; ')).toMatch(/^Nothing to/);
        });
        const { projectPath } = editor.work;
        if (line.startsWith('export')) expect(readWav(take).samples).toEqual(samplesOf(editor));
        if (line.startsWith('save')) projects.set(projectPath, historyOf(editor));
        if (line !== 'quit' && line !== 'where') continue;

        const [history, mix] = [historyOf(editor), samplesOf(editor)];
        const isKept = editor.close() !== undefined;
        if (line === 'quit' || opened !== take) opened = projectPath ?? take;
        editor = await openByHand(opened);
        expect([editor.work.warnings, samplesOf(editor)], done.join('; ')).toEqual([[], mix]);
        if (isKept) expect(historyOf(editor), done.join('; ')).toBe(history);
      }
      editor.close();
      for (const [path, history] of projects)
        expect(historyOf(await openEditor(path, { readOnly: true, fresh: true })), done.join('; ')).toBe(history);
    }
  });
});
