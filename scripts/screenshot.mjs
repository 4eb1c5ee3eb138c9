// Makes the README's picture by driving the real editor on a pseudo-terminal.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { svgOf } from './screen-svg.mjs';

// Node 20 cannot load TypeScript as it is.
await build({ entryPoints: ['test/support/terminal.ts'], outfile: '.bench/terminal.mjs', format: 'esm' });
const { startTerminal } = await import('../.bench/terminal.mjs');

const home = mkdtempSync(join(tmpdir(), 'trimbin-'));
const env = { XDG_STATE_HOME: home, XDG_CACHE_HOME: home, XDG_CONFIG_HOME: home, XDG_RUNTIME_DIR: home };
const terminal = startTerminal([process.execPath, 'dist/cli.js', '--demo'], { columns: 110, rows: 30, env });
await terminal.until('? help');
const script = [
  'goto 0.3; marker add first phrase; goto 5.5; marker add too loud',
  'goto 8; split; clip rename ending; clip fade-out 2',
  'select 3 4.1',
];
terminal.send(`:${script.join('; ')}\r`);
await terminal.until('Selected');
await terminal.quiet();
writeFileSync('docs/screenshot.svg', svgOf(terminal.emulator));
terminal.kill();
await terminal.exited;
rmSync(home, { recursive: true, force: true });
