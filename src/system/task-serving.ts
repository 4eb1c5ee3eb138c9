// A task's own side of task.ts.
import { parentPort, workerData } from 'node:worker_threads';
import { endThread } from './built.ts';
import { causeOf } from './failure.ts';
import { takeOpenPaths } from './files.ts';
import { Cancelled, type Message, type Order } from './task.ts';

/** What a task uses, on its own thread, to answer. */
export interface Reporter<Item> {
  /** Cheap enough to call for every chunk. It throws `Cancelled` once the owner has asked to stop. */
  progress(share: number): void;
  /** Hands the owner a part of the result at once, which it gets even if the task then fails. */
  emit(item: Item): void;
}

const PROGRESS_EVERY_MS = 100;

/** The whole body of a worker that `runTask` starts. */
export async function serveTask<Request, Result, Item = never>(
  task: (request: Request, reporter: Reporter<Item>) => Result | Promise<Result>,
): Promise<void> {
  const next = (): Promise<Order<Request>> => new Promise((resolve) => parentPort?.once('message', resolve));
  for (let order: Order<Request> = workerData ?? (await next()); ; order = await next()) {
    if (order.openPaths) takeOpenPaths(order.openPaths);
    await carryOut(task, order);
    if (!order.stays) endThread();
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
