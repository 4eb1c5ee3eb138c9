// Compiles the kernels and bundles the program into dist/.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (!name.endsWith('.wasm')) rmSync(`dist/${name}`, { recursive: true });

// The compiler is slow to load, so a kernel is built only when it, or what kernels share, has changed.
const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const kernelFiles = readdirSync('kernels', { recursive: true }).filter((path) => path.endsWith('.ts'));
const included = kernelFiles.filter((path) => path.includes(sep));
for (const name of kernelFiles.filter((path) => !included.includes(path))) {
  const flags = '-O3 --enable simd --runtime stub --importMemory --noAssert --use abort='.split(' ');
  const target = `dist/${basename(name, '.ts')}.wasm`;
  if ([name, ...included].every((path) => changedMs(`kernels/${path}`) < changedMs(target))) continue;
  const { default: asc } = await import('assemblyscript/asc');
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
