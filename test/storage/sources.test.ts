import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NeedsConsent } from '../../src/system/index.ts';
import { chunk, fmtChunk, noise, pcmBytes, readWav, riff, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import { CUTS_WITH_BLOCK, editManifest, filesUnder, historyOf, openByHand, RATE, studio, without } from './support.ts';

const HARMS = [
  ['has been rewritten', (take) => writeWav(noise(10 * RATE, 's16', 9), { path: take })],
  ['has been rewritten', (take) => writeFileSync(take, readFileSync(take).fill(1, 70001, 70003))],
  ['has become shorter', (take) => truncateSync(take, 100_044)],
];

async function projectOn(take, line = CUTS_WITH_BLOCK) {
  const editor = await openEditor(take);
  await run(editor, `${line}; save`);
  const history = historyOf(editor);
  editor.close();
  return history;
}

describe('a source', () => {
  it.each([...HARMS, ['is missing', (take) => rmSync(take)]])(
    'that %s is named, refused, and mended by relink',
    async (what, harm) => {
      const { take, folder, project } = studio();
      const history = await projectOn(take);
      const spare = join(folder, 'spare.wav');
      copyFileSync(take, spare);
      harm(take);
      const editor = await openEditor(project);
      expect(editor.work.warnings).toEqual([expect.stringContaining(`${take} ${what}`)]);
      await expect(run(editor, `export ${folder}/out.wav`)).rejects.toThrow(`${take} ${what}`);
      await expect(run(editor, 'collect')).rejects.toThrow(`${take} ${what}`);
      await run(editor, `relink ${spare}; save`);
      expect(historyOf(editor)).toBe(history);
      editor.close();
      expect(historyOf(await openEditor(project))).toBe(history);
    },
  );

  it.each(HARMS)('that %s under an open editor is named by the next command, and refused', async (what, harm) => {
    const { take, folder } = studio();
    utimesSync(take, 1000, 1000);
    const editor = await openByHand(take);
    harm(take);
    expect((await run(editor, 'where')).warning).toContain(`${take} ${what}`);
    await expect(run(editor, `export ${folder}/out.wav`)).rejects.toThrow(what);
  });

  it('that is rewritten is named between commands too', async () => {
    const { take } = studio();
    utimesSync(take, 1000, 1000);
    const editor = await openByHand(take);
    await run(editor, 'where');
    const told = new Promise((resolve) => editor.subscribe((notice) => notice && resolve(notice.warning)));
    HARMS[0][1](take);
    expect(await told).toContain('has been rewritten');
  });

  it('that has only grown, or got new tags, is fine', async () => {
    const { take, project, samples } = studio();
    const history = await projectOn(take);
    const editor = await openEditor(project);
    const longer = chunk('data', pcmBytes([...samples, ...noise(5000)], 's16'));
    writeFileSync(take, riff(fmtChunk(), longer));
    expect((await run(editor, 'where')).warning).toMatch(/^take.wav has grown by 0.625 seconds/);
    writeFileSync(take, riff(fmtChunk(), chunk('JUNK', Buffer.alloc(100)), longer));
    const again = await openEditor(project);
    expect([historyOf(again), again.work.warnings]).toEqual([history, []]);
  });

  it.each([
    ['goto 2; marker add; goto 3; marker add; undo', 15],
    ['goto 2; marker add; select 9 end; delete', 9],
    ['goto 2; marker add; track gain -3', 10],
  ])('that has grown under work made by %s is resumed %d seconds long', async (line, seconds) => {
    const { take, samples } = studio();
    const first = await openByHand(take);
    await run(first, line);
    first.close();
    writeWav([...samples, ...noise(5 * RATE)], { path: take });
    const editor = await openByHand(take);
    expect([editor.frames / RATE, editor.project.markers.count, editor.work.unsaved]).toEqual([seconds, 1, true]);
    if (seconds < 15) expect(() => editor.work.recordings.toOverwrite()).toThrow(/has grown/);
    else expect(editor.work.recordings.toOverwrite().frames).toBe(editor.frames);
    await run(editor, 'select 0 1; delete');
    const mix = samplesOf(editor);
    editor.close();
    expect(samplesOf(await openByHand(take))).toEqual(mix);
  });

  it('too large to compare in full is doubted when it has been written to', async () => {
    const { take, project } = studio();
    writeFileSync(take, riff(fmtChunk(), chunk('data', Buffer.alloc(2 ** 24 + 2 ** 20))));
    await run(await openEditor(take), 'save');
    writeFileSync(take, readFileSync(take).fill(1, 200_000, 200_002));
    utimesSync(take, 1000, 1000);
    expect((await openEditor(project)).work.warnings).toEqual([expect.stringMatching(/take.wav has been written to/)]);
  });

  it('with other audio is accepted only on consent, with silence for what it lacks', async () => {
    const { take, project, samples } = studio();
    await projectOn(take, 'select 0 1; delete');
    truncateSync(take, 44 + 2 * 6 * RATE);
    const editor = await openEditor(project);
    await expect(run(editor, 'relink')).rejects.toBeInstanceOf(NeedsConsent);
    await run(editor, 'relink --force');
    editor.close();
    expect(samplesOf(await openEditor(project))).toEqual(without(samples, 0, 1).fill(0, 5 * RATE));
  });

  it('of unsaved work that has moved is found in a folder, whatever its name', async () => {
    const { take, root } = studio();
    const first = await openByHand(take);
    await run(first, CUTS_WITH_BLOCK);
    const history = historyOf(first);
    first.close();
    renameSync(take, join(root, 'renamed.wav'));
    const second = await openByHand(take);
    await run(second, `relink ${root}`);
    second.close();
    expect(historyOf(await openByHand(take))).toBe(history);
  });

  it('that is deleted under an open editor is rescued by save', async () => {
    const { take, project, samples } = studio();
    const editor = await openByHand(take);
    rmSync(take);
    expect((await run(editor, 'save')).warning).toMatch(/deleted or replaced/);
    editor.close();
    expect(samplesOf(await openEditor(project))).toEqual(samples);
  });

  it('is not needed once it has been collected', async () => {
    const { take, project, root } = studio();
    const history = await projectOn(take);
    const editor = await openEditor(project);
    expect((await run(editor, 'collect')).words).toMatch(/^Collected 1 recording/);
    editor.close();
    HARMS[0][1](take);
    renameSync(project, join(root, 'far.trimbin'));
    const far = await openEditor(join(root, 'far.trimbin'));
    expect([historyOf(far), far.work.warnings]).toEqual([history, []]);
  });

  it.skipIf(lacks('ffmpeg'))('that is compressed is collected as it is, and opens again', async () => {
    const { take, folder, project, samples } = studio();
    const flac = join(folder, 'take.flac');
    output('ffmpeg', '-v', 'error', '-i', take, flac);
    const editor = await openEditor([]);
    const { length } = readFileSync(flac);
    await run(editor, `import ${flac}; collect ${project}`);
    const mix = samplesOf(editor);
    editor.close();
    rmSync(flac);
    expect(readdirSync(join(project, 'sources')).map((name) => statSync(join(project, 'sources', name)).size)).toEqual([
      length,
    ]);
    expect([samplesOf(await openEditor(project)), mix]).toEqual([samples, samples]);
  });

  it.skipIf(lacks('ffmpeg'))(
    'that is compressed is known by its bytes, whatever another decoder made of them',
    async () => {
      const { take, folder, project } = studio();
      const mp3 = join(folder, 'take.mp3');
      output('ffmpeg', '-v', 'error', '-i', take, mp3);
      const history = await projectOn(mp3);
      editManifest(project, ({ sources }) => Object.assign(sources[0], { fingerprint: 'of other samples' }));
      const editor = await openEditor(project);
      expect([historyOf(editor), editor.work.warnings]).toEqual([history, []]);
      appendFileSync(mp3, Buffer.from('TAG'.padEnd(128, '\0')));
      expect((await openEditor(project)).work.warnings.join()).not.toMatch(/rewritten/);
      writeFileSync(mp3, readFileSync(mp3).fill(1, 5000, 5002));
      expect((await openEditor(project)).work.warnings).toEqual([expect.stringMatching(/take.mp3 has been rewritten/)]);
    },
  );
});

describe('exporting over a source', () => {
  it('keeps its mode, and leaves the old audio within reach of undo, now and after reopening', async () => {
    const { take, folder, samples } = studio();
    chmodSync(take, 0o640);
    const editor = await openByHand(take);
    expect((await run(editor, `select 0 1; delete; export ${take} --force`)).warning).toBeUndefined();
    expect([readWav(take).samples, statSync(take).mode & 0o777]).toEqual([without(samples, 0, 1), 0o640]);
    expect([editor.work.unsaved, readdirSync(folder)]).toEqual([false, ['take.wav']]);
    await run(editor, `select 0 1; delete; export ${take} --force`);
    expect(editor.close()).toMatch(/^The old audio is kept for undo.*trimbin work clean .*take.wav frees/);

    const again = await openByHand(take);
    expect([samplesOf(again), again.work.warnings]).toEqual([without(samples, 0, 2), []]);
    await run(again, 'undo 2');
    expect(samplesOf(again)).toEqual(samples);
  });

  it('with only a selection makes the file open as it now is, one undo from the old', async () => {
    const { take, samples } = studio();
    const editor = await openByHand(take);
    await run(editor, `select 2 3; export ${take} --selection --force`);
    editor.close();
    const again = await openByHand(take);
    expect(samplesOf(again)).toEqual(samples.subarray(2 * RATE, 3 * RATE));
    await run(again, 'undo');
    again.close();
    expect(samplesOf(await openByHand(take))).toEqual(samples);
  });

  it('gives the space of the old file back when the history is pruned', async () => {
    const { take, state } = studio();
    const editor = await openByHand(take);
    await run(editor, `select 0 1; delete; export ${take} --force; history prune`);
    editor.close();
    expect(filesUnder(state)).toEqual([]);
  });

  it('in a script leaves nothing behind, unless the script saves', async () => {
    const { take, project, state, samples } = studio();
    const editor = await openEditor(take);
    await run(editor, `select 0 1; delete; export ${take} --force; undo`);
    expect([samplesOf(editor), readdirSync(state)]).toEqual([samples, []]);
    await run(editor, 'save');
    editor.close();
    expect(samplesOf(await openEditor(project))).toEqual(samples);
  });

  it('by overwrite goes on working after a save, but never takes its path from a project', async () => {
    const { take, project, samples } = studio();
    const editor = await openByHand(take);
    await run(editor, 'select 0 1; delete; save; overwrite --force; quit');
    editor.close();
    expect(readWav(take).samples).toEqual(without(samples, 0, 1));
    await expect(run(await openEditor(project), 'overwrite --force')).rejects.toThrow(/opened on one recording/);
  });

  it('keeps the saved state of a project whole', async () => {
    const { take, project } = studio();
    const history = await projectOn(take);
    const editor = await openEditor(project);
    await run(editor, `export ${take} --force`);
    editor.close();
    expect(historyOf(await openEditor(project))).toBe(history);
  });

  it('keeps the old audio for a project beside it, and for unsaved work that imported it', async () => {
    const { take, project } = studio();
    const saved = await projectOn(take);
    const other = writeWav(noise(RATE));
    const importer = await openByHand(other);
    await run(importer, `import ${take}`);
    const unsaved = historyOf(importer);
    importer.close();
    await run(await openEditor(take), `select 0 5; delete; export ${take} --force`);
    expect([historyOf(await openEditor(project)), historyOf(await openByHand(other))]).toEqual([saved, unsaved]);
  });

  it('keeps the old audio for other unsaved work on the file', async () => {
    const { take, samples } = studio();
    const byHand = await openByHand(take);
    await run(byHand, 'select 0 1; delete');
    byHand.close();
    await run(await openEditor(take), `select 0 5; delete; export ${take} --force`);
    const again = await openByHand(take);
    expect(samplesOf(again)).toEqual(without(samples, 0, 5));
    await run(again, 'undo');
    expect(samplesOf(again)).toEqual(without(samples, 0, 1));
  });
});
