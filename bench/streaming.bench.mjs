// Bencina's test of the design: many streams in real time, on a disk that stalls, with the interface thread busy.
// The two threads are this same file. Streams, queues and server are the product's; only the disk's delays are added.
import { once } from 'node:events';
import { openSync } from 'node:fs';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { openAudioFile, readPcm } from '../src/formats/index.ts';
import { IoServer, ReadStream, RequestPool, TakeFile, WriteStream } from '../src/streamer/index.ts';
import { pcmBytes, readWav, seeded, writeWav } from '../test/support/audio.ts';
import { ramp, runsOf } from '../test/support/sound.ts';
import { report, scratch } from './support.mjs';

const RATE = 48000;
const STREAMS = 32;
const TAKE = 1000;
const PERIOD_FRAMES = 480;
const SEEKING = 0;

const nap = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

class FirstInFirstOut extends IoServer {
  overtakes() {
    return false;
  }
}

function server({ pool, path, takePath, order, readMs, stallMs, stalls }) {
  const file = openAudioFile(path);
  const take = new TakeFile(openSync(takePath, 'w'), { sampleRate: RATE, channels: 2, channelMask: 0, format: 's16' });
  // Reads and writes take turns to stall, every three seconds.
  let next = { kind: 0, atMs: performance.now() + 1500 };
  const stall = (kind) => {
    if (stallMs === 0 || kind !== next.kind || performance.now() < next.atMs) return;
    nap(stallMs);
    stalls[kind]++;
    next = { kind: 1 - kind, atMs: performance.now() + 2500 };
  };
  const reader = {
    read(startFrame, frames, block) {
      stall(0);
      if (readMs > 0) nap(readMs);
      readPcm(file, startFrame, block.subarray(0, 2 * frames));
    },
  };
  const writer = {
    write(startFrame, frames, block) {
      stall(1);
      take.write(startFrame, frames, block);
    },
    close: () => parentPort.postMessage('closed'),
  };
  const catalog = {
    open: (source) => (source === TAKE ? writer : reader),
    onError(_, error) {
      throw error;
    },
  };
  new (order === 'arrival' ? FirstInFirstOut : IoServer)(new RequestPool(pool), catalog).run();
}

/** Takes a period from every stream, and gives one to the take, each time the clock says so. It never waits for them. */
function device({ pool: shared, seconds, prefetchSeconds, seekerSeconds, seekEveryMs }) {
  const pool = new RequestPool(shared);
  const random = seeded(1);
  const options = { framesPerSecond: RATE, channels: 2, frameBytes: 4, prefetchSeconds, maxBlocks: 200 };
  const streams = Array.from({ length: STREAMS }, (_, source) => {
    const ahead = source === SEEKING ? seekerSeconds : prefetchSeconds;
    return new ReadStream(pool, { ...options, source, startFrame: 1013 * source, prefetchSeconds: ahead });
  });
  const take = new WriteStream(pool, { ...options, source: TAKE, startFrame: 0, prefetchSeconds: 10 });
  const all = [...streams, take];
  for (; all.some((stream) => stream.available < stream.capacityFrames); nap(1))
    for (const stream of all) stream.poll();

  const tally = { played: 0, lost: 0, wrong: 0, seeks: 0 };
  const out = new Float64Array(2 * PERIOD_FRAMES);
  let [buffering, dueMs] = [false, performance.now()];
  for (let period = 0; period < (seconds * RATE) / PERIOD_FRAMES; period++) {
    // After this thread itself was held up, it goes on at the same pace, as the server was not at fault.
    dueMs = Math.max(dueMs + 10, performance.now() - 50);
    nap(dueMs - performance.now());
    if (period % (seekEveryMs / 10) === 0) {
      streams[SEEKING].seek(Math.floor(random() * 30 * RATE));
      [buffering, tally.seeks] = [true, tally.seeks + 1];
    }
    for (const stream of all) stream.poll();
    buffering &&= streams[SEEKING].available < Math.min(RATE, streams[SEEKING].capacityFrames);
    for (const stream of streams.slice(buffering ? 1 : 0)) {
      const from = stream.position;
      if (stream.available < PERIOD_FRAMES) {
        tally.lost += PERIOD_FRAMES;
        continue;
      }
      stream.read(out);
      tally.played += PERIOD_FRAMES;
      tally.wrong += String(runsOf(out)) !== `${from},${from + PERIOD_FRAMES}`;
    }
    take.write(pcmBytes(ramp(PERIOD_FRAMES, period * PERIOD_FRAMES), 's16'));
  }
  for (const stream of all) stream.destroy();
  parentPort.postMessage(tally);
}

async function trial(path, conditions) {
  const stalls = new Int32Array(new SharedArrayBuffer(8));
  const data = { ...conditions, pool: RequestPool.create().shared, path, takePath: scratch('take.wav'), stalls };
  const [io, audio] = ['server', 'device'].map(
    (role) => new Worker(new URL(import.meta.url), { workerData: { ...data, role } }),
  );
  // The interface is busy nine tenths of the time, in long stretches, and makes garbage.
  const busy = setInterval(() => {
    for (const end = performance.now() + 90; performance.now() < end; ) JSON.stringify(Array(1000).fill({ end }));
  }, 100);
  const [[tally]] = await Promise.all([once(audio, 'message'), once(io, 'message')]);
  clearInterval(busy);
  await io.terminate();
  const [[from, to]] = runsOf(readWav(data.takePath).samples);
  return { ...tally, stalls, missing: conditions.seconds * RATE - (to - from) };
}

async function main() {
  const path = writeWav(ramp(75 * RATE), { channels: 2, rate: RATE });
  const usual = { order: 'deadline', prefetchSeconds: 2, seekerSeconds: 2, seekEveryMs: 2000, readMs: 0, stallMs: 500 };
  const { played, lost, wrong, seeks, stalls, missing } = await trial(path, { ...usual, seconds: 60 });
  const detail = `${played} played, ${seeks} seeks, ${stalls[0]} stalls in reads`;
  report(`${STREAMS} stereo streams for a minute, 500 ms stalls: frames lost`, lost, 'frames', { atMost: 0, detail });
  report('  periods with a wrong sample', wrong, 'periods', { atMost: 0 });
  report('  frames missing from a take made meanwhile', missing, 'frames', {
    atMost: 0,
    detail: `${stalls[1]} stalls in writes`,
  });

  // The order matters once a seek asks for more work than the other streams have in hand.
  const slow = { seconds: 8, prefetchSeconds: 0.3, seekerSeconds: 30, seekEveryMs: 2000, readMs: 2.5, stallMs: 0 };
  console.log('  A slow disk (2.5 ms a read), 0.3 s read ahead, and one stream that refills 30 s at each seek:');
  report('  earliest deadline first: frames lost', (await trial(path, { ...slow, order: 'deadline' })).lost, 'frames', {
    atMost: 0,
  });
  report('  first in, first out: frames lost', (await trial(path, { ...slow, order: 'arrival' })).lost, 'frames', {
    atLeast: 1,
  });
}

if (isMainThread) await main();
else ({ server, device })[workerData.role](workerData);
