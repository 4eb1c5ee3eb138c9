import { type MessagePort, parentPort } from 'node:worker_threads';
import { causeOf, Failure, raisePriority } from '../../system/index.ts';
import { LINGER_MS } from '../devices/sound-card.ts';
import { Broadcast } from '../remote/broadcast.ts';
import type { FromAudio, ToAudio } from './messages.ts';
import { Outputs } from './outputs.ts';
import { Transport } from './transport.ts';

// The audio thread. It feeds the device and the listeners, so a busy interface cannot delay them. It touches no file.

const TICK_MS = 20;
/** Listeners get each frame only when it is due, so they need a finer beat. */
const LISTENED_TICK_MS = 10;
/** The first blocks are looked for more often, so that playing starts promptly. */
const STARTING_TICK_MS = 2;
const STARTING_TICKS = 150;

const port = parentPort as MessagePort;
const post = (message: FromAudio): void => port.postMessage(message);
const broadcast = new Broadcast(onListeners, (cause) => post({ type: 'warning', cause }));
const outputs = new Outputs(broadcast);
let transport: Transport | undefined;
let timer: NodeJS.Timeout | undefined;
let [revision, ticks] = [0, 0];
/** What a first listener has the card tried with, so that the first play need not wait to learn that there is none. */
let untried: { sampleRate: number; device: string } | undefined;

function onListeners(count: number): void {
  post({ type: 'listeners', count });
  enqueue(async () => {
    if (!untried || revision > 0) return;
    const { sampleRate, device } = untried;
    untried = undefined;
    await outputs.open(sampleRate, device).catch(() => undefined);
    stop();
  });
}

function stop(): void {
  transport?.stop();
  transport = undefined;
  clearTimeout(timer);
  timer = setTimeout(() => outputs.release(), LINGER_MS);
}

function tick(): void {
  if (!transport) return;
  const report = transport.tick();
  outputs.pump();
  post(report);
  clearTimeout(timer);
  if (report.type !== 'progress') stop();
  else if (report.buffering && ticks++ < STARTING_TICKS) timer = setTimeout(enqueue, STARTING_TICK_MS, tick);
  else timer = setTimeout(enqueue, broadcast.listeners > 0 ? LISTENED_TICK_MS : TICK_MS, tick);
}

async function obey(message: ToAudio): Promise<void> {
  if (message.type === 'station') {
    untried = { sampleRate: message.station.sampleRate, device: message.device };
    broadcast.announce(message.station);
  } else if (message.type === 'prepare') {
    if (untried && revision === 0) await outputs.prepare(untried.sampleRate, untried.device);
  } else if (message.type === 'edit') {
    transport?.edit(message.programme, message.changes);
  } else {
    stop();
    if (message.type === 'stop') return;
    clearTimeout(timer);
    [revision, ticks] = [message.programme.revision, 0];
    await outputs.open(message.programme.sampleRate, message.device);
    transport = new Transport(outputs, message.programme, message.startFrame);
    tick();
  }
}

let work: Promise<void> = Promise.resolve();

/** Runs steps one at a time, in order, since opening the device is asynchronous. */
function enqueue(step: () => void | Promise<void>): void {
  work = work.then(step).catch((error: unknown) => {
    stop();
    post({ type: 'failed', revision, cause: error instanceof Failure ? error.message : `No sound: ${causeOf(error)}` });
  });
}

raisePriority();
port.on('message', (message: ToAudio) => enqueue(() => obey(message)));
