// Long work on another thread, with progress and cancelling.
import { parentPort, type Worker, workerData } from 'node:worker_threads';
import { startWorker } from './built.ts';
import { causeOf, Failure } from './failure.ts';

/** The user stopped a long task. Whatever it had made has been let go. */
export class Cancelled extends Failure {}

/** How the owner of a long task watches it and stops it. */
export interface Watcher {
  readonly signal: AbortSignal;
  /** Gets the share that is done, from 0 to 1. */
  progress(share: number): void;
}

/** What a task uses, on its own thread, to answer. */
export interface Reporter<Item> {
  /** Cheap enough to call for every chunk. It throws `Cancelled` once the owner has asked to stop. */
  progress(share: number): void;
  /** Hands the owner a part of the result at once, which it gets even if the task then fails. */
  emit(item: Item): void;
}

type Message<Result, Item> = { share: number } | { item: Item } | { result: Result } | { cause: string };

const PROGRESS_EVERY_MS = 100;

interface Order<Request> {
  readonly request: Request;
  readonly stop: Int32Array;
  /** Whether the thread waits for another order afterwards. */
  readonly stays: boolean;
}

/** So that nothing which tasks leave behind can pile up. */
const MOST_TASKS_A_THREAD = 100;

/** For each task whose threads are kept, the one that is idle, if any. */
const kept = new Map<string, { worker: Worker; tasks: number } | undefined>();

/** For a process that runs many short tasks: a thread that has done one of these well is kept for the next. */
export function keepThreadsOf(...names: string[]): void {
  for (const name of names) kept.set(name, undefined);
}

/** Runs `src/ROOM/NAME.worker.ts`, which calls `serveTask`. When this settles, the thread has done all its writing. */
export function runTask<Result, Item = never>(
  name: string,
  request: unknown,
  watcher?: Watcher,
  onItem?: (item: Item) => void,
): Promise<Result> {
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const cancel = (): void => void Atomics.store(stop, 0, 1);
  if (watcher?.signal.aborted) cancel();
  watcher?.signal.addEventListener('abort', cancel);
  const idle = kept.get(name);
  const tasks = (idle?.tasks ?? 0) + 1;
  const order: Order<unknown> = { request, stop, stays: kept.has(name) && tasks < MOST_TASKS_A_THREAD };
  if (idle) {
    kept.set(name, undefined);
    for (const event of ['message', 'error', 'exit']) idle.worker.removeAllListeners(event);
    idle.worker.ref();
    idle.worker.postMessage(order);
  }
  // Left alone, each thread would grow 30 MB of nursery for garbage that dies at once.
  const worker =
    idle?.worker ?? startWorker(name, { workerData: order, resourceLimits: { maxYoungGenerationSizeMb: 3 } });
  const settled = new Promise<Result>((resolve, reject) => {
    const fail = (cause: string): void => reject(stop[0] ? new Cancelled('Cancelled') : new Failure(cause));
    worker.on('message', (message: Message<Result, Item>) => {
      if ('share' in message) watcher?.progress(message.share);
      else if ('item' in message) onItem?.(message.item);
      else if ('result' in message && !stop[0]) resolve(message.result);
      else fail('cause' in message ? message.cause : '');
    });
    worker.on('error', (error) => fail(causeOf(error)));
    worker.on('exit', () => fail(`The ${name} thread ended early`));
  }).finally(() => watcher?.signal.removeEventListener('abort', cancel));
  if (!order.stays) return settled;
  const keep = (): void => {
    void kept.get(name)?.worker.terminate();
    kept.set(name, { worker, tasks });
    worker.on('exit', () => kept.get(name)?.worker === worker && kept.set(name, undefined)).unref();
  };
  settled.then(keep, () => worker.terminate());
  return settled;
}

/** The whole body of a worker that `runTask` starts. */
export async function serveTask<Request, Result, Item = never>(
  task: (request: Request, reporter: Reporter<Item>) => Result | Promise<Result>,
): Promise<void> {
  for (let order = workerData as Order<Request>; ; ) {
    await carryOut(task, order);
    if (!order.stays) return;
    order = await new Promise((resolve) => parentPort?.once('message', resolve));
  }
}

async function carryOut<Request, Result, Item>(
  task: (request: Request, reporter: Reporter<Item>) => Result | Promise<Result>,
  { request, stop }: Order<Request>,
): Promise<void> {
  const post = (message: Message<Result, Item>): void => parentPort?.postMessage(message);
  let lastMs = 0;
  const progress = (share: number): void => {
    if (Atomics.load(stop, 0)) throw new Cancelled('Cancelled');
    if (performance.now() - lastMs < PROGRESS_EVERY_MS) return;
    lastMs = performance.now();
    post({ share });
  };
  try {
    post({ result: await task(request, { progress, emit: (item) => post({ item }) }) });
  } catch (error) {
    post({ cause: causeOf(error) });
  }
}
