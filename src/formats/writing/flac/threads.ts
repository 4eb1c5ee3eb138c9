import { startWorker } from '../../../system/index.ts';
import type { FlacRequest } from './batch.ts';
import { flacServer } from './batch.ts';
import type { FlacShape } from './frame-encoder.ts';
/** Serves requests in the order that they come. */
export interface FlacThread {
  /** How many it has yet to answer. */
  readonly waiting: number;
  ask(request: FlacRequest): Promise<number[]>;
  close(): Promise<unknown>;
}

/** For a file so short that starting a thread would take longer. */
export function thisThread(shape: FlacShape): FlacThread {
  const serve = flacServer(shape);
  return { waiting: 0, ask: async (request) => serve(request), close: async () => {} };
}

export function newThread(shape: FlacShape): FlacThread {
  const worker = startWorker('flac-encode', { workerData: shape });
  const askers: { resolve(answer: number[]): void; reject(error: Error): void }[] = [];
  let failure: Error | undefined;
  worker.on('message', (answer: number[]) => askers.shift()?.resolve(answer));
  worker.on('error', (error) => {
    failure = error;
    for (const { reject } of askers.splice(0)) reject(error);
  });
  return {
    get waiting() {
      return askers.length;
    },
    ask(request) {
      if (failure) return Promise.reject(failure);
      worker.postMessage(request);
      return new Promise((resolve, reject) => askers.push({ resolve, reject }));
    },
    close: () => worker.terminate(),
  };
}
