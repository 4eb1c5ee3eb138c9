// Makes any copy of the source ready to run: installs the build's tools if they are missing, and builds if
// anything has changed.
import './build/check-node.cjs';
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
if (!Object.keys({ ...dependencies, ...devDependencies }).every((name) => existsSync(`node_modules/${name}`))) {
  // During `npm install -g`, the outer npm's settings are in the environment, and would make this one global too.
  const flags = '--include=dev --ignore-scripts --no-audit --no-fund --global=false --location=project';
  // On Windows npm is a batch file, which only a shell can start.
  execSync(`npm ci --prefix . ${flags}`, { stdio: ['ignore', 2, 2] });
}

// The manual page is made last, so it shows when the last whole build was.
const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0;
const inputs = ['src', 'kernels', 'scripts', 'licences'].flatMap((folder) => [
  folder,
  ...readdirSync(folder, { recursive: true }).map((path) => `${folder}/${path}`),
]);
if ([...inputs, 'package.json', 'package-lock.json'].some((path) => changedMs(path) >= changedMs('dist/trimbin.1'))) {
  await import('./build.mjs');
  writeFileSync('dist/trimbin.1', execFileSync(process.execPath, ['dist/cli.js', 'manual']));
}
