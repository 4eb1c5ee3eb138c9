import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { FileWarnings } from '../../src/editor/index.ts';
import { removeWork, storedWork } from '../../src/storage/index.ts';
import { markAsRecording, NeedsConsent, StagedFile } from '../../src/system/index.ts';
import { noise, readWav, writeWav } from '../support/audio.ts';
import { CLI, openEditor, run, samplesOf, trimbin } from '../support/editor.ts';
import { launch, until } from '../support/sound.ts';
import { CUTS_WITH_BLOCK, contentsOf, filesUnder, openByHand, pathIn, RATE, studio, without } from './support.ts';

async function edited(path, line = 'select 0 1; delete') {
  const editor = await openByHand(path);
  await run(editor, line);
  return editor;
}

function replace(path, samples = noise(2 * RATE, 's16', 7)) {
  fs.renameSync(writeWav(samples, { path: `${path}.new` }), path);
  return samples;
}

function newTake(editor) {
  return writeWav(noise(RATE, 's16', 5), { path: join(editor.work.takeFolder(true), 'take-1.wav') });
}

function leaveFree(bytes) {
  const statfs = vi.spyOn(fs, 'statfsSync').mockReturnValue({ blocks: 1e9, bsize: 1, bavail: bytes, bfree: bytes });
  onTestFinished(() => statfs.mockRestore());
}

describe('the write guard', () => {
  it('refuses a protected file, a running take, and the parts of any project or work, even with --force', async () => {
    const { take, folder, project, root, state } = studio();
    await run(await openEditor(take), `${CUTS_WITH_BLOCK}; save`);
    const editor = await edited(take, `${CUTS_WITH_BLOCK}; marker add; goto 0`);
    const [locked, running, other] = ['locked', 'running', 'other'].map((name) =>
      writeWav(noise(9), { path: join(folder, `${name}.wav`) }),
    );
    for (const path of [locked, join(project, 'project.json')]) fs.chmodSync(path, 0o444);
    fs.symlinkSync(pathIn(project, /^blocks/), join(folder, 'link.wav'));
    const fd = fs.openSync(running, 'r');
    onTestFinished(markAsRecording(fd));
    fs.closeSync(fd);
    const before = contentsOf(folder);
    for (const [line, cause] of [
      [`export ${locked}`, 'write-protected'],
      [`save ${project}`, 'write-protected'],
      [`export ${running}`, 'being recorded'],
      [`export ${folder}/link.wav`, 'a part of the project'],
      [`export ${project}/sources/new.wav`, 'a part of the project'],
      [`export ${pathIn(state, /blocks/)}`, 'folder of unsaved work'],
      [`marker export ${project}/project.json --format labels`, 'a part of the project'],
      [`marker export ${other} --format labels`, 'it is a recording'],
      [`save ${project}/blocks/inner`, 'a part of the project'],
      [`export ${root}/caf\ufffd.wav`, 'not UTF-8'],
    ])
      await expect(run(editor, `${line} --force`), line).rejects.toThrow(cause);
    expect(contentsOf(folder)).toEqual(before);
  });

  it.skipIf(process.platform !== 'linux')('refuses a file that another program holds open to write', async () => {
    const { take } = studio();
    const fd = fs.openSync(take, 'a');
    const writer = spawn('sleep', ['60'], { stdio: ['ignore', fd, 'ignore'] });
    onTestFinished(() => void writer.kill());
    fs.closeSync(fd);
    expect(() => new StagedFile(take, true, true)).toThrow(`it is being written by sleep, process ${writer.pid}`);
  });

  it('refuses a target that was replaced while the new file was written', () => {
    const { take } = studio();
    const staged = new StagedFile(take, true, true);
    const newer = replace(take);
    expect(() => staged.publish()).toThrow('another program has just written it');
    staged.discard();
    expect(readWav(take).samples).toEqual(newer);
  });

  it('tells a newer recording from the same one with a new time', async () => {
    const { take, samples } = studio();
    const editor = await edited(take);
    replace(take, samples);
    await run(editor, 'overwrite --force');
    const newer = replace(take);
    for (const line of ['overwrite --force', `export ${take} --force`])
      await expect(run(editor, line)).rejects.toThrow('another recording has taken its name');
    expect(readWav(take).samples).toEqual(newer);
  });

  it('keeps work with a running take from being cleaned', async () => {
    const editor = await openByHand(studio().take);
    const fd = fs.openSync(newTake(editor), 'r');
    onTestFinished(markAsRecording(fd));
    fs.closeSync(fd);
    editor.close();
    expect(() => removeWork(storedWork()[0])).toThrow('take-1.wav is being recorded');
  });
});

describe('a take', () => {
  it.each(['', 'save;'])('that is undone after "%s" stays until it is pruned by name', async (save) => {
    const { take, root } = studio();
    const editor = await openByHand(take);
    const takes = () => filesUnder(root).filter((name) => name.endsWith('take-1.wav')).length;
    const { warning } = await run(editor, `import ${newTake(editor)}; ${save} undo; marker add`);
    expect(warning).toMatch(/kept as .*take-1.wav; history prune --takes deletes it/);
    await run(editor, `${save} history prune; ${save} where`);
    expect(takes()).toBe(1);
    await run(editor, `history prune --takes; ${save} where`);
    expect(takes()).toBe(0);
  });

  it('that a script has not exported is kept and listed', async () => {
    const { take, root } = studio();
    vi.stubEnv('TMPDIR', root);
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const line of ['export', 'where']) {
      const editor = await openEditor(take);
      const path = newTake(editor);
      await run(editor, `import ${path}; ${line === 'export' ? `export ${root}/mix.wav` : line}`);
      const farewell = editor.close() ?? '';
      expect([fs.existsSync(path), farewell.includes('is kept in')]).toEqual([line === 'where', line === 'where']);
    }
  });
});

describe('success means that it opens whole', () => {
  it('so a save names the gap when the open project has been deleted', async () => {
    const { take, project, folder } = studio();
    const editor = await edited(take, `${CUTS_WITH_BLOCK}; save; where`);
    fs.rmSync(project, { recursive: true });
    for (const verb of ['save', 'collect'])
      await expect(run(editor, `${verb} ${folder}/whole`)).rejects.toThrow(
        /Silence from 0:00.000 to 0:03.100 of track 1/,
      );
    expect((await run(editor, `save ${folder}/whole --with-gaps`)).warning).toMatch(/^Silence from/);
  });

  it('so quitting asks when there is no room for replaced audio, and says what was lost', async () => {
    const { take } = studio();
    const editor = await edited(take);
    leaveFree(1000);
    replace(take);
    await expect(run(editor, 'quit')).rejects.toBeInstanceOf(NeedsConsent);
    await run(editor, 'quit --force');
    expect(editor.close()).toMatch(/^The edits are kept, but not all of their audio/);
  });

  it('so work whose folder was removed can still be saved', async () => {
    const { take, state, project, samples } = studio();
    const editor = await edited(take);
    fs.rmSync(join(state, 'trimbin'), { recursive: true });
    await expect(run(editor, 'quit')).rejects.toBeInstanceOf(NeedsConsent);
    await run(editor, 'save; quit');
    editor.close();
    expect(samplesOf(await openEditor(project))).toEqual(without(samples, 0, 1));
  });
});

describe('work is never hidden', () => {
  it('by a new time on an overwritten recording', async () => {
    const { take, samples } = studio();
    (await edited(take, 'select 0 1; delete; overwrite --force; select 0 1; delete')).close();
    fs.utimesSync(take, 1000, 1000);
    const editor = await openByHand(take);
    expect([samplesOf(editor), editor.work.warnings]).toEqual([without(samples, 0, 2), []]);
  });

  it('by growth, whose rest is offered once', async () => {
    const { take, samples } = studio();
    (await edited(take)).close();
    const longer = Float64Array.from([...samples, ...noise(2 * RATE, 's16', 3)]);
    writeWav(longer, { path: take });
    const editor = await openByHand(take);
    expect(editor.service(FileWarnings).opened()).toEqual([expect.stringMatching(/grown by 2 seconds.*catch up/)]);
    await run(editor, 'catch up');
    editor.close();
    const again = await openByHand(take);
    expect([samplesOf(again), again.service(FileWarnings).opened()]).toEqual([without(longer, 0, 1), []]);
  });

  it('by a rename, though a copy has none', async () => {
    const { take, folder, samples } = studio();
    (await edited(take)).close();
    const [copy, renamed] = ['copy.wav', 'renamed.wav'].map((name) => join(folder, name));
    fs.copyFileSync(take, copy);
    expect((await openByHand(copy)).work.warnings).toEqual([]);
    fs.renameSync(take, renamed);
    const editor = await openByHand(renamed);
    expect(editor.work.warnings).toEqual([expect.stringContaining(`unsaved work under the old name ${take}`)]);
    await run(editor, 'resume');
    editor.close();
    expect(samplesOf(await openByHand(renamed))).toEqual(without(samples, 0, 1));
  });

  it('by the prompt, which holds back the news of a move', async () => {
    const { take, folder } = studio();
    const editor = await edited(take);
    fs.renameSync(take, join(folder, 'moved.wav'));
    expect((await run(editor, 'prompt; where')).warning).toContain(`has moved to ${folder}/moved.wav`);
  });

  it('by an export that has no place for a marker', async () => {
    const { take, folder } = studio();
    const editor = await edited(take, 'goto 1; marker add');
    expect((await run(editor, `export ${folder}/bare.raw`)).warning).toContain('1 marker left out');
    fs.writeFileSync(join(folder, 'late.txt'), '20\t20\tlate\n');
    const { warning } = await run(editor, `marker import ${folder}/late.txt; export ${folder}/mix.wav`);
    expect(warning).toBe('left out 1 marker past the end');
  });
});

describe('space', () => {
  it('that unsaved work holds is said once it is large, and known on closing', async () => {
    const editor = await openByHand(studio().take);
    const path = newTake(editor);
    fs.truncateSync(path, 150e6);
    expect((await run(editor, `import ${path}`)).warning).toContain('Unsaved work holds 150 MB');
    expect((await run(editor, 'marker add')).warning).toBeUndefined();
    editor.close();
    expect(Math.round(editor.work.keptBytes / 1e6)).toBe(150);
  });

  it('that a job lacks is named before it starts', async () => {
    const { take, folder, root } = studio();
    const editor = await edited(take);
    const before = filesUnder(root);
    leaveFree(100_000);
    await expect(run(editor, `export ${folder}/out.wav`)).rejects.toThrow(
      `needs 144 kB, and ${folder} has 100 kB free`,
    );
    await expect(run(editor, 'collect')).rejects.toThrow(`needs 160 kB, and ${folder} has 100 kB free`);
    await expect(run(editor, 'stretch 200')).rejects.toThrow(/the new audio needs 640 kB.*the setting work-folder/);
    await expect(run(editor, 'record --duration 1:00')).rejects.toThrow(/needs 960 kB.*the setting work-folder/);
    expect(filesUnder(root)).toEqual(before);
  });

  it('is taken elsewhere after set work-folder, where the work is found without the setting', async () => {
    const { take, root, state } = studio();
    const home = join(root, 'big');
    const first = await edited(
      take,
      `${CUTS_WITH_BLOCK}; set work-folder ${home}; select 5 6; delete; select 5.1 6; delete`,
    );
    const mix = samplesOf(first);
    first.close();
    expect(
      fs.readdirSync(join(state, 'trimbin/work'), { withFileTypes: true }).map((one) => one.isSymbolicLink()),
    ).toEqual([true]);
    const second = await openByHand(take);
    expect([samplesOf(second), second.work.warnings]).toEqual([mix, []]);
    second.close();
    removeWork(storedWork()[0]);
    expect(fs.readdirSync(home)).toEqual([]);
  });
});

describe('the program', () => {
  it('stops a script at the next command on a signal', async () => {
    const { take, folder } = studio();
    const script = join(folder, 'script');
    fs.writeFileSync(script, `${'goto 1\n'.repeat(200_000)}export ${folder}/out.wav\n`);
    const { child, bytes, done } = launch([process.execPath, CLI, 'edit', take, '-f', script]);
    await until(() => bytes().length > 0);
    child.kill('SIGINT');
    const { status, stdout } = await done;
    expect([status, stdout.split('\n').length < 200_000]).toEqual([130, true]);
  });

  it('gives a name that is not UTF-8 as the cause', () => {
    expect(trimbin(['info', 'caf\ufffd.wav'], { cwd: studio().folder }).stderr).toContain('is not UTF-8');
  });
});
