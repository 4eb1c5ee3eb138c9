import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { coverOf, describeAudioFile } from '../../src/formats/index.ts';
import { fileOf } from '../formats/files.ts';
import { noise, scratchFolder, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { PICTURE } from '../support/judges.ts';

const open = () => openEditor(writeWav(noise(24_000)));
const listed = async (editor) => (await run(editor, 'tag list')).list?.rows.map(({ text }) => text) ?? [];

describe('tags', () => {
  it('are set, listed and removed, each as an undo step', async () => {
    const editor = await open();
    await run(editor, `tag Title Side A; tag year 1971; tag cover '${fileOf(PICTURE)}'`);
    const all = ['title\tSide A', 'date\t1971', `cover\tPNG, ${PICTURE.length} bytes`];
    expect(await listed(editor)).toEqual(all);
    await run(editor, 'tag delete cover; tag delete title');
    expect(await listed(editor)).toEqual(['date\t1971']);
    await run(editor, 'undo; undo; tag clear');
    expect(await listed(editor)).toEqual([]);
    await run(editor, 'undo');
    expect(await listed(editor)).toEqual(all);
  });

  it('are saved with the project', async () => {
    const [editor, path] = [await open(), join(scratchFolder(), 'a.trimbin')];
    await run(editor, `tag artist Zoë; tag cover '${fileOf(PICTURE)}'; save '${path}'`);
    await editor.close();
    const { metadata } = (await openEditor(path)).project;
    expect([metadata.tags, coverOf(metadata).data]).toEqual([{ artist: 'Zoë' }, PICTURE]);
  });

  it('refuse what no container could hold', async () => {
    const editor = await open();
    await expect(run(editor, 'tag a=b c')).rejects.toThrow(/not the name of a tag/);
    await expect(run(editor, 'tag track first')).rejects.toThrow(/not a track number/);
    await expect(run(editor, `tag cover '${fileOf(Buffer.from('GIF89a'))}'`)).rejects.toThrow(/not a JPEG or PNG/);
    expect(editor.project.metadata?.tags ?? {}).toEqual({});
  });

  it('give each part of a split its own title and number', async () => {
    const [editor, folder] = [await open(), scratchFolder()];
    await run(editor, 'tag title Side B; tag track 1; tag album Blue; marker add One; goto 1; marker add Two');
    await run(editor, `export '${folder}' --split-markers --first-number 6`);
    expect(readdirSync(folder)).toEqual(['06-One.wav', '07-Two.wav']);
    const { metadata } = await describeAudioFile(join(folder, '07-Two.wav'));
    expect(metadata.tags).toEqual({ title: 'Two', track: '7', album: 'Blue' });
  });
});
