// Editors on tracks of noise at 8 kHz, and short ways to say what they hold.
import { join } from 'node:path';
import { expect } from 'vitest';
import { itemsOf } from '../../src/project/index.ts';
import { difference, noise, scratchFolder, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';

export const RATE = 8000;

export function recording(name, samples, options = {}) {
  return writeWav(samples, { path: join(scratchFolder(), name), ...options });
}

/** An editor with a track of each length in seconds, called a, b and so on, and the samples of each. */
export async function programme(...lengths) {
  const takes = lengths.map((seconds, seed) => noise(seconds * RATE, 's16', seed + 1, 0.25));
  const editor = await openEditor(takes.map((samples, index) => recording('abcdef'[index], samples)));
  return { editor, takes, say: async (line) => (await run(editor, line)).words };
}

/** The samples between two times of a take. */
export const during = (samples, from, to) => [...samples.subarray(Math.round(from * RATE), Math.round(to * RATE))];
export const quiet = (seconds) => Array(Math.round(seconds * RATE)).fill(0);

export function sum(...rows) {
  const length = Math.max(...rows.map((row) => row.length));
  return Array.from({ length }, (_, index) => rows.reduce((total, row) => total + (row[index] ?? 0), 0));
}

/** Checks the mix against stretches of samples, one after the other. */
export function expectMix(editor, ...stretches) {
  expect(
    difference(
      samplesOf(editor),
      stretches.flatMap((stretch) => [...stretch]),
    ),
  ).toBeLessThan(1e-12);
}

const placeOf = ({ name, position, frames }) =>
  `${name} ${position / RATE}${frames ? `-${(position + frames) / RATE}` : ''}`;

/** "name start-end" in seconds, for each clip of a track. */
export const clipsOf = ({ project }, track = 0) => itemsOf(project.tracks[track].clips).map(placeOf);
export const markersOf = ({ project }) => itemsOf(project.markers).map(placeOf);

/** Checks that a statement is refused for a reason, and that the project stays as it was. */
export async function expectRefusal(editor, line, reason) {
  const { project } = editor;
  await expect(run(editor, line)).rejects.toThrow(reason);
  expect(editor.project).toBe(project);
}
