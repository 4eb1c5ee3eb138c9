// The I/O servers of playback. One reads all plain audio, and the streams that have effects are dealt out among several.

import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from 'node:worker_threads';
import { startWorker } from '../../system/index.ts';
import { RequestPool, type SharedPool } from '../io/request-pool.ts';
import type { ToServer } from './messages.ts';

/** Each costs memory. */
const MOST_SERVERS = 4;

export interface Server {
  readonly pool: SharedPool;
  post(message: ToServer): void;
}

interface Started extends Server {
  readonly worker: Worker;
  /** The server puts the cause of a failed read here before any stream hears of it. */
  readonly causes: MessagePort;
}

export class Servers {
  private readonly started: Started[] = [];

  constructor(private readonly onError: (error: Error) => void) {}

  first(): Server {
    return this.started[0] ?? this.start();
  }

  /** The one that is least often among `busy`. While there are cores to spare, that may be a new one. */
  freest(busy: readonly Server[]): Server {
    const loads = this.started.map((server) => busy.filter((other) => other === server).length);
    const least = Math.min(...loads);
    const hasRoom = loads.length < Math.min(MOST_SERVERS, availableParallelism());
    return least > 0 && hasRoom ? this.start() : this.started[loads.indexOf(least)];
  }

  /** Forgets the causes of failed reads, and returns the last. */
  takeReadFailure(): string {
    let cause = 'Cannot read the audio';
    for (const { causes } of this.started)
      for (let mail = receiveMessageOnPort(causes); mail; mail = receiveMessageOnPort(causes)) cause = mail.message;
    return cause;
  }

  close(): void {
    for (const { worker, causes } of this.started.splice(0)) {
      causes.close();
      void worker.terminate();
    }
  }

  private start(): Server {
    const [{ port1, port2 }, pool] = [new MessageChannel(), RequestPool.create().shared];
    const worker = startWorker('io-server', { workerData: { pool, causes: port2 }, transferList: [port2] });
    worker.on('error', this.onError).unref();
    const server: Started = { pool, worker, causes: port1, post: (message) => worker.postMessage(message) };
    this.started.push(server);
    return server;
  }
}
