// Compiles kernels/ to WebAssembly.
import { readdirSync, statSync } from 'node:fs';
import { basename, sep } from 'node:path';

// The warning is of vectors in exported functions, which here only other files of a kernel call.
const FLAGS = '-O3 --runtime stub --importMemory --zeroFilledMemory --noAssert --use abort= --disableWarning 112';
/** These have no twin in TypeScript, and are built a second time for a machine without SIMD. */
const ALSO_PLAIN = ['flac-decode'];

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** The compiler is slow to load, so a kernel is built only when it, or what kernels share, has changed. */
export async function buildKernels() {
  const files = readdirSync('kernels', { recursive: true }).filter((path) => path.endsWith('.ts'));
  const included = files.filter((path) => path.includes(sep));
  const names = files.filter((path) => !included.includes(path)).map((path) => basename(path, '.ts'));
  const builds = [
    ...names.map((name) => [name, `dist/${name}.wasm`, '--enable']),
    ...ALSO_PLAIN.map((name) => [name, `dist/${name}-plain.wasm`, '--disable']),
  ];
  for (const [name, target, choice] of builds) {
    if ([`${name}.ts`, ...included].every((path) => changedMs(`kernels/${path}`) < changedMs(target))) continue;
    const { default: asc } = await import('assemblyscript/asc');
    const args = [`kernels/${name}.ts`, '-o', target, choice, 'simd', ...FLAGS.split(' ')];
    const { error } = await asc.main(args, { stderr: process.stderr });
    if (error) throw error;
  }
}
