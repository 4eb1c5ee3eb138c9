// Runs every bench/NAME.bench.mjs, or those named as arguments, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const all = readdirSync('bench').flatMap((file) => file.match(/^(.*)\.bench\.mjs$/)?.[1] ?? []);
const names = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = names.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no benchmark ${unknown}. There are: ${all.join(', ')}`);
  process.exit(2);
}

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.versions.node}`);
const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
for (const name of names) {
  // Benchmarks import the TypeScript source, which Node 20 cannot load as it is.
  const outfile = `.bench/${name}.mjs`;
  const external = Object.keys({ ...dependencies, ...devDependencies });
  await build({
    entryPoints: [`bench/${name}.bench.mjs`],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external,
  });
  const home = mkdtempSync(join(tmpdir(), 'trimbin-bench-'));
  const env = { ...process.env, TRIMBIN_TEST_HOME: home, XDG_RUNTIME_DIR: home };
  // It slows the start of every Node process, which would flatter the ratios to `node -e 0`.
  delete env.NODE_EXTRA_CA_CERTS;
  for (const kind of ['CACHE', 'STATE', 'CONFIG']) env[`XDG_${kind}_HOME`] = join(home, kind.toLowerCase());
  console.log(`\n${name}`);
  if (spawnSync(process.execPath, ['--expose-gc', outfile], { stdio: 'inherit', env }).status !== 0)
    process.exitCode = 1;
  rmSync(home, { recursive: true, force: true });
}
