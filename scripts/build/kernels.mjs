// Compiles kernels/ to WebAssembly.
import { readdirSync, statSync } from 'node:fs';
import { basename, sep } from 'node:path';

const FLAGS =
  '-O3 --enable simd --runtime stub --importMemory --zeroFilledMemory --noAssert --use abort= --disableWarning 112'.split(
    ' ',
  );

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** The compiler is slow to load, so a kernel is built only when it, or what kernels share, has changed. */
export async function buildKernels() {
  const files = readdirSync('kernels', { recursive: true }).filter((path) => path.endsWith('.ts'));
  const included = files.filter((path) => path.includes(sep));
  for (const name of files.filter((path) => !included.includes(path))) {
    const target = `dist/${basename(name, '.ts')}.wasm`;
    if ([name, ...included].every((path) => changedMs(`kernels/${path}`) < changedMs(target))) continue;
    const { default: asc } = await import('assemblyscript/asc');
    const { error } = await asc.main([`kernels/${name}`, '-o', target, ...FLAGS], { stderr: process.stderr });
    if (error) throw error;
  }
}
