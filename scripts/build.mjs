// Makes dist/: the kernels, the programs that src/cli/launch.ts starts, their compiled code, and the threads.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { bundleAlone, bundled, bundleInk, bundleMain, bundleWhole } from './build/bundle.mjs';
import { extractDecoders } from './build/decoders.mjs';
import { buildKernels } from './build/kernels.mjs';
import { noticesFor } from './build/notices.mjs';
import { precompile, REHEARSED_THREADS } from './build/precompile.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (!name.endsWith('.wasm')) rmSync(`dist/${name}`, { recursive: true });
await buildKernels();
await extractDecoders();
copyFileSync('node_modules/@evan/opus/wasm/opus.wasm', 'dist/opus.wasm');

async function buildProgram(files) {
  for (const [name, text] of await files) writeFileSync(`dist/${name}.program`, text);
}

function buildLauncher(input, outfile) {
  // An old Node must get as far as being told so.
  const target = { target: 'es2017', supported: { 'dynamic-import': true } };
  buildSync({ ...input, ...target, outfile, format: 'cjs', bundle: true, platform: 'node' });
}

async function buildWorker(path) {
  const name = basename(path, '.worker.ts');
  const outfile = `dist/${name}.worker.js`;
  if (!REHEARSED_THREADS.includes(name)) return writeFileSync(outfile, await bundleAlone(path));
  await buildProgram(bundleWhole(path, `${name}-thread`));
  const contents = `import { load } from './src/cli/load.ts'; load('./${name}-thread');`;
  buildLauncher({ stdin: { contents, resolveDir: '.' } }, outfile);
}

const quickSubcommands = JSON.parse(readFileSync('src/cli/quick-subcommands.json', 'utf8'));
const workers = readdirSync('src', { recursive: true }).filter((path) => path.endsWith('.worker.ts'));
await Promise.all([
  buildProgram(bundleMain()),
  buildProgram(bundleInk()),
  ...quickSubcommands.map((name) => buildProgram(bundleWhole('src/cli/main.ts', name, name))),
  ...workers.map((path) => buildWorker(`src/${path.replaceAll(sep, '/')}`)),
]);
const banner = { js: readFileSync('scripts/build/check-node.cjs', 'utf8') };
buildLauncher({ entryPoints: ['src/cli/launch.ts'], banner }, 'dist/cli.js');
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/NOTICES', noticesFor(bundled));
await precompile();
