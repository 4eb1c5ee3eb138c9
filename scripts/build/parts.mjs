// Turns the modules that esbuild writes into the files that src/cli/load.ts runs.
//
// Each module becomes a part: an async function that returns its exports. That form starts faster than a module, since
// it needs no module loader and V8 can cache its code, and it may still await. A file is an object of parts by name.
import { basename } from 'node:path';

const IMPORT = /^import\s*(?:\{([^}]*)\}\s*from\s*)?"(\.\/[^"]+)\.js";/;
const EXPORTS = /export\s*\{([^}]*)\};\s*$/;

const nameOf = (path) => `./${basename(path, '.js')}`;

/** Turns a list such as `a as b, c` into the inside of an object. */
const fieldsOf = (list, pattern) => list.replace(/([\w$]+) as ([\w$]+)/g, pattern);

/**
 * The text of a part. It gets what its imports held once they had run, so no module may export a `let`. An import of
 * no names is dropped, as package.json allows. `loaded` names the packages that are not bundled.
 */
export function partOf(module, loaded) {
  let [head, body] = ['const __nowMs=()=>1e3*process.uptime();', module.trimStart()];
  for (let found = IMPORT.exec(body); found; found = IMPORT.exec(body)) {
    if (found[1]) head += `const{${fieldsOf(found[1], '$1:$2')}}=await load("${found[2]}");`;
    body = body.slice(found[0].length).trimStart();
  }
  body = body
    .replace(/import\("(\.\/[^"]+)\.js"\)/g, 'load("$1")')
    .replace(EXPORTS, (_, list) => `return{${fieldsOf(list, '$2:$1')}};`);
  for (const name of loaded) body = body.replaceAll(`import("${name}")`, `load("${name}")`);
  // Regular expressions keep their characters. As pure ASCII, the text is read without decoding.
  const ascii = body.replace(/[\u0080-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `(async function(require,load,__dirname){'use strict';${head}${ascii}\n})`;
}

/**
 * The files of a program, as pairs of a name and a text. The first holds every part that the sources in `first` need,
 * and each other part has a file of its own, which is read when it is imported.
 */
export function filesOf({ outputFiles, metafile }, first, loaded) {
  const outputs = new Map(Object.entries(metafile.outputs).map(([path, output]) => [nameOf(path), output]));
  const parts = new Map(outputFiles.map(({ path, text }) => [nameOf(path), partOf(text, loaded)]));
  const packed = new Set(first.map((path) => [...outputs].find(([, { entryPoint }]) => entryPoint === path)[0]));
  for (const name of packed)
    for (const { path, kind } of outputs.get(name).imports) if (kind === 'import-statement') packed.add(nameOf(path));
  const files = [[...packed], ...[...parts.keys()].flatMap((name) => (packed.has(name) ? [] : [[name]]))];
  return files.map((names) => [names[0], `({${names.map((name) => `"${name}":${parts.get(name)}`)}})`]);
}
