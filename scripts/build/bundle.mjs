// Bundles programs and threads. READABLE=1 keeps the names, for profiles.
import { readFileSync } from 'node:fs';
import { builtinModules, createRequire } from 'node:module';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { filesOf, partOf } from './parts.mjs';
import { importPastIndexes } from './past-indexes.mjs';

const require = createRequire(import.meta.url);
/** Each takes milliseconds to load, so it is loaded when one of its functions is first called. */
const SLOW_BUILTINS =
  /^(crypto|child_process|net|readline|tty|os|util|module|worker_threads|fs\/promises|timers\/promises)$/;

/** What package.json lists under dependencies is loaded from there; the rest is bundled. */
const external = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies);

/** The path of every file that has gone into a bundle. */
export const bundled = new Set();

/** A module that takes from one of Node's own only what is used. A real import would load all of it at once. */
function standIn(name) {
  const builtin = `require('node:${name}')`;
  const lines = Object.entries(Object.getOwnPropertyDescriptors(require(`node:${name}`)))
    .filter(([key, { enumerable }]) => enumerable && /^[a-z]\w*$/i.test(key))
    .map(([key, { value }], index) => {
      const isClass = /^(Worker|MessageChannel|Socket)$/.test(key);
      const waits = SLOW_BUILTINS.test(name) && typeof value === 'function' && (isClass || /^[a-z]/.test(key));
      const call = `function (...all) { return ${isClass ? 'new' : ''} (${builtin}).${key}(...all); }`;
      const taken = waits ? call : `/* @__PURE__ */ take('${key}')`;
      return `const _${index} = ${taken}; export { _${index} as ${key} };`;
    });
  return `const take = (key) => key ? ${builtin}[key] : ${builtin};
    export default /* @__PURE__ */ take(); ${lines.join('\n')}`;
}

/** Ink and React are as large as all the rest, and wanted only after the first frame. So they are a program apart. */
const INK = {
  ink: ['Box', 'Text', 'render'],
  'react/jsx-runtime': ['Fragment', 'jsx', 'jsxs'],
};

export async function bundleInk() {
  const contents = Object.entries(INK)
    .map(([name, keys]) => `export { ${keys} } from '${name}';`)
    .join('');
  return filesOf(await bundle({ stdin: { contents, resolveDir: '.' }, entryNames: 'ink' }), ['<stdin>'], external);
}

/** All subcommands. What a dynamic import asks for is read only then, except what the first waveform needs. */
export async function bundleMain() {
  const first = ['src/cli/main.ts', 'src/cli/subcommands/open.ts'];
  const built = await bundleSource({ entryPoints: [first[0]], splitting: true, chunkNames: 'main-[hash]' });
  return filesOf(built, first, external);
}

/** A program in one part. With `subcommand`, every other one is left out, and so is what needs a whole editor. */
export async function bundleWhole(path, name, subcommand) {
  return filesOf(await bundleSource({ entryPoints: { [name]: path } }, subcommand), [path], external);
}

/** A script that needs no other file to start. */
export async function bundleAlone(path) {
  const { outputFiles } = await bundleSource({ entryPoints: [path] });
  return `${partOf(outputFiles[0].text, external)}(require,(name)=>import(name),__dirname);`;
}

function bundleSource(input, subcommand) {
  return bundle(input, (bundler) => {
    bundler.onResolve({ filter: /^(ink|react)\b/ }, ({ path }) => ({ path, namespace: 'ink' }));
    bundler.onLoad({ filter: /./, namespace: 'ink' }, ({ path }) => ({
      contents: `export const { ${INK[path]} } = await load('./ink');`,
    }));
    bundler.onLoad({ filter: /cli[\\/](subcommands[\\/]|info[\\/]sequence)/ }, ({ path }) =>
      subcommand && basename(path, '.ts') !== subcommand ? { contents: '' } : undefined,
    );
    if (input.splitting) importPastIndexes(bundler);
  });
}

async function bundle(input, setUpMore) {
  const setup = (bundler) => {
    bundler.onResolve({ filter: new RegExp(`^(node:)?(${builtinModules.join('|')})$`) }, ({ path, kind }) =>
      kind === 'require-call' ? { external: true } : { path: path.replace('node:', ''), namespace: 'builtin' },
    );
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({ contents: standIn(path) }));
    bundler.onLoad({ filter: /ink[\\/]build[\\/]devtools\.js$/ }, () => ({ contents: '' }));
    // It loads Unicode's tables as it starts, and most screens never need them. Ink makes do with the same version.
    bundler.onResolve({ filter: /^string-width$/ }, ({ path }) => ({ path, namespace: 'late' }));
    bundler.onLoad({ filter: /./, namespace: 'late' }, ({ path }) => ({
      contents: `export default (...all) => require(${JSON.stringify(require.resolve(path))}).default(...all);`,
      resolveDir: '.',
    }));
    setUpMore?.(bundler);
  };
  const built = await build({
    ...input,
    outdir: 'dist',
    write: false,
    legalComments: 'none',
    metafile: true,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    minify: !process.env.READABLE,
    logLevel: 'warning',
    external,
    define: {
      'process.env.NODE_ENV': '"production"',
      'import.meta.url': '__dirname',
      // Node would load a dozen modules to give it.
      'performance.now': '__nowMs',
      BUILT_FOLDER: '__dirname',
      // Yoga would fetch its WebAssembly from a data URL, and load a whole HTTP client to do it.
      fetch: 'undefined',
    },
    plugins: [{ name: 'trimbin', setup }],
  });
  for (const path of Object.keys(built.metafile.inputs)) bundled.add(path);
  return built;
}
