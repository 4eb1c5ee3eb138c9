import fs from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { noise, readWav, scratchFolder, writeWav } from '../support/audio.ts';
import { trimbin } from '../support/editor.ts';

const NAMES = ['a.wav', 'b; quit "x".wav', '--force.wav'];

function archive() {
  const cwd = scratchFolder();
  for (const name of ['in', 'out']) fs.mkdirSync(join(cwd, name));
  for (const [index, name] of NAMES.entries()) writeWav(noise(100 + index), { path: join(cwd, 'in', name) });
  fs.writeFileSync(join(cwd, 'in', 'ab.wav'), '');
  return cwd;
}

it('edit --each goes on past a bad file, keeps names as text and in order, and ends with a count', () => {
  const cwd = archive();
  const { status, stdout, stderr } = trimbin(['edit', '--each', 'in', '--json', '-j1', '-e', 'export out/{file}.wav'], {
    cwd,
  });
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map(({ file, error }) => [file, error !== undefined])).toEqual([
    ['in/--force.wav', false],
    ['in/a.wav', false],
    ['in/ab.wav', true],
    ['in/b; quit "x".wav', false],
  ]);
  expect(NAMES.map((name) => readWav(join(cwd, 'out', name)).samples.length)).toEqual([100, 101, 102]);
  expect([status, stderr]).toEqual([1, 'trimbin: in/ab.wav: the file is empty\n4 files, 3 done, 1 failed\n']);
});

it.each([
  ['export out/all.wav --force', 'would write to the same path'],
  ['pipe "cat {file}"', 'a shell would run the name'],
])('edit --each refuses %s', (script, cause) => {
  expect(trimbin(['edit', '--each', 'in', '-e', script], { cwd: archive() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});

it('info --sequence reports a folder as one recording', () => {
  const report = JSON.parse(trimbin(['info', '--sequence', 'in', '--json', '--stats'], { cwd: archive() }).stdout);
  expect(report).toMatchObject({
    frames: 303,
    files: [{ start: 0 }, { name: 'a.wav', start: 102 }, { end: 303 }],
    stats: [{}],
  });
});
