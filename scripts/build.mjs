// Compiles the kernels and bundles the program into dist/.
import { chmodSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

for (const name of readdirSync('kernels')) {
  const flags = '-O3 --enable simd --runtime stub --importMemory --noAssert --use abort='.split(' ');
  const target = `dist/${basename(name, '.ts')}.wasm`;
  const { error } = await asc.main([`kernels/${name}`, '-o', target, ...flags], { stderr: process.stderr });
  if (error) throw error;
}

const workers = readdirSync('src', { recursive: true }).filter((path) => path.endsWith('.worker.ts'));
const shared = {
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  minifySyntax: true,
  minifyWhitespace: true,
  logLevel: 'warning',
  // What package.json lists under dependencies is loaded from there; the rest is bundled.
  external: Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies),
  define: { 'process.env.NODE_ENV': '"production"' },
  // Bundled CommonJS packages call require for Node's own modules.
  banner: { js: "import{createRequire as makeRequire}from'node:module';const require=makeRequire(import.meta.url);" },
  plugins: [
    {
      name: 'without-react-devtools',
      setup(bundler) {
        bundler.onLoad({ filter: /ink[\\/]build[\\/]devtools\.js$/ }, () => ({ contents: '' }));
      },
    },
  ],
};
await Promise.all([
  build({ ...shared, entryPoints: { cli: 'src/cli/main.ts' }, splitting: true }),
  build({ ...shared, entryPoints: workers.map((path) => `src/${path}`), entryNames: '[name]' }),
]);
chmodSync('dist/cli.js', 0o755);
