// Fails if a room of src/ imports from one above it, or from inside another room and not its index.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

const ROOMS = [
  'cli',
  'tui',
  'commands',
  'streamer',
  'storage',
  'project',
  'undo',
  'sequence',
  'peaks',
  'dsp',
  'formats',
  'system',
];

const root = process.argv[2] ?? 'src';
const faults = [];
for (const file of readdirSync(root, { recursive: true }).filter((path) => /\.tsx?$/.test(path))) {
  const [room] = file.split(sep);
  if (!ROOMS.includes(room)) faults.push(`${file} is in no known room`);
  const text = readFileSync(join(root, file), 'utf8');
  for (const [, , specifier] of text.matchAll(/(?:from|import)\s*\(?\s*(['"])(\.[^'"]*)\1/g)) {
    const [target, ...inside] = join(dirname(file), specifier).split(sep);
    if (target === room || specifier.endsWith('/package.json')) continue;
    if (ROOMS.indexOf(target) < ROOMS.indexOf(room)) faults.push(`${file} imports upwards, from ${target}`);
    else if (inside.at(-1) !== 'index.ts') faults.push(`${file} reaches past the index of ${target}`);
  }
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
