// `npm run package -- [--out FOLDER] [--node VERSION] [x64] [arm64]`: for each kind of Linux machine, an archive that
// holds its own Node, and a .deb of the same.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';

const DEBIAN_NAMES = { x64: 'amd64', arm64: 'arm64' };
const LAUNCHER = `#!/bin/sh
self=$0
if [ -L "$self" ]; then self=$(readlink -f "$self"); fi
case $self in */*) here=\${self%/*} ;; *) here=. ;; esac
exec "$here/../node/node" "$here/../dist/cli.js" "$@"
`;
const COMPLETIONS = {
  bash: 'share/bash-completion/completions/trimbin',
  zsh: 'share/zsh/vendor-completions/_trimbin',
  fish: 'share/fish/vendor_completions.d/trimbin.fish',
};

const { values, positionals } = parseArgs({
  options: { out: { type: 'string' }, node: { type: 'string', default: process.versions.node } },
  allowPositionals: true,
});
const wrong = positionals.find((arch) => !Object.hasOwn(DEBIAN_NAMES, arch));
if (wrong) {
  console.error(`${wrong} is neither x64 nor arm64`);
  process.exit(2);
}
const chosenOut = values.out && resolve(process.env.INIT_CWD ?? '.', values.out);
await import('./prepare.mjs');
const out = chosenOut ?? resolve('packages');
const { version, description } = JSON.parse(readFileSync('package.json', 'utf8'));
const scratch = mkdtempSync(join(tmpdir(), 'trimbin-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** An archive holds what `trimbin ssh` would send, so the same code picks the files. */
async function loadParcels() {
  const { build } = await import('esbuild');
  const outfile = join(scratch, 'parcels.mjs');
  const contents = ['near/parcels', 'near/tar', 'messages']
    .map((name) => `export * from './src/link/${name}.ts';`)
    .join('');
  const define = { BUILT_FOLDER: JSON.stringify(resolve('dist')) };
  await build({ stdin: { contents, resolveDir: '.' }, outfile, bundle: true, format: 'esm', platform: 'node', define });
  return import(pathToFileURL(outfile));
}

/** Node's own builds are on the npm registry, one package for each kind of machine. */
function nodeFiles(system) {
  const options = { cwd: scratch, encoding: 'utf8', shell: process.platform === 'win32' };
  const packed = execFileSync(
    'npm',
    ['pack', '--silent', '--prefer-offline', `node-${system}@${values.node}`],
    options,
  );
  execFileSync('tar', ['-xzf', packed.trim(), 'package/bin/node', 'package/LICENSE'], options);
  return [
    { path: 'node/node', bytes: readFileSync(join(scratch, 'package/bin/node')), executable: true },
    { path: 'node/LICENSE', bytes: readFileSync(join(scratch, 'package/LICENSE')) },
  ];
}

function sharedFiles() {
  const completions = Object.entries(COMPLETIONS).map(([shell, path]) => ({
    path,
    bytes: execFileSync(process.execPath, ['dist/cli.js', 'completions', shell]),
  }));
  return [{ path: 'share/man/man1/trimbin.1.gz', bytes: gzipSync(readFileSync('dist/trimbin.1')) }, ...completions];
}

function writeDeb(arch, files) {
  const root = join(scratch, `deb-${arch}`);
  const put = (path, bytes, executable) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), bytes, { mode: executable ? 0o755 : 0o644 });
  };
  process.umask(0o022);
  for (const { path, bytes, executable } of files) {
    put(path.startsWith('share/') ? `usr/${path}` : `usr/lib/trimbin/${path}`, bytes, executable);
  }
  const notices = files.filter(({ path }) => ['dist/NOTICES', 'node/LICENSE'].includes(path));
  put('usr/share/doc/trimbin/copyright', notices.map(({ bytes }) => bytes).join('\n'));
  mkdirSync(join(root, 'usr/bin'));
  symlinkSync('../lib/trimbin/bin/trimbin', join(root, 'usr/bin/trimbin'));
  const control = {
    Package: 'trimbin',
    Version: version,
    Architecture: DEBIAN_NAMES[arch],
    Maintainer: process.env.DEBEMAIL ?? 'The trimbin maintainers',
    'Installed-Size': Math.ceil(files.reduce((total, { bytes }) => total + bytes.length, 0) / 1024),
    Depends: 'libc6 (>= 2.28), libstdc++6, libgcc-s1 | libgcc1',
    Recommends: 'libasound2t64 | libasound2, alsa-utils, openssh-client',
    Suggests: 'ffmpeg',
    Section: 'sound',
    Priority: 'optional',
    Description: `${description}\n It works over SSH and with a screen reader, and brings its own Node.`,
  };
  put(
    'DEBIAN/control',
    Object.entries(control)
      .map(([field, text]) => `${field}: ${text}\n`)
      .join(''),
  );
  const path = join(out, `trimbin_${version}_${control.Architecture}.deb`);
  execFileSync('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', root, path]);
  console.log(path);
}

const { ownFiles, tarOf, PROTOCOL } = await loadParcels();
const makesDebs = spawnSync('dpkg-deb', ['--version']).status === 0;
if (!makesDebs) console.error('There is no dpkg-deb here, so no .deb is made');
mkdirSync(out, { recursive: true });
for (const arch of positionals.length > 0 ? positionals : Object.keys(DEBIAN_NAMES)) {
  const system = `linux-${arch}`;
  const compiled = readdirSync('dist').filter((name) => name.endsWith(`.${system}-v${values.node}`));
  const files = [
    { path: 'bin/trimbin', bytes: Buffer.from(LAUNCHER), executable: true },
    // By this `trimbin ssh` knows a copy on a box that it can use.
    { path: `link-${PROTOCOL}`, bytes: Buffer.alloc(0) },
    ...ownFiles(system),
    ...compiled.map((name) => ({ path: `dist/${name}`, bytes: readFileSync(`dist/${name}`) })),
    ...nodeFiles(system),
    ...sharedFiles(),
  ];
  const name = `trimbin-${version}-${system}`;
  writeFileSync(join(out, `${name}.tar.gz`), gzipSync(tarOf(name, files)));
  console.log(join(out, `${name}.tar.gz`));
  if (makesDebs) writeDeb(arch, files);
}
