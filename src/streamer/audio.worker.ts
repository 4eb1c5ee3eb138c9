import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { causeOf, Failure } from '../system/index.ts';
import type { FromAudio, ToAudio } from './messages.ts';
import type { Output } from './output.ts';
import { RequestPool, type SharedPool } from './request-pool.ts';
import { SoundCard } from './sound-card.ts';
import { Transport } from './transport.ts';

// The audio thread. It owns the device, so a busy interface cannot delay it, and it touches no file.

const TICK_MS = 10;
/** The device is let go this long after playing stops, so that an idle editor uses no processor. */
const LINGER_MS = 3000;
/** A device whose clock stands still for this long is taken to be gone. */
const STALL_MS = 5000;

const port = parentPort as MessagePort;
const pool = new RequestPool(workerData as SharedPool);
let output: Output | undefined;
let transport: Transport | undefined;
let timer: NodeJS.Timeout | undefined;
let lastMove = { queuedFrames: 0, atMs: 0 };

function stop(): void {
  transport?.stop();
  transport = undefined;
  clearTimeout(timer);
  timer = setTimeout(() => enqueue(closeOutput), LINGER_MS);
}

async function closeOutput(): Promise<void> {
  if (transport) return;
  const closing = output;
  output = undefined;
  await closing?.close();
}

function tick(): void {
  if (!transport || !output) return;
  const report = transport.tick();
  port.postMessage(report);
  if (report.type !== 'progress') {
    stop();
    return;
  }
  const { queuedFrames } = output;
  if (queuedFrames !== lastMove.queuedFrames || report.buffering) lastMove = { queuedFrames, atMs: performance.now() };
  if (performance.now() - lastMove.atMs > STALL_MS) throw new Failure('No sound: the sound device stopped responding');
  timer = setTimeout(() => enqueue(tick), TICK_MS);
}

async function obey(message: ToAudio): Promise<void> {
  if (message.type === 'edit') {
    transport?.edit(message.programme, message.changes);
    return;
  }
  stop();
  if (message.type === 'stop') return;
  output ??= await SoundCard.open(message.programme.sampleRate);
  clearTimeout(timer);
  transport = new Transport(pool, output, message.programme, message.startFrame);
  lastMove = { queuedFrames: -1, atMs: performance.now() };
  tick();
}

let work: Promise<void> = Promise.resolve();

/** Runs steps one at a time, in order, since opening and closing the device are asynchronous. */
function enqueue(step: () => void | Promise<void>): void {
  work = work.then(step).catch((error: unknown) => {
    stop();
    output?.close().catch(() => undefined);
    output = undefined;
    const cause = error instanceof Failure ? error.message : `No sound: ${causeOf(error)}`;
    port.postMessage({ type: 'failed', cause } satisfies FromAudio);
  });
}

port.on('message', (message: ToAudio) => enqueue(() => obey(message)));
