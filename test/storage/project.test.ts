import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NeedsConsent } from '../../src/system/index.ts';
import { readWav } from '../support/audio.ts';
import { openEditor, run, samplesOf, trimbin } from '../support/editor.ts';
import {
  CUTS_WITH_BLOCK,
  contentsOf,
  editManifest,
  filesUnder,
  historyOf,
  openByHand,
  pathIn,
  studio,
  without,
} from './support.ts';

async function savedProject(line = CUTS_WITH_BLOCK) {
  const place = studio();
  const editor = await openEditor(place.take);
  await run(editor, `${line}; save`);
  const saved = { history: historyOf(editor), mix: samplesOf(editor) };
  editor.close();
  return { ...place, ...saved };
}

describe('save', () => {
  it('names the project after the recording, keeps the history, and leaves no other state', async () => {
    const { project, history, state } = await savedProject(`${CUTS_WITH_BLOCK}; select 0 1; delete; undo`);
    const editor = await openByHand(project);
    expect([historyOf(editor), editor.work.unsaved, editor.work.title]).toEqual([history, false, 'take.trimbin']);
    editor.close();
    expect(readdirSync(state)).toEqual([]);
  });

  it('writes a project file from which the audio can be rebuilt without trimbin', async () => {
    const { project, mix } = await savedProject(`${CUTS_WITH_BLOCK}; select 5 7.5; silence`);
    const { sources, edit } = JSON.parse(readFileSync(join(project, 'project.json'), 'utf8'));
    const rebuilt = new Float64Array(mix.length);
    for (const { runs, position, offset, frames } of edit.tracks[0].clips) {
      const all = runs.flatMap((run) => {
        if (run.silence) return Array(run.silence).fill(0);
        const path = run.block ? `blocks/${run.block}` : sources.find(({ key }) => key === run.source).relativePath;
        return [...readWav(join(project, path)).samples.subarray(run.startFrame, run.startFrame + run.frames)];
      });
      rebuilt.set(all.slice(offset, offset + frames), position);
    }
    expect(rebuilt).toEqual(mix);
  });

  it('writes only what has changed, and removes blocks only when the next save has dropped them', async () => {
    const { project } = await savedProject();
    const inodes = () =>
      Object.fromEntries(filesUnder(project).map((name) => [name, statSync(join(project, name)).ino]));
    const { 'project.json': _, ...first } = inodes();
    const editor = await openByHand(project);
    await run(editor, 'select 0 0.5; delete; save');
    expect(inodes()).toMatchObject(first);
    expect(filesUnder(project)).toHaveLength(Object.keys(first).length + 2);

    const before = contentsOf(project);
    await run(editor, 'undo 3; select 0 1; delete; history prune');
    expect(contentsOf(project)).toEqual(before);
    await run(editor, 'save');
    expect(filesUnder(project)).toEqual([expect.stringMatching(/^history/), 'project.json']);
  });

  it('under a new name leaves the old project as it was, and the new one stands without it', async () => {
    const { project, folder } = await savedProject();
    const before = contentsOf(project);
    const editor = await openByHand(project);
    await run(editor, `select 0 1; delete; save ${folder}/second`);
    const history = historyOf(editor);
    editor.close();
    expect(contentsOf(project)).toEqual(before);
    rmSync(project, { recursive: true });
    const second = await openByHand(join(folder, 'second.trimbin'));
    expect([historyOf(second), second.work.warnings]).toEqual([history, []]);
  });

  it('asks before it replaces another project, and never replaces anything else', async () => {
    const { project, take, folder, samples } = await savedProject();
    const editor = await openEditor(take);
    await expect(run(editor, 'save')).rejects.toBeInstanceOf(NeedsConsent);
    await run(editor, 'save --force');
    expect(samplesOf(await openEditor(project))).toEqual(samples);
    mkdirSync(join(folder, 'notes.trimbin/mine'), { recursive: true });
    await expect(run(editor, `save ${folder}/notes.trimbin --force`)).rejects.toThrow(/not a project/);
    await expect(run(editor, `save ${take}`)).rejects.toThrow(/use export/);
    await expect(run(editor, `save ${folder}/no/such.trimbin`)).rejects.toThrow(/no such file or folder/);
  });

  it('is refused while another editor has the project', async () => {
    const { project, take } = await savedProject();
    await run(await openByHand(project), 'undo');
    await expect(run(await openEditor(take), 'save --force')).rejects.toThrow(/Cannot save .* is open in process/);
  });

  it('leads from the recording to the project until the user has quit with everything saved', async () => {
    const { take, samples } = studio();
    const first = await openByHand(take);
    await run(first, 'select 0 1; delete; save; select 0 1; delete; quit');
    first.close();
    const second = await openByHand(take);
    expect([second.work.title, samplesOf(second)]).toEqual(['take.trimbin', without(samples, 0, 2)]);
    await run(second, 'save; quit');
    expect(second.close()).toMatch(/^All is saved; trimbin .*take.trimbin opens/);
    expect(samplesOf(await openByHand(take))).toEqual(samples);
  });
});

describe('a project', () => {
  it('is continued by a script, unsaved work included', async () => {
    const { project, mix } = await savedProject();
    const first = await openEditor(project);
    await run(first, 'select 0 1; delete');
    first.close();
    const second = await openEditor(project);
    expect([second.work.greeting, samplesOf(second)]).toEqual([expect.stringMatching(/^Resumed/), without(mix, 0, 1)]);
  });

  it('opens after it has moved together with its source', async () => {
    const { root, folder, history } = await savedProject();
    renameSync(folder, join(root, 'moved'));
    const editor = await openEditor(join(root, 'moved/take.trimbin'));
    expect([historyOf(editor), editor.work.warnings]).toEqual([history, []]);
  });

  it('takes its unsaved work along when it is moved, but not when it is copied', async () => {
    const { root, folder, project, history: saved } = await savedProject();
    const first = await openByHand(project);
    await run(first, 'select 0 1; reverse');
    const history = historyOf(first);
    first.close();
    cpSync(project, join(folder, 'copy.trimbin'), { recursive: true });
    expect(historyOf(await openEditor(join(folder, 'copy.trimbin')))).toBe(saved);
    renameSync(folder, join(root, 'moved'));
    const editor = await openByHand(join(root, 'moved/take.trimbin'));
    expect([historyOf(editor), editor.work.warnings, editor.work.readOnly]).toEqual([history, [], false]);
    expect(trimbin(['work']).stdout).toContain('moved/take.trimbin');
  });

  it('opens from its project file if its history is damaged', async () => {
    const { project, mix } = await savedProject(
      `${CUTS_WITH_BLOCK}; goto 2; split; select 1.9 2.1; crossfade; envelope add 1 -6`,
    );
    writeFileSync(pathIn(project, /\.log$/), 'rubbish');
    const editor = await openEditor(project);
    expect([samplesOf(editor), editor.work.warnings]).toEqual([mix, [expect.stringMatching(/history is damaged/)]]);
    await run(editor, 'save');
    editor.close();
    expect((await openEditor(project)).work.warnings).toEqual([]);
  });

  it('takes an edit of its project file as a step, and sets aside work that began before it', async () => {
    const { project, mix } = await savedProject();
    const first = await openEditor(project);
    await run(first, 'select 0 1; delete');
    first.close();
    editManifest(project, ({ edit }) => Object.assign(edit.tracks[0], { gain: 0.5 }));
    const editor = await openEditor(project);
    expect(editor.work.warnings).toEqual([expect.stringMatching(/set aside, because take.trimbin has changed/)]);
    expect(samplesOf(editor)).toEqual(mix.map((sample) => sample / 2));
    await run(editor, 'undo');
    expect(samplesOf(editor)).toEqual(mix);
  });

  it.each([
    ['edit.tracks.0 has no field gian', (track) => Object.assign(track, { gian: 0.5 })],
    ['edit.tracks.0.gain is missing or not valid', (track) => Object.assign(track, { gain: 1e300 })],
    ['edit.metadata.chunks is missing or not valid', (_, edit) => (edit.metadata = { tags: {}, chunks: 5 })],
    ['a run reaches past the end', ({ clips }) => clips[0].runs.at(-1).frames++],
    [
      'two points at one position',
      ({ envelope }) => envelope.points.push(...[0, 1].map((gain) => ({ position: 5, gain }))),
    ],
  ])('opens as it was saved after a slip in its project file, and says that %s', async (fault, slip) => {
    const { project, history } = await savedProject();
    editManifest(project, ({ edit }) => slip(edit.tracks[0], edit));
    const editor = await openEditor(project);
    expect([historyOf(editor), editor.work.warnings]).toEqual([history, [expect.stringContaining(fault)]]);
  });

  it('names the line on which its project file stops being JSON', async () => {
    const { project } = await savedProject();
    const path = join(project, 'project.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace('"version": 2,', '"version": 2,,'));
    await expect(openEditor(project)).rejects.toThrow(/project.json is damaged: .* on line 3$/);
  });

  it.each([/^blocks/, /^history/])('is refused, and not waited for, with a pipe in %s', async (pattern) => {
    const { project } = await savedProject();
    const path = pathIn(project, pattern);
    rmSync(path);
    execFileSync('mkfifo', [path]);
    expect(trimbin(['edit', project, '-e', 'where'], { timeout: 30_000, killSignal: 'SIGKILL' }).stderr).toBe(
      `trimbin: ${path} is not a regular file\n`,
    );
  });

  it('does not carry into a copy whatever a link among its blocks leads to', async () => {
    const { project, folder, take } = await savedProject();
    const block = pathIn(project, /^blocks/);
    rmSync(block);
    symlinkSync(take, block);
    await run(await openEditor(project), `save ${folder}/copy --with-gaps`);
    expect(readdirSync(join(folder, 'copy.trimbin/blocks'))).toEqual([]);
  });

  it.each([
    ['damaged', (path) => writeFileSync(path, readFileSync(path).fill(7, 500, 501))],
    ['missing', (path) => rmSync(path)],
  ])('names the time range of a %s block on opening and on export, and has the rest', async (_, harm) => {
    const { project, folder, mix } = await savedProject();
    harm(pathIn(project, /^blocks/));
    const editor = await openEditor(project);
    const line = expect.stringMatching(
      /Silence from 0:00.000 to 0:03.100 of track 1: block \w+.wav is damaged or missing/,
    );
    expect(editor.work.warnings).toEqual([line]);
    expect((await run(editor, `export ${folder}/out.wav`)).warning).toEqual(line);
    expect(readWav(`${folder}/out.wav`).samples).toEqual(mix.fill(0, 0, 24800));
    expect((await run(editor, `select 5 6; export ${folder}/part.wav --selection`)).warning).toBeUndefined();
  });

  it('names a damaged block when undo reaches it', async () => {
    const { project } = await savedProject(`${CUTS_WITH_BLOCK}; select all; delete`);
    rmSync(pathIn(project, /^blocks/));
    const editor = await openEditor(project);
    expect(editor.work.warnings).toEqual([]);
    expect((await run(editor, 'undo')).warning).toMatch(/^Silence from/);
  });

  it('of a newer version is refused, untouched', async () => {
    const { project, root, take } = await savedProject();
    editManifest(project, (manifest) => Object.assign(manifest, { version: 3, history: 'new' }));
    const before = contentsOf(root);
    await expect(openEditor(project)).rejects.toThrow(/made by a newer trimbin/);
    await expect(run(await openEditor(take), 'save --force')).rejects.toThrow(/newer trimbin/);
    expect(contentsOf(root)).toEqual(before);
  });

  it.each([
    ['a segment', (manifest) => manifest.history.push('../../take.wav')],
    ['a source', (manifest) => Object.assign(manifest.sources[0], { key: '../../take.wav' })],
    [
      'a block',
      ({ edit, history }) => Object.assign(edit.tracks[0].clips[0].runs[0], { block: '../../take.wav' }, history.pop()),
    ],
  ])('is refused if the name of %s leads out of its folder', async (_, change) => {
    const { project } = await savedProject();
    editManifest(project, change);
    await expect(openEditor(project)).rejects.toThrow(/project.json is damaged: .* not valid/);
  });

  it('writes through no link, and deletes no file but its own', async () => {
    const { project, folder, take } = await savedProject();
    const before = readFileSync(take);
    symlinkSync(take, join(project, 'project.json.part'));
    writeFileSync(join(project, 'blocks/mine.wav'), 'mine');
    const editor = await openEditor(project);
    await run(editor, 'history prune; save');
    expect([readFileSync(take), existsSync(join(project, 'blocks/mine.wav'))]).toEqual([before, true]);
    await expect(run(editor, `export ${pathIn(project, /^blocks\/\w{24}/)} --force`)).rejects.toThrow(
      /part of the project/,
    );

    rmSync(join(project, 'sources'), { recursive: true });
    symlinkSync(folder, join(project, 'sources'));
    await expect(run(editor, 'collect')).rejects.toThrow(/sources is a link/);
    await expect(openEditor(project)).rejects.toThrow(/sources is a link/);
  });
});
