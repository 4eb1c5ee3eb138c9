// Makes any copy of the source ready to run: installs the build's tools if they are missing, and builds.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
if (!Object.keys({ ...dependencies, ...devDependencies }).every((name) => existsSync(`node_modules/${name}`))) {
  // During `npm install -g`, the outer npm's settings are in the environment, and would make this one global too.
  const flags = '--include=dev --ignore-scripts --no-audit --no-fund --global=false --location=project'.split(' ');
  execFileSync('npm', ['ci', '--prefix', process.cwd(), ...flags], { stdio: ['ignore', 2, 2] });
}
await import('./build.mjs');
writeFileSync('dist/trimbin.1', execFileSync(process.execPath, ['dist/cli.js', 'manual']));
