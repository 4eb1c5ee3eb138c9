// Fails if a room of src/ imports from one above it or from past another's index, if files import each other in a
// circle, if a room other than `system` makes a call that differs between operating systems, or if a `let` is exported.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

const ROOMS = [
  'cli',
  'link',
  'tui',
  'commands',
  'editor',
  'streamer',
  'storage',
  'analysis',
  'render',
  'project',
  'undo',
  'sequence',
  'peaks',
  'dsp',
  'formats',
  'system',
];
const SYSTEM_CALLS =
  /process\.(platform|getuid)|['`]\/(proc|dev|run|tmp)\b|\b(fsync|fdatasync|setPriority|homedir|userInfo|O_NONBLOCK)|detached: true/;
/** It runs before any bundle is loaded, and names the platform only to find compiled code. */
const LOADER = join('cli', 'load.ts');

const root = process.argv[2] ?? 'src';
const faults = [];
const imports = new Map();
for (const file of readdirSync(root, { recursive: true }).filter((path) => /\.tsx?$/.test(path))) {
  const [room] = file.split(sep);
  if (!ROOMS.includes(room)) faults.push(`${file} is in no known room`);
  const text = readFileSync(join(root, file), 'utf8');
  const call = room !== 'system' && file !== LOADER && SYSTEM_CALLS.exec(text.replace(/^\s*(\/\/|\/?\*).*/gm, ''));
  if (call) faults.push(`${file} uses ${call[0]}, which belongs in system`);
  if (/^export let /m.test(text))
    faults.push(`${file} exports a let, whose changes other parts of the build would miss`);
  const specifiers = [...text.matchAll(/(?:from|import)\s*\(?\s*(['"])(\.[^'"]*\.tsx?)\1/g)];
  imports.set(
    file,
    specifiers.map(([, , specifier]) => join(dirname(file), specifier)),
  );
  for (const [target, ...inside] of imports.get(file).map((path) => path.split(sep))) {
    if (target === room) continue;
    if (ROOMS.indexOf(target) < ROOMS.indexOf(room)) faults.push(`${file} imports upwards, from ${target}`);
    else if (inside.at(-1) !== 'index.ts') faults.push(`${file} reaches past the index of ${target}`);
  }
}

const cleared = new Set();
function findCircles(file, trail) {
  if (trail.includes(file)) faults.push(`a circle: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`);
  if (trail.includes(file) || cleared.has(file)) return;
  for (const next of imports.get(file) ?? []) findCircles(next, [...trail, file]);
  cleared.add(file);
}
for (const file of imports.keys()) findCircles(file, []);

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
