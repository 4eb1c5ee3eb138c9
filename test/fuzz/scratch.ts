// What the fuzzed parsers share: a folder for their inputs, stand-ins for other programs, and an editor.
import { deepEqual, doesNotMatch } from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, statementsOf } from '../../src/commands/index.ts';
import { Editor } from '../../src/editor/index.ts';
import { Work } from '../../src/storage/index.ts';
import { noise, scratchFolder, writeWav } from '../support/audio.ts';

export const RATE = 8000;
export const folder = scratchFolder();

/** Gives its path. `name` may be a whole path. */
export function written(name, content, mode = 0o600) {
  const path = name.startsWith('/') ? name : join(folder, name);
  // Some file systems flush a file that is cut to nothing and written again.
  rmSync(path, { force: true });
  writeFileSync(path, content, { mode });
  return path;
}

/** Leaves only these programs to be found. Each is a line of sh, in which `said` prints the file of that name. */
export function onlyPrograms(programs = {}) {
  for (const [name, line] of Object.entries(programs))
    written(name, `#!/bin/sh\nsaid() { /bin/cat '${folder}/said'; }\n${line}\n`, 0o700);
  process.env.PATH = folder;
}

export async function open(path = writeWav(noise(2 * RATE)), request = {}) {
  return new Editor(await Work.open({ paths: [path], script: true, ...request }));
}

export async function run(editor, line) {
  let outcome: unknown;
  for (const statement of statementsOf(line)) outcome = await execute(editor, statement);
  return outcome;
}

export function checkCounts(...numbers) {
  deepEqual(
    numbers.filter((number) => !Number.isSafeInteger(number) || number < 0),
    [],
  );
}

export function checkPlaces(items) {
  for (const { position, frames } of items) checkCounts(position, frames);
}

/** For words that are made of values, none of which is text from the input. */
export function checkWords(words) {
  doesNotMatch(words, /undefined|NaN|\[object|Inval/);
}

/** Some bytes in pieces, as a pipe might give them. */
export function piecesOf(bytes, step = 1 + (bytes.length % 97) + (bytes.length >> 6)) {
  return Array.from({ length: Math.ceil(bytes.length / step) }, (_, at) => bytes.subarray(at * step, (at + 1) * step));
}
