// Speech whose every word is a tone of its own, so that the samples tell which word lies where.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder, writeWav } from '../../support/audio.ts';
import { openEditor, run } from '../../support/editor.ts';

export const RATE = 8000;
export const TEXT = 'So, um we went home. It was uh late. Good night, um everyone.';

/** Words of 0.3 s with pauses between them. */
export function speech(text = TEXT, { pause = 0.12, lead = 0.5, lowestHz = 300 } = {}) {
  const words = text.split(' ').map((word, index) => {
    const start = lead + index * (0.3 + pause);
    return { word, start, end: start + 0.3, hertz: lowestHz + 100 * index };
  });
  const samples = new Float64Array(Math.round((words.at(-1).end + 0.5) * RATE));
  for (const { start, hertz } of words) {
    for (let i = 0, frames = 0.3 * RATE; i < frames; i++) {
      const level = 0.5 * Math.min(1, i / 40, (frames - i) / 40);
      samples[Math.round(start * RATE) + i] = level * Math.sin((2 * Math.PI * hertz * i) / RATE);
    }
  }
  return { words, samples, path: writeWav(samples) };
}

export function textFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

export const whisperFile = (words) => textFile('words.json', { segments: [{ words }] });

/** An editor on some speech, with its words. `loosen` makes each as a recogniser would have it. */
export async function talking(said = speech(), loosen = (word, _index) => word) {
  const editor = await openEditor(said.path);
  await run(editor, `transcript import ${whisperFile(said.words.map(loosen))}`);
  return editor;
}

export async function exported(editor, ending, flags = '') {
  const path = join(scratchFolder(), `out.${ending}`);
  await run(editor, `transcript export ${path} ${flags}`);
  return readFileSync(path, 'utf8');
}

export const wordsOf = async (editor) =>
  JSON.parse(await exported(editor, 'json')).segments.flatMap(({ words }) => words);
export const textOf = async (editor) => (await exported(editor, 'txt')).trim().replaceAll('\n', ' ');
