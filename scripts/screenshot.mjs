// Makes the manual's pictures, or those that are named, by doing each guide's job on a pseudo-terminal.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { SCENES } from './manual/scenes.mjs';
import { svgOf } from './manual/screen-svg.mjs';

// Node 20 cannot load the TypeScript that the stage imports.
const outfile = '.bench/stage.mjs';
await build({
  entryPoints: ['scripts/manual/stage.mjs'],
  outfile,
  format: 'esm',
  platform: 'node',
  bundle: true,
  packages: 'external',
});
const { perform } = await import(`../${outfile}`);

const home = mkdtempSync(join(tmpdir(), 'trimbin-'));
process.env.TRIMBIN_TEST_HOME = home;
try {
  const named = process.argv.slice(2);
  for (const name of named.length > 0 ? named : Object.keys(SCENES)) {
    await perform(SCENES[name], (terminal) => {
      if (terminal.text().includes(basename(home))) throw new Error(`${name} shows a path:\n${terminal.text()}`);
      writeFileSync(`docs/${name}.svg`, svgOf(terminal.emulator));
    });
  }
} finally {
  rmSync(home, { recursive: true, force: true });
}
