import { parentPort, workerData } from 'node:worker_threads';
import type { FlacRequest } from './batch.ts';
import { flacServer } from './batch.ts';
import type { FlacShape } from './frame-encoder.ts';

const serve = flacServer(workerData as FlacShape);
parentPort?.on('message', (request: FlacRequest) => parentPort?.postMessage(serve(request)));
