// Runs the commonest calls once, so that the functions which they use are stored compiled.
// Compiling all of them would take longer to load than it saves.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const PATIENCE_MS = 60_000;
/** It leaves enough audio for an export in several sections. */
const SCRIPT = 'highpass 80; normalize; loudness; goto 1; generate silence 90';

/** The threads that the calls below run to their end. Only these are loaded with compiled code. */
export const REHEARSED_THREADS = ['export', 'export-sections', 'measure-loudness', 'scan'];

export async function precompile() {
  const home = mkdtempSync(join(tmpdir(), 'trimbin-build-'));
  const folders = ['HOME', 'XDG_RUNTIME_DIR', 'XDG_STATE_HOME', 'XDG_CACHE_HOME', 'XDG_CONFIG_HOME', 'TEMP'];
  const env = {
    ...Object.fromEntries(folders.map((name) => [name, home])),
    // Threads take no flags from the command line.
    NODE_OPTIONS: `--require ${JSON.stringify(resolve('scripts/build/rehearse.cjs'))}`,
    ...{ PATH: process.env.PATH, LANG: 'C.UTF-8', TERM: 'xterm-256color' },
  };
  const run = async (args, keys) => {
    const child = spawn(process.execPath, [resolve('dist/cli.js'), ...args], {
      cwd: home,
      env,
      stdio: ['pipe', 'pipe', 'inherit'],
      timeout: PATIENCE_MS,
    });
    // The hint line shows that Ink has drawn.
    child.stdout.on('data', (text) => keys && String(text).includes('help') && child.stdin.write(keys));
    child.stdin.on('error', () => {});
    const [status] = await once(child, 'close');
    if (status !== 0) throw new Error(`trimbin ${args.join(' ')} failed`);
  };
  try {
    await run(['edit', '-e', 'generate noise 3; export a.wav --format s24; export a.flac; export a.mp3; export a.ogg']);
    await Promise.all([
      run(['info', 'a.wav', '--stats']).then(() => run(['info', 'a.wav', '--json'])),
      run(['peaks', '-q', '-i', 'a.wav', '-o', 'a.dat']),
      run(['edit', 'a.wav', '-e', `${SCRIPT}; export b.wav; save b.trimbin`]),
    ]);
    for (const name of ['a.flac', 'a.mp3', 'a.ogg', 'b.trimbin']) await run([name], 'q');
    await run(['a.wav'], 'l+L-xuq');
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}
