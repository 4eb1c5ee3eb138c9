// Makes each import of a room's index.ts an import of the files that the names come from.
//
// esbuild puts a file into the first part that can reach it. Through an index, one name would reach the whole room.
import { readFileSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';

const LISTS = /^(import|export) \{([^}]*)\} from '(\.[^']*)';/gm;
const STARS = /^export \* (?:as (\w+) )?from '(\.[^']*)';/gm;
const DECLARED = /^export (?:async |abstract )?(?:function\*?|const|class|enum) (\w+)/gm;

/** The values in a list such as `a, b as c, type D`, each as its name there and its name here. */
function namesIn(list) {
  const entries = list.split(',').map((entry) => entry.trim().split(' as '));
  return entries.filter(([there]) => there && !there.startsWith('type ')).map(([there, here = there]) => [there, here]);
}

const known = new Map();

/** For each value that a file exports, the file that declares it and its name there, which is * for a whole file. */
function originsIn(path) {
  if (known.has(path)) return known.get(path);
  const text = readFileSync(path, 'utf8');
  const origins = new Map([...text.matchAll(DECLARED)].map(([, name]) => [name, [path, name]]));
  for (const [, verb, list, from] of text.matchAll(LISTS))
    for (const [there, here] of verb === 'export' ? namesIn(list) : []) origins.set(here, originOf(path, from, there));
  for (const [, name, from] of text.matchAll(STARS)) {
    const file = resolve(dirname(path), from);
    for (const [here, origin] of name ? [[name, [file, '*']]] : originsIn(file)) origins.set(here, origin);
  }
  known.set(path, origins);
  return origins;
}

/** A name that is not found is left for esbuild to follow, which is only slower to start. */
function originOf(importer, from, name) {
  const path = resolve(dirname(importer), from);
  return originsIn(path).get(name) ?? [path, name];
}

export function importPastIndexes(bundler) {
  bundler.onLoad({ filter: /\.tsx?$/, namespace: 'file' }, ({ path }) => {
    const direct = (_, verb, list, from) =>
      namesIn(list)
        .map(([there, here]) => {
          const [file, name] = originOf(path, from, there);
          return `${verb} ${name === '*' ? `* as ${here}` : `{ ${name} as ${here} }`} from ${JSON.stringify(file)};`;
        })
        .join('');
    return { contents: readFileSync(path, 'utf8').replace(LISTS, direct), loader: extname(path).slice(1) };
  });
}
