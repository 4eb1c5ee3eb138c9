// Runs the worked job that opens each guide.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/audio.ts';
import { CLI } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

const DOCS = new URL('../../docs/', import.meta.url);
/** Those of finishing.md have a test of their own, which judges what they make. */
const JOBS = readdirSync(DOCS)
  .filter((name) => name.endsWith('.md') && name !== 'finishing.md')
  .flatMap((name) =>
    [...readFileSync(new URL(name, DOCS), 'utf8').matchAll(/^```sh job\n(.*?)^```/gms)].map(([, job]) => [name, job]),
  );

describe.skipIf(lacks('sox', 'bash'))('a worked job of the manual', () => {
  it.each(JOBS)('runs as it is written: %s', (_, job) => {
    const [folder, programs] = [scratchFolder(), scratchFolder()];
    writeFileSync(join(programs, 'trimbin'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
    const [talk, shape] = [join(folder, 'talk.wav'), ['-R', '-n', '-r', 48000, '-b', 16]];
    const phrase = ['synth', 2, 'sawtooth', '110-150', 'tremolo', 4, 80, 'lowpass', 3000, 'vol', 0.4, 'pad', 0.5, 0.5];
    output('sox', ...shape, talk, ...phrase, 'repeat', 3);
    output('sox', ...shape, '-c', 2, join(folder, 'music.flac'), 'synth', 12, 'sine', 220, 'sine', 330, 'vol', 0.3);
    const env = {
      ...process.env,
      PATH: `${programs}:${process.env.PATH}`,
      XDG_STATE_HOME: scratchFolder(),
    };
    const { status, stderr } = spawnSync('bash', ['-e', '-c', job], { cwd: folder, env, encoding: 'utf8' });
    expect(status, stderr).toBe(0);
  });
});
