// Drives the product as a script does: in this process for speed, or as the built program.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { execute, statementsOf } from '../../src/commands/index.ts';
import { Editor } from '../../src/editor/index.ts';
import { projectChannels } from '../../src/project/index.ts';
import { mixProject } from '../../src/render/index.ts';
import { Work } from '../../src/storage/index.ts';
import { startTerminal } from './terminal.ts';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** Runs the built program to its end. */
export function trimbin(args, options = {}) {
  return spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', maxBuffer: 2 ** 30, ...options });
}

/** An editor on some files, closed when the test ends. */
export async function openEditor(paths, request = {}) {
  const editor = new Editor(await Work.open({ paths: [paths].flat(), script: true, ...request }));
  onTestFinished(() => void editor.close());
  return editor;
}

/** Runs statements, and returns the last one's outcome. */
export async function run(editor, line) {
  const outcomes = [];
  for (const statement of statementsOf(line)) outcomes.push(await execute(editor, statement));
  return outcomes.at(-1);
}

/** The whole mix, interleaved. */
export function samplesOf({ project, frames }) {
  const samples = new Float64Array(frames * projectChannels(project));
  mixProject(project, 0, samples);
  return samples;
}

/** The built editor on a pseudo-terminal, killed when the test ends. See terminal.ts. */
export function onTerminal(args, options = {}) {
  const terminal = startTerminal([process.execPath, CLI, ...args], options);
  onTestFinished(() => void terminal.kill());
  return terminal;
}
