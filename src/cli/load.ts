// Runs the parts of programs that the build makes, with the code that V8 compiled then if this is the same Node.
import { existsSync, readFileSync } from 'node:fs';
import { Script } from 'node:vm';

type Part = (builtIn: typeof require, other: typeof load, folder: string) => Promise<unknown>;

const parts: Record<string, Part> = {};
const started = new Map<string, Promise<unknown>>();

function partsIn(name: string): Record<string, Part> {
  const filename = `${__dirname}${name.slice(1)}.program`;
  const compiled = `${filename}.${process.platform}-${process.arch}-${process.version}`;
  const cachedData = existsSync(compiled) ? readFileSync(compiled) : undefined;
  return new Script(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext();
}

/** The exports of a part, whose name starts with `./`, or of a package that is installed beside the build. */
export async function load(name: string): Promise<unknown> {
  if (!name.startsWith('./')) return import(name);
  if (!parts[name]) Object.assign(parts, partsIn(name));
  if (!started.has(name)) started.set(name, parts[name](require, load, __dirname));
  return started.get(name);
}
