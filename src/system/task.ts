// Long work on another thread, with progress and cancelling.
import type { Worker } from 'node:worker_threads';
import { startWorker } from './built.ts';
import { causeOf, Failure } from './failure.ts';
import { type OpenPaths, openPaths } from './files.ts';

/** The user stopped a long task. Whatever it had made has been let go. */
export class Cancelled extends Failure {}

/** How the owner of a long task watches it and stops it. */
export interface Watcher {
  readonly signal: AbortSignal;
  /** Gets the share that is done, from 0 to 1. */
  progress(share: number): void;
}

export type Message<Result, Item> = { share: number } | { item: Item } | { result: Result } | { cause: string };

export interface Order<Request> {
  readonly request: Request;
  readonly stop: Int32Array;
  /** Whether the thread waits for another order afterwards. */
  readonly stays: boolean;
  /** A thread that was started earlier would not know of the files opened since. */
  readonly openPaths: OpenPaths | undefined;
}

/** So that nothing which tasks leave behind can pile up. */
const MOST_TASKS_A_THREAD = 100;

const kept = new Set<string>();
/** For each task, the thread that waits for an order, if any, and how many it has carried out. */
const idle = new Map<string, { worker: Worker; tasks: number }>();

/** For a process that runs many short tasks: a thread that has done one of these well is kept for the next. */
export function keepThreadsOf(...names: string[]): void {
  for (const name of names) kept.add(name);
}

/** Starts the thread for a task that is likely to come, since starting takes longer than many a task. */
export function startThreadAhead(name: string): void {
  if (!idle.has(name)) setIdle(name, startWorker(name), 0);
}

function setIdle(name: string, worker: Worker, tasks: number): void {
  void idle.get(name)?.worker.terminate();
  idle.set(name, { worker, tasks });
  // Whatever ends it meanwhile will also befall the thread that takes its place, and be reported then.
  const forget = (): unknown => idle.get(name)?.worker === worker && idle.delete(name);
  worker.on('error', forget).on('exit', forget).unref();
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
  const waiting = idle.get(name);
  const tasks = (waiting?.tasks ?? 0) + 1;
  const stays = kept.has(name) && tasks < MOST_TASKS_A_THREAD;
  const order: Order<unknown> = { request, stop, stays, openPaths: openPaths() };
  if (waiting) {
    waiting.worker.postMessage(order);
    idle.delete(name);
    for (const event of ['message', 'error', 'exit']) waiting.worker.removeAllListeners(event);
    waiting.worker.ref();
  }
  const worker = waiting?.worker ?? startWorker(name, { workerData: order });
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
  if (order.stays)
    settled.then(
      () => setIdle(name, worker, tasks),
      () => worker.terminate(),
    );
  return settled;
}
