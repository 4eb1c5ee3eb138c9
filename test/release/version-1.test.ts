// The fixture is a promise to everyone who has a project of version 1. Change the program to suit it, never the fixture.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { WorkFolder } from '../../src/storage/folder/work-folder.ts';
import { firstEntry, linesOf } from '../../src/storage/log/lines.ts';
import { editManifest, studio } from '../storage/support.ts';
import { difference, readWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';

/** The fixture's mixes are 32-bit floats. */
const ROUNDING = 1e-7;

function fixture() {
  const { folder } = studio();
  cpSync(fileURLToPath(new URL('../fixtures/version-1', import.meta.url)), folder, { recursive: true });
  const project = join(folder, 'song.trimbin');
  const expectAudio = (editor, name) =>
    expect(difference(samplesOf(editor), readWav(join(folder, name)).samples)).toBeLessThan(ROUNDING);
  const editList = () => JSON.parse(readFileSync(join(project, 'project.json'), 'utf8')).edit;
  return { folder, project, expectAudio, editList };
}

describe('a project of version 1', () => {
  it.each([
    ['its history', () => {}],
    ['its edit list alone', (manifest) => Object.assign(manifest, { history: [] })],
  ])('opens from %s with every field, and sounds as it did', async (_, change) => {
    const { project, expectAudio, editList } = fixture();
    const listed = editList();
    editManifest(project, change);
    const editor = await openEditor(project);
    expect(editor.work.warnings).toEqual([]);
    expectAudio(editor, 'mix.wav');
    await run(editor, 'save');
    expect(editList()).toMatchObject(listed);
    expect((await run(editor, 'track 2; select 0.5 0.6; thaw')).words).toMatch(/^Thawed/);
  });

  it('has its history, its place and its clipboards', async () => {
    const { project, expectAudio } = fixture();
    const editor = await openEditor(project);
    const { history } = editor.work;
    expect([history.current.label, history.redoable]).toEqual([expect.stringMatching(/^silence/), 1]);
    expect(editor.range).toEqual({ from: 1600, to: 2400 });
    await run(editor, 'history 0');
    expectAudio(editor, 'voice.wav');
    await run(editor, 'paste cough');
    expect([editor.frames, editor.project.markers.value.name]).toEqual([8400, 'Cough']);
  });

  it('is changed only by an edit or a save, which bring it to the present version with nothing lost', async () => {
    const { folder, project, expectAudio } = fixture();
    const work = WorkFolder.of({ paths: [project] });
    cpSync(join(folder, 'work'), work.path, { recursive: true });
    // A journal that names another place is written anew for the move.
    const log = readFileSync(work.journal);
    const head = { ...firstEntry(log).head, paths: [project] };
    writeFileSync(work.journal, Buffer.concat([linesOf([{ head }]), log.subarray(log.indexOf('\n') + 1)]));
    const versions = () =>
      [work.journal, join(project, 'project.json')].map((path) =>
        Number(/"version": ?(\d+)/.exec(readFileSync(path, 'utf8'))[1]),
      );
    for (const [line, expected] of [
      ['goto 0.1; select none', [1, 1]],
      ['highpass 300', [2, 1]],
    ]) {
      const editor = await openEditor(project);
      await run(editor, line);
      editor.close();
      expect(versions()).toEqual(expected);
    }
    const editor = await openEditor(project);
    await run(editor, 'undo');
    expectAudio(editor, 'unsaved.wav');
  });

  it('has the work that was left unsaved on it', async () => {
    const { folder, project, expectAudio } = fixture();
    cpSync(join(folder, 'work'), WorkFolder.of({ paths: [project] }).path, { recursive: true });
    const editor = await openEditor(project);
    expect([editor.work.unsaved, editor.work.warnings]).toEqual([true, []]);
    expectAudio(editor, 'unsaved.wav');
    expect((await run(editor, 'redo')).words).toMatch(/marker Unsaved/);
  });
});
