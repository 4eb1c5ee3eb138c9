// What can be sent to a box: this trimbin, a self-contained archive, or the far end alone.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import manifest from '../../../package.json' with { type: 'json' };
import { attempt, builtFile, Failure } from '../../system/index.ts';
import { type TarFile, tarOf } from './tar.ts';

/** A folder of files for a box. */
export interface Parcel {
  /** Its version and the start of its hash. */
  readonly name: string;
  /** Gives a gzipped tar that holds the one folder. */
  pack(): Buffer;
}

/** What a package holds that no run of it reads. Builds for browsers are among that. */
const UNUSED = /\.(map|[cm]?ts)$|\.min\.js$|(^|\/)(readme|changelog)\.md$|(^|\/)node_modules\//i;
/** V8's compiled code, which only one Node on one kind of machine can use. */
const COMPILED = /\.program\./;

export function sha256(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

function filesIn(folder: string, under: string, wanted: (path: string) => boolean): TarFile[] {
  return (readdirSync(folder, { recursive: true }) as string[])
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => wanted(path) && statSync(join(folder, path)).isFile())
    .sort()
    .map((path) => ({ path: `${under}/${path}`, bytes: readFileSync(join(folder, path)) }));
}

/** Where Node finds a package from `from`. */
function packageFolder(name: string, from: string): string {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return realpathSync(folder);
  if (dirname(from) === from) throw new Failure(`This trimbin lacks its package ${name}; install it again`);
  return packageFolder(name, dirname(from));
}

/** The packages that are loaded from beside the build, with all that those need, by where each goes in a copy. */
function neededPackages(root: string): Map<string, string> {
  const placed = new Map<string, string>();
  const add = (from: string, under: string): void => {
    const { dependencies = {} } = JSON.parse(readFileSync(join(from, 'package.json'), 'utf8'));
    for (const name of Object.keys(dependencies)) {
      const folder = packageFolder(name, from);
      const top = `node_modules/${name}`;
      if (placed.get(top) === folder) continue;
      const place = placed.has(top) ? `${under}/${top}` : top;
      placed.set(place, folder);
      add(folder, place);
    }
  };
  add(root, '');
  return placed;
}

/** All that this trimbin needs to run on `system`, such as linux-x64, but Node. */
export function ownFiles(system: string): TarFile[] {
  const built = dirname(builtFile('cli.js'));
  const isForSystem = (path: string): boolean => !path.endsWith('.node') || new RegExp(`\\.${system}[-.]`).test(path);
  const { name, version, license, dependencies } = manifest;
  return [
    { path: 'package.json', bytes: Buffer.from(JSON.stringify({ name, version, license, dependencies })) },
    ...filesIn(built, 'dist', (path) => !COMPILED.test(path)),
    ...[...neededPackages(dirname(built))].flatMap(([place, folder]) =>
      filesIn(folder, place, (path) => !UNUSED.test(path) && isForSystem(path)),
    ),
  ];
}

function named(bytes: Buffer): string {
  return `${manifest.version}-${sha256(bytes).slice(0, 16)}`;
}

function parcelOf(files: readonly TarFile[]): Parcel {
  const tar = tarOf('trimbin', files);
  return { name: named(tar), pack: () => gzipSync(tar) };
}

export function ownParcel(system: string): Parcel {
  return parcelOf(ownFiles(system));
}

/** The far end, for a box whose own trimbin has none. */
export function adapterParcel(): Parcel {
  const names = ['adapter.worker.js', 'stand-in-terminal.worker.js', 'opus.wasm', 'resample.wasm', 'doubles.wasm'];
  return parcelOf(
    [...names, 'package.json', 'NOTICES'].map((path) => ({ path, bytes: readFileSync(builtFile(path)) })),
  );
}

/** Empty if the bytes are not gzip, or are damaged. */
function unpackedStart(bytes: Buffer): string {
  try {
    return gunzipSync(bytes.subarray(0, 4096), { finishFlush: constants.Z_SYNC_FLUSH }).toString();
  } catch {
    return '';
  }
}

/** An archive that `npm run package` made, if it is for `system`. Its folder is called trimbin-VERSION-SYSTEM. */
export function archiveParcel(path: string, system: string, host: string): Parcel {
  const bytes = attempt(path, () => readFileSync(path));
  const [, version, made] = /^trimbin-([\w.+-]+?)-([a-z]+-[a-z\d]+)\//.exec(unpackedStart(bytes)) ?? [];
  if (!version) throw new Failure(`${path} is not one of trimbin's self-contained archives`);
  if (made !== system) throw new Failure(`${basename(path)} is for ${made}, but ${host} is ${system}`);
  return { name: `${version}-${sha256(bytes).slice(0, 16)}`, pack: () => bytes };
}
