// The threads of the stress tests. Each sample and byte is a function of its place, so any mix-up shows.
import { parentPort, workerData } from 'node:worker_threads';
import { IoServer, ReadStream, RequestPool, WriteStream } from '../../src/streamer/index.ts';
import { seeded } from '../support/audio.ts';

const { role, seed } = workerData;
const pool = new RequestPool(workerData.pool);
const random = seeded(seed ?? 0);
const below = (limit) => Math.floor(random() * limit);
const sampleAt = (source, frame) => source * 1e9 + frame;
const byteAt = (source, frame) => (source + frame * 7 + (frame >> 8)) & 255;
const nap = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.05);

function borrower() {
  let [borrowed, shared] = [0, 0];
  const owners = pool.shared.floats;
  while (borrowed < 200_000) {
    const request = pool.allocate();
    if (!request) continue;
    borrowed++;
    owners[2 * request] = seed;
    const second = pool.allocate();
    if (owners[2 * request] !== seed || second === request) shared++;
    pool.free(request);
    if (second) pool.free(second);
  }
  return { borrowed, shared };
}

function server() {
  const open = (source) => {
    let [frames, wrong] = [0, 0];
    return {
      read(startFrame, count, block) {
        for (let i = 0; i < count; i++) block[i] = sampleAt(source, startFrame + i);
      },
      write(startFrame, count, block) {
        for (let i = 0; i < count; i++) wrong += block[i] !== byteAt(source, frames + i) || startFrame !== frames;
        frames += count;
      },
      close: () => frames > 0 && parentPort.postMessage({ source, frames, wrong }),
    };
  };
  new IoServer(pool, { open, onError() {} }).run();
}

function client() {
  const tally = { framesRead: 0, wrong: 0, destroyedInFlight: 0, written: [] };
  // A server that gets little of the processor makes it take longer, and not prove less.
  for (let round = 0; round < 200 || tally.framesRead <= 100_000; round++) {
    const source = 10 * round + seed;
    const options = { source, framesPerSecond: 48000, startFrame: 0, prefetchSeconds: 2, maxBlocks: 2 + below(5) };
    const reading = new ReadStream(pool, { ...options, channels: 1 });
    const writing = new WriteStream(pool, { ...options, frameBytes: 1 });
    for (let steps = below(12); steps > 0; steps--) {
      while (random() < 0.9 && reading.available === 0) {
        nap();
        reading.poll();
        writing.poll();
      }
      const [from, out] = [reading.position, new Float64Array(below(reading.available + 1))];
      reading.read(out);
      tally.framesRead += out.length;
      tally.wrong += out.some((sample, i) => sample !== sampleAt(source, from + i));
      writing.write(Uint8Array.from({ length: below(8000) }, (_, i) => byteAt(source, writing.position + i)));
      if (random() < 0.4) reading.seek(below(1e6));
      reading.poll();
      writing.poll();
    }
    if (reading.available < reading.capacityFrames) tally.destroyedInFlight++;
    if (writing.position > 0) tally.written.push({ source, frames: writing.position });
    reading.destroy();
    writing.destroy();
  }
  return tally;
}

parentPort.postMessage({ borrower, server, client }[role]());
