import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { reverseFrames } from '../../dsp/index.ts';
import { causeOf, raisePriority } from '../../system/index.ts';
import { IoServer, type Medium } from '../io/io-server.ts';
import { RequestPool, type SharedPool } from '../io/request-pool.ts';
import { type Course, rangeOfSteps } from './course.ts';
import type { ToServer } from './messages.ts';
import type { Playable } from './playable.ts';
import { readPlayable } from './playable.ts';

const port = parentPort as MessagePort;
const { pool, causes } = workerData as { pool: SharedPool; causes: MessagePort };
const audios = new Map<number, Playable>();
const sources = new Map<number, Medium>();

function mediumOf(audio: Playable, course: Course): Medium {
  const { channels } = audio;
  return {
    read(firstStep, steps, block) {
      for (let done = 0; done < steps; ) {
        const { from, to } = rangeOfSteps(course, firstStep + done, steps - done);
        if (from === to) return;
        const samples = block.subarray(done * channels, (done + to - from) * channels);
        readPlayable(audio, from, samples);
        if (course.backwards) reverseFrames(samples, channels);
        done += to - from;
      }
    },
  };
}

function file(message: ToServer): void {
  if (message.type === 'audio') {
    if (message.audio) audios.set(message.id, message.audio);
    else audios.delete(message.id);
  } else if (message.reads) {
    sources.set(message.id, mediumOf(audios.get(message.reads.audioId) as Playable, message.reads.course));
  } else {
    sources.delete(message.id);
  }
}

raisePriority();
new IoServer(new RequestPool(pool), {
  // This thread sleeps on the mailbox and runs no event loop. A source is always posted before it is opened.
  open(source) {
    for (let mail = receiveMessageOnPort(port); mail; mail = receiveMessageOnPort(port)) file(mail.message);
    return sources.get(source);
  },
  onError: (_, error) => causes.postMessage(causeOf(error)),
}).run();
