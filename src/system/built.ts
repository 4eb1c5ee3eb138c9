import { createRequire } from 'node:module';
import { Worker, type WorkerOptions } from 'node:worker_threads';

/** The path of a file that the build makes. It is found through package.json, from source and bundle alike. */
export function builtFile(name: string): string {
  return createRequire(import.meta.url).resolve(`#dist/${name}`);
}

/** Starts the thread whose source is `src/ROOM/NAME.worker.ts`. */
export function startWorker(name: string, options: WorkerOptions = {}): Worker {
  return new Worker(builtFile(`${name}.worker.js`), { execArgv: [], ...options });
}
