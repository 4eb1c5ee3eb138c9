import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from './support/audio.ts';

const importing = (path) => `import type { A } from '${path}';`;

it.each([
  ['a circle of types', { 'dsp/a.ts': importing('./b.ts'), 'dsp/b.ts': importing('./a.ts') }, /a circle/],
  ['an import from above', { 'editor/a.ts': importing('../commands/index.ts') }, /upwards/],
  ['an import past an index', { 'editor/a.ts': importing('../dsp/curve.ts') }, /past the index/],
  ['a call of the system elsewhere', { 'storage/a.ts': 'process.getuid();' }, /belongs in system/],
])('the import check refuses %s', (_, files, complaint) => {
  const root = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  const { status, stderr } = spawnSync(process.execPath, ['scripts/check-imports.mjs', root], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringMatching(complaint)]);
});
