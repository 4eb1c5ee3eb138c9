import { Field, Global, type Kind, NULL, type RequestPool } from './request-pool.ts';

// Both queues are a pop-all stack. Pushes may race each other and the one consumer, who takes the whole stack in a
// single exchange. No single item is ever popped, so there is no ABA.

/** Returns whether the stack was empty. */
function push(pool: RequestPool, slot: number, request: number): boolean {
  for (;;) {
    const top = Atomics.load(pool.shared.ints, slot);
    pool.set(request, Field.Next, top);
    if (Atomics.compareExchange(pool.shared.ints, slot, top, request) === top) return top === NULL;
  }
}

/** Calls `visit` with each request from `first` on. `visit` may send the request away. */
function walk(pool: RequestPool, first: number, visit: (request: number) => void): void {
  for (let request = first; request !== NULL; ) {
    const next = pool.get(request, Field.Next);
    visit(request);
    request = next;
  }
}

/** Hands a request to the server, from any thread, without waiting. */
export function send(pool: RequestPool, request: number, kind: Kind): void {
  pool.set(request, Field.Kind, kind);
  if (push(pool, Global.Mailbox, request)) Atomics.notify(pool.shared.ints, Global.Mailbox);
}

/** Like `send`, for a request whose reply is to come to `queue`. */
export function ask(pool: RequestPool, request: number, kind: Kind, queue: number): void {
  pool.set(request, Field.ResultQueue, queue);
  pool.set(queue, Field.Expected, pool.get(queue, Field.Expected) + 1);
  send(pool, request, kind);
}

/** The server takes all that has been sent, oldest first. */
export function receiveAll(pool: RequestPool, visit: (request: number) => void): void {
  let oldest = NULL;
  walk(pool, Atomics.exchange(pool.shared.ints, Global.Mailbox, NULL), (request) => {
    pool.set(request, Field.Next, oldest);
    oldest = request;
  });
  walk(pool, oldest, visit);
}

/** The server sleeps until something is sent. */
export function waitForMail(pool: RequestPool): void {
  Atomics.wait(pool.shared.ints, Global.Mailbox, NULL);
}

export function postResult(pool: RequestPool, queue: number, request: number): void {
  push(pool, pool.slotOf(queue, Field.Top), request);
}

/** Takes the replies that have come, in no particular order, and counts them off. */
export function takeResults(pool: RequestPool, queue: number, visit: (request: number) => void): void {
  walk(pool, Atomics.exchange(pool.shared.ints, pool.slotOf(queue, Field.Top), NULL), (request) => {
    pool.set(queue, Field.Expected, pool.get(queue, Field.Expected) - 1);
    visit(request);
  });
}
