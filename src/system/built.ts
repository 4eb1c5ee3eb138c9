// Finding the files and threads that the build makes.
import { createRequire } from 'node:module';
import { Worker, type WorkerOptions } from 'node:worker_threads';

/** The build puts it into each bundle. */
declare const BUILT_FOLDER: string | undefined;

/** The path of a file that the build makes. Tests and benchmarks find it through package.json. */
export function builtFile(name: string): string {
  if (typeof BUILT_FOLDER === 'string') return `${BUILT_FOLDER}/${name}`;
  return createRequire(import.meta.url).resolve(`#dist/${name}`);
}

/** Starts the thread whose source is `src/ROOM/NAME.worker.ts`. */
export function startWorker(name: string, options: WorkerOptions = {}): Worker {
  // Left alone, each thread would grow 30 MB of nursery for garbage that dies at once.
  const resourceLimits = { maxYoungGenerationSizeMb: 3 };
  return new Worker(builtFile(`${name}.worker.js`), { execArgv: [], resourceLimits, ...options });
}

/**
 * Ends a thread that has done its work. What it has posted still arrives. If it only ran out of things to do, Node
 * would wait for V8's compilers, and for ever if one of those is waiting for this thread to collect garbage.
 */
export function endThread(): never {
  process.exit();
}
