// Bundles a program into the text of one async function, which src/cli/launch.ts calls.
//
// That form starts faster than a module: it needs no module loader, V8 can cache its code, and it may still await.
// READABLE=1 keeps the names, for profiles.
import { readFileSync } from 'node:fs';
import { builtinModules, createRequire } from 'node:module';
import { basename } from 'node:path';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
/** Each takes milliseconds to load, so it is loaded when one of its functions is first called. */
const SLOW_BUILTINS =
  /^(crypto|child_process|net|readline|tty|os|module|worker_threads|fs\/promises|timers\/promises)$/;

/** The path of every file that has gone into a bundle. */
export const bundled = new Set();

/** A module that takes from one of Node's own only what is used. A real import would load all of it at once. */
function standIn(name) {
  const builtin = `require('node:${name}')`;
  const lines = Object.entries(Object.getOwnPropertyDescriptors(require(`node:${name}`)))
    .filter(([key, { enumerable }]) => enumerable && /^[a-z]\w*$/i.test(key))
    .map(([key, { value }], index) => {
      const waits = SLOW_BUILTINS.test(name) && typeof value === 'function' && /^([a-z]|Worker$)/.test(key);
      const call = `function (...all) { return ${key === 'Worker' ? 'new' : ''} (${builtin}).${key}(...all); }`;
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

export function bundleInk() {
  const imports = Object.entries(INK).map(([name, keys]) => `import { ${keys} } from '${name}';`);
  const contents = `${imports.join('')} exported({ ${Object.values(INK)} });`;
  return bundle({ stdin: { contents, resolveDir: '.' } });
}

/** With `subcommand`, every other one is left out, and so is what needs a whole editor. */
export function bundleSource(path, subcommand) {
  return bundle({ entryPoints: [path] }, (bundler) => {
    bundler.onResolve({ filter: /^(ink|react)\b/ }, ({ path }) => ({ path, namespace: 'ink' }));
    bundler.onLoad({ filter: /./, namespace: 'ink' }, ({ path }) => ({
      contents: `export const { ${INK[path]} } = await load('ink');`,
    }));
    bundler.onLoad({ filter: /cli[\\/](subcommands[\\/]|info[\\/]sequence)/ }, ({ path }) =>
      subcommand && basename(path, '.ts') !== subcommand ? { contents: '' } : undefined,
    );
  });
}

async function bundle(input, setUpMore) {
  // What package.json lists under dependencies is loaded from there; the rest is bundled.
  const external = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies);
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
  const { outputFiles, metafile } = await build({
    ...input,
    write: false,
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
      BUILT_FOLDER: '__dirname',
      // Yoga would fetch its WebAssembly from a data URL, and load a whole HTTP client to do it.
      fetch: 'undefined',
    },
    plugins: [{ name: 'trimbin', setup }],
  });
  for (const path of Object.keys(metafile.inputs)) bundled.add(path);
  const body = external.reduce(
    (text, name) => text.replaceAll(`import("${name}")`, `load("${name}")`),
    outputFiles[0].text,
  );
  // Regular expressions keep their characters. As pure ASCII, the text is read without decoding.
  const ascii = body.replace(/[\u0080-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `(async function(require,load,__dirname,exported){'use strict';${ascii}\n})`;
}
