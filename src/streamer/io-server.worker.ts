import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { readTrack, type TrackAudio } from '../project/index.ts';
import { causeOf } from '../system/index.ts';
import { IoServer } from './io-server.ts';
import type { FromServer, ToServer } from './messages.ts';
import { RequestPool, type SharedPool } from './request-pool.ts';

const port = parentPort as MessagePort;
const sources = new Map<number, TrackAudio>();

new IoServer(new RequestPool(workerData as SharedPool), {
  // This thread sleeps on the mailbox and runs no event loop. A source is always posted before it is opened.
  open(wanted) {
    for (let received = receiveMessageOnPort(port); received; received = receiveMessageOnPort(port)) {
      const { source, audio } = received.message as ToServer;
      if (audio) sources.set(source, audio);
      else sources.delete(source);
    }
    const audio = sources.get(wanted);
    return audio && { channels: audio.channels, read: (startFrame, out) => readTrack(audio, startFrame, out) };
  },
  onError(source, error) {
    port.postMessage({ source, cause: causeOf(error) } satisfies FromServer);
  },
}).run();
