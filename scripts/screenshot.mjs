// Makes the manual's pictures by driving the real editor on a pseudo-terminal.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { svgOf } from './screen-svg.mjs';

// Node 20 cannot load TypeScript as it is.
await build({ entryPoints: ['test/support/terminal.ts'], outfile: '.bench/terminal.mjs', format: 'esm' });
const { startTerminal } = await import('../.bench/terminal.mjs');

/** For each picture, what is typed in turn, and what the screen then shows. */
const PICTURES = {
  screenshot: [
    [':goto 0.3; marker add first phrase; goto 5.5; marker add too loud\r', 'too loud'],
    [':goto 8; split; clip rename ending; clip fade-out 2; select 3 4.1\r', 'Selected'],
  ],
  arranging: [
    [':select 0 5; copy; track add music; goto 3; paste; clip fade-in 1; track gain -9; track 1\r', 'track 1 of 2'],
    [':set splice-fade 200ms; select 6 7; delete; marker add join\r', 'join'],
  ],
  inspecting: [[':find silence\r', 'silences']],
  keyboard: [['?', 'main keys']],
  spectrogram: [[':spectrogram\r', 'kHz']],
  effects: [
    [':chain add compress -24; select 3 6\r', 'Selected'],
    [':peaking\r', 'frequency'],
  ],
};

for (const [name, steps] of Object.entries(PICTURES)) {
  const home = mkdtempSync(join(tmpdir(), 'trimbin-'));
  const env = { XDG_STATE_HOME: home, XDG_CACHE_HOME: home, XDG_CONFIG_HOME: home, XDG_RUNTIME_DIR: home };
  const terminal = startTerminal([process.execPath, 'dist/cli.js', '--demo'], { columns: 110, rows: 30, env });
  await terminal.until('? help');
  for (const [keys, shown] of steps) {
    terminal.send(keys);
    await terminal.until(shown);
    await terminal.quiet();
  }
  writeFileSync(`docs/${name}.svg`, svgOf(terminal.emulator));
  terminal.kill();
  await terminal.exited;
  rmSync(home, { recursive: true, force: true });
}
