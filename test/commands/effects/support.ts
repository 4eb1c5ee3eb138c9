import { join } from 'node:path';
import { scratchFolder, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';

export const RATE = 8000;

export function editorOn(samples, options = {}) {
  return openEditor(writeWav(samples, { format: 'f32', rate: RATE, ...options }));
}

/** The mix after some commands on a recording of `samples`. */
export async function mixAfter(line, samples, options) {
  const editor = await editorOn(samples, options);
  await run(editor, line);
  return samplesOf(editor);
}

/** Exports the mix as floats, and returns the file's path. */
export async function exported(editor) {
  const path = join(scratchFolder(), 'out.wav');
  await run(editor, `export ${path} --format f32`);
  return path;
}
