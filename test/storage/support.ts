// What the tests of storage share: a place of its own for each, and a way to compare whole states.
import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { itemsOf } from '../../src/project/index.ts';
import { eachRun } from '../../src/sequence/index.ts';
import { noise, scratchFolder, writeWav } from '../support/audio.ts';
import { openEditor, samplesOf } from '../support/editor.ts';

const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);
// Vitest's own comparison of audio, sample by sample, would take most of the time of these tests.
expect.addEqualityTesters([
  (a, b) => (ArrayBuffer.isView(a) && ArrayBuffer.isView(b) ? bytesOf(a).equals(bytesOf(b)) : undefined),
]);

export const RATE = 8000;

/** A folder with ten seconds of noise in it, and an empty state folder that is the one in use from now on. */
export function studio(seed = 1) {
  const root = realpathSync(scratchFolder());
  const [folder, state] = [join(root, 'audio'), join(root, 'state')];
  for (const path of [folder, state]) mkdirSync(path);
  process.env.XDG_STATE_HOME = state;
  const samples = noise(10 * RATE, 's16', seed, 0.5);
  const take = writeWav(samples, { path: join(folder, 'take.wav') });
  return { root, folder, state, samples, take, project: join(folder, 'take.trimbin') };
}

/** An editor as a person has one, whose work is journalled. */
export function openByHand(paths, request = {}) {
  return openEditor(paths, { script: false, ...request });
}

/** Two cuts so close that what lies between them must go into a block. */
export const CUTS_WITH_BLOCK = 'select 3 4; delete; select 3.1 3.5; delete';

export function without(samples, fromSeconds, toSeconds) {
  const [from, to] = [fromSeconds, toSeconds].map((seconds) => Math.round(seconds * RATE));
  return Float64Array.from([...samples.subarray(0, from), ...samples.subarray(to)]);
}

export function digest(bytes) {
  return createHash('sha1').update(bytes).digest('hex').slice(0, 10);
}

/** The label and the audio of every step, and which is current. */
export function historyOf({ work }) {
  const { states, index } = work.history;
  const audio = (project) => {
    const frames = Math.max(...project.tracks.map(({ clips }) => clips?.reach ?? 0));
    return digest(samplesOf({ project, frames }));
  };
  return states.map(({ label, project }, at) => `${at === index ? '>' : ''}${label} ${audio(project)}`).join('; ');
}

export function filesUnder(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => !lstatSync(join(folder, name)).isDirectory())
    .sort();
}

/** Every file's name and a digest of its bytes. */
export function contentsOf(folder) {
  return Object.fromEntries(filesUnder(folder).map((name) => [name, digest(readFileSync(join(folder, name)))]));
}

export function pathIn(folder, pattern) {
  return join(
    folder,
    filesUnder(folder).find((name) => pattern.test(name)),
  );
}

export function editManifest(project, change) {
  const path = join(project, 'project.json');
  const manifest = JSON.parse(readFileSync(path, 'utf8'));
  change(manifest);
  writeFileSync(path, JSON.stringify(manifest));
}

/** A part of a project as plain data: timelines and sequences as lists, without the fields named and the undefined. */
export function plain(value, omitted: string[] = []) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => plain(item, omitted));
  if ('span' in value) return plain(itemsOf(value), omitted);
  if ('height' in value) {
    const runs: string[] = [];
    eachRun(value, 0, value.frames, ({ source, startFrame, frames }) =>
      runs.push(
        `${source?.recipe ? JSON.stringify(plain(source)) : source ? basename(source.path) : 'silence'} ${startFrame} ${frames}`,
      ),
    );
    return runs.join();
  }
  const fields = Object.entries(value).filter(([name, field]) => field !== undefined && !omitted.includes(name));
  return Object.fromEntries(fields.map(([name, field]) => [name, plain(field, omitted)]));
}
