// FUZZ=100 makes a run a hundred times as long, and SEED another one.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { build } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';

const SCALE = Number(process.env.FUZZ ?? 1);
const PATIENCE_MS = 300_000 * SCALE;
const ROUNDS = {
  labels: 600,
  transcripts: 600,
  config: 200,
  commands: 1000,
  projects: 200,
  tags: 600,
  'field-notes': 60,
};

// It runs in a process of its own, so that its memory can be capped and a hang ended.
beforeAll(() =>
  build({
    entryPoints: ['test/fuzz/fuzzer.ts'],
    outfile: '.bench/fuzzer.mjs',
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  }),
);

it.each(Object.keys(ROUNDS))(
  'spoilt %s are read, or refused in words, in little time and memory',
  { timeout: PATIENCE_MS },
  (name) => {
    const folder = `.bench/fuzz-${name}`;
    mkdirSync(folder, { recursive: true });
    const args = [
      '--max-old-space-size=400',
      '.bench/fuzzer.mjs',
      name,
      ROUNDS[name] * SCALE,
      process.env.SEED ?? 1,
      folder,
    ];
    const { status, stdout, stderr } = spawnSync(process.execPath, args.map(String), {
      encoding: 'utf8',
      timeout: PATIENCE_MS,
    });
    expect({ status, stdout, stderr }, `The last input is ${folder}/last`).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
  },
);
