import { readFileSync } from 'node:fs';
import { builtFile } from '../built.ts';

const PAGE_BYTES = 65536;

/**
 * Where samples that are copied out of a kernel's memory should start. A large array starts 16 bytes into a page, and
 * AMD processors copy fifteen times slower when the target lies under 32 bytes further into its page than the source.
 */
export const OFF_PAGE_BYTES = 1024;

/** A kernel with a memory of its own. Without `exports`, the caller's plain twin works on the same memory. */
export interface Kernel<Exports> {
  readonly memory: ArrayBuffer;
  readonly exports?: Exports;
}

const modules = new Map<string, WebAssembly.Module>();

/** Starts `kernels/NAME.ts`, unless `simd` is off or the machine cannot run it. */
export function loadKernel<Exports>(name: string, memoryBytes: number, simd = true): Kernel<Exports> {
  // The spare page lets a vector load run past the last sample.
  const pages = Math.ceil(memoryBytes / PAGE_BYTES) + 1;
  if (simd && typeof WebAssembly === 'object') {
    try {
      const module = modules.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`${name}.wasm`)));
      modules.set(name, module);
      const memory = new WebAssembly.Memory({ initial: pages });
      const { exports } = new WebAssembly.Instance(module, { env: { memory } });
      return { memory: memory.buffer, exports: exports as Exports };
    } catch (error) {
      // The first is a processor without SIMD, and the second a limit on address space.
      if (!(error instanceof WebAssembly.CompileError || error instanceof RangeError)) throw error;
    }
  }
  return { memory: new ArrayBuffer(pages * PAGE_BYTES) };
}
