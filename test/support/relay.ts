// A link of a chosen delay and rate between ssh and sshd, which can also be cut or go silent.
import { connect, createServer } from 'node:net';

const SEGMENT_BYTES = 1400;
/** The headers of TCP and IP, which a real link has to carry too. */
const HEADER_BYTES = 52;

/** `shape` may be changed while it runs. Like a real router, it queues what it cannot carry yet. */
export async function startRelay(toPort, shape = {}) {
  const sockets = new Set();
  let state = 'up';
  const carry = (from, to) => {
    const queue = [];
    let [freeAtMs, timer] = [0, undefined];
    const deliver = () => {
      while (queue.length > 0 && queue[0].atMs <= performance.now()) {
        const { bytes } = queue.shift();
        if (bytes) to.write(bytes);
        else to.end();
      }
      timer = queue.length > 0 ? setTimeout(deliver, queue[0].atMs - performance.now()) : undefined;
    };
    const add = (bytes) => {
      const { roundTripMs = 0, kbitPerSecond = Number.POSITIVE_INFINITY } = shape;
      freeAtMs = Math.max(freeAtMs, performance.now()) + (8 * ((bytes?.length ?? 0) + HEADER_BYTES)) / kbitPerSecond;
      queue.push({ bytes, atMs: freeAtMs + roundTripMs / 2 });
    };
    from.on('data', (bytes) => {
      for (let at = 0; at < bytes.length; at += SEGMENT_BYTES) add(bytes.subarray(at, at + SEGMENT_BYTES));
      if (!timer) deliver();
    });
    from.on('close', () => {
      sockets.delete(from);
      add(undefined);
      if (!timer) deliver();
    });
    sockets.add(from.setNoDelay().on('error', () => {}));
  };
  const server = createServer((near) => {
    if (state !== 'up') return void near.destroy();
    const far = connect(toPort, '127.0.0.1');
    carry(near, far);
    carry(far, near);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const cut = () => {
    state = 'down';
    for (const socket of sockets) socket.destroy();
  };
  return {
    port: server.address().port,
    shape,
    /** Ends every connection, and refuses new ones. */
    cut,
    /** Carries nothing more, and tells neither end. */
    silence() {
      state = 'down';
      for (const socket of sockets) socket.pause();
    },
    /** What a silence held back is delivered, as TCP would. */
    restore() {
      state = 'up';
      for (const socket of sockets) socket.resume();
    },
    stop() {
      cut();
      server.close();
    },
  };
}
