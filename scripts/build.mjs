// Makes dist/: the kernels, the programs that src/cli/launch.ts starts, their compiled code, and the threads.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { bundled, bundleInk, bundleSource } from './build/bundle.mjs';
import { extractDecoders } from './build/decoders.mjs';
import { buildKernels } from './build/kernels.mjs';
import { noticesFor } from './build/notices.mjs';
import { precompile } from './build/precompile.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (!name.endsWith('.wasm')) rmSync(`dist/${name}`, { recursive: true });
await buildKernels();
await extractDecoders();
copyFileSync('node_modules/@evan/opus/wasm/opus.wasm', 'dist/opus.wasm');

async function buildProgram(name, text) {
  writeFileSync(`dist/${name}.program`, await text);
}

async function buildWorker(path) {
  const text = await bundleSource(`src/${path}`);
  writeFileSync(`dist/${basename(path, '.ts')}.js`, `${text}(require,(name)=>import(name),__dirname);`);
}

const quickSubcommands = JSON.parse(readFileSync('src/cli/quick-subcommands.json', 'utf8'));
const workers = readdirSync('src', { recursive: true }).filter((path) => path.endsWith('.worker.ts'));
await Promise.all([
  buildProgram('main', bundleSource('src/cli/main.ts')),
  buildProgram('ink', bundleInk()),
  ...quickSubcommands.map((name) => buildProgram(name, bundleSource('src/cli/main.ts', name))),
  ...workers.map(buildWorker),
]);
buildSync({
  entryPoints: ['src/cli/launch.ts'],
  outfile: 'dist/cli.js',
  format: 'cjs',
  bundle: true,
  platform: 'node',
  // An old Node must get as far as being told so.
  target: 'es2017',
  supported: { 'dynamic-import': true },
  banner: { js: readFileSync('scripts/build/check-node.cjs', 'utf8') },
});
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/NOTICES', noticesFor(bundled));
await precompile();
