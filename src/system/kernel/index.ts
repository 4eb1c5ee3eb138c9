import { readFileSync } from 'node:fs';
import { builtFile } from '../built.ts';

const PAGE_BYTES = 65536;

/** How much more room a copy needs, to start anywhere that `offsetApartFrom` may say. */
export const APART_BYTES = 4096;

/**
 * Where in a kernel's room to put samples that are copied from or to an array. AMD processors copy fifteen times slower
 * when the target lies under 32 bytes further into its page than the source. Large buffers start near the start of one.
 */
export function offsetApartFrom({ byteOffset }: Float64Array): number {
  return (byteOffset + APART_BYTES / 2) & (APART_BYTES - 16);
}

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
