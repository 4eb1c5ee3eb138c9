// Real speech through a real recogniser: a LibriVox reading of Sense and Sensibility, from pocketsphinx-testdata.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { textOf } from '../commands/words/support.ts';
import { scratchFolder } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

const READING = '/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-0920.wav';

it.skipIf(lacks('pocketsphinx_continuous', 'sox'))(
  'after a cut by text alone, the recogniser hears the rest, and no join clicks',
  async () => {
    const [before, after] = ['before.wav', 'after.wav'].map((name) => join(scratchFolder(), name));
    output('sox', '-R', READING, '-r', 44100, '-c', 2, before);
    const editor = await openEditor(before);
    await run(editor, 'transcribe');
    expect(await textOf(editor)).toMatch(/amiable woman he might have been made still more respectable/);
    await run(editor, `select words 'amiable woman'; delete; transcript remove still; export ${after}`);

    const again = await openEditor(after);
    await run(again, 'transcribe');
    const heard = await textOf(again);
    expect(heard).toMatch(/he might have been made more respectable/);
    expect(heard).not.toMatch(/amiable|woman|still/);
    expect((await run(again, 'find click')).data.count).toBe(0);
  },
  300_000,
);
