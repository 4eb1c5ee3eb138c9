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
  values: 600,
  flags: 600,
  scripts: 300,
  'file-names': 300,
  containers: 2500,
  'carried-metadata': 12,
  flac: 300,
  mpeg: 400,
  ogg: 150,
  'flac-frames': 3000,
  'ffprobe-reports': 120,
  'ffmpeg-lists': 60,
  'device-lists': 40,
  'logind-settings': 100,
  'box-surveys': 400,
  keys: 600,
  'wire-frames': 600,
  'link-sound': 1000,
  'listener-packets': 600,
  'editor-greetings': 200,
  'wav-streams': 1000,
  journals: 30,
  'journal-entries': 360,
  histories: 30,
  checkpoints: 150,
  places: 300,
  'take-notes': 600,
  locks: 300,
  'peak-caches': 200,
  'spectrum-caches': 12,
  'decoded-caches': 200,
  catalogues: 100,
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
  'spoilt input of %s is read, or refused in one line, in little time and memory',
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
